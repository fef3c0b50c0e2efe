"""Train the small network that finds lettering. It needs PyTorch.

python training/lettering.py PICTURES... --fonts FOLDER...

It prints csrc/encoder/tunes/lettering_weights.inc.
The pictures should hold no lettering of their own. Each folder of fonts is one family.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import torch
from lettered_scenes import IGNORED, TEXT, Scenes
from PIL import Image
from torch import nn

# As in csrc/encoder/tunes/lettering.c.
STRIDES, CHANNELS, CELL, GREY_UNIT = (2, 2, 1, 2, 1, 1), 16, 8, 64
BATCH, SCENES, STEPS = 48, 60_000, 16_000
LARGEST_WEIGHT = 31  # six bits will do, and keep the browser's encoder small


def network() -> nn.Sequential:
    modules: list[nn.Module] = []
    for number, stride in enumerate(STRIDES):
        inputs = CHANNELS if number else 1
        modules += [
            nn.Conv2d(inputs, CHANNELS, 3, stride, 1, bias=False, padding_mode="replicate"),
            nn.BatchNorm2d(CHANNELS),
            nn.ReLU(),
        ]
    return nn.Sequential(*modules, nn.Conv2d(CHANNELS, 1, 1))


def examples(scenes: Scenes) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """The pictures, each cell's share of text, and how much each cell counts."""
    pictures, shares, weights = [], [], []
    for _ in range(SCENES):
        picture, labels = map(np.asarray, scenes.make())
        cells = labels.reshape(len(labels) // CELL, CELL, -1, CELL)
        pictures.append(picture)
        shares.append(np.minimum(2 * (cells == TEXT).mean(axis=(1, 3)), 1))
        weights.append(~(cells == IGNORED).any(axis=(1, 3)))
    as_tensor = torch.from_numpy
    return (
        as_tensor(np.array(pictures)),
        as_tensor(np.array(shares, np.float32)),
        as_tensor(np.array(weights)),
    )


def train(scenes: Scenes) -> nn.Sequential:
    torch.manual_seed(0)
    model, (pictures, shares, weights) = network(), examples(scenes)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.01, total_steps=STEPS)
    for step in range(STEPS):
        chosen = torch.randint(SCENES, (BATCH,))
        polarity = 2 * torch.randint(2, (BATCH, 1, 1)) - 1
        odds = model(((pictures[chosen] - 127.5) * polarity / GREY_UNIT)[:, None])[:, 0]
        loss = nn.functional.binary_cross_entropy_with_logits(odds, shares[chosen], weights[chosen])
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        optimiser.step()
        schedule.step()
        if step % 1000 == 0:
            print(f"step {step}: loss {loss.item():.3f}", file=sys.stderr)
    return model.eval()


def print_convolution(convolution: nn.Conv2d) -> None:
    """As a trained_convolution: each output's scale and bias, then the weights by tap and input."""
    assert convolution.bias is not None
    weights = (
        convolution.weight.detach()
        .numpy()
        .transpose(2, 3, 1, 0)
        .reshape(-1, convolution.out_channels)
    )
    scales = np.abs(weights).max(axis=0) / LARGEST_WEIGHT
    print(
        "{",
        *("{" + ",".join(f"{v:.4e}f" for v in row) + "}," for row in (scales, convolution.bias)),
    )
    rows = np.rint(weights / scales).astype(int)
    print("(const int8_t[]){", *(",".join(map(str, row)) + "," for row in rows), "}},", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, nargs="+")
    parser.add_argument("--fonts", type=Path, nargs="+", required=True)
    args = parser.parse_args()
    photographs = [Image.open(path).convert("L") for path in args.pictures]
    fonts = [sorted(folder.rglob("*.[ot]t[fc]")) for folder in args.fonts]
    model = train(Scenes(photographs, fonts, np.random.default_rng(0)))
    print("// Written by training/lettering.py.")
    *convolutions, last = (module for module in model if isinstance(module, nn.Conv2d))
    norms = (module for module in model if isinstance(module, nn.BatchNorm2d))
    for convolution, norm in zip(convolutions, norms, strict=True):
        print_convolution(nn.utils.fusion.fuse_conv_bn_eval(convolution, norm))
    print_convolution(last)


if __name__ == "__main__":
    main()
