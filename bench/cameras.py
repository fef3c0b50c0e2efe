"""What a reference saves a fixed camera, and what it costs in time.

python bench/cameras.py FOLDER... [--bytes 500] [--reference 3] [--coded 4 6 9] [--tune psnr]
python bench/cameras.py --sheet docs/reference.webp

Each folder holds one camera's pictures, which are numbered from 0 in the order of their names. The
bytes are given over those of a plain `sparse` file of the same PSNR, and the time over that of one
of the same size. Times are of one thread's CPU.
"""

import argparse
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from skimage import data as samples

import pysmoe
from pysmoe.cli.compare import draw_panels
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

SHEET_BYTES, MORE_BYTES = 200, 600


def encode(picture: Array, reference: Array | None, **options: Any) -> tuple[bytes, float]:
    """The stream, and the seconds."""
    start = time.process_time()
    data = pysmoe.encode(picture, method="sparse", threads=1, reference=reference, **options)
    return data, time.process_time() - start


def ratios(picture: Array, reference: Array, size: int, tune: str) -> tuple[float, float]:
    """Of the bytes, and of the time."""
    data, seconds = encode(picture, reference, max_bytes=size, tune=tune)
    quality = psnr(picture, pysmoe.decode(data, reference=reference))
    plain_seconds = encode(picture, None, max_bytes=size, tune=tune)[1]
    return len(data) / len(encode(picture, None, min_psnr=quality)[0]), seconds / plain_seconds


def launch_pad(people: dict[int, str], light: float) -> Array:
    """A photograph with figures drawn in at these columns, in light that comes from one side."""
    scene = Image.fromarray(samples.rocket()[:, 36:605])
    pen = ImageDraw.Draw(scene)
    for x, coat in people.items():
        pen.ellipse((x - 6, 318, x + 6, 332), "tan")
        pen.rounded_rectangle((x - 10, 333, x + 10, 368), 5, coat)
        pen.line([(x - 9, 402), (x, 360), (x + 9, 402)], "silver", 7)
    small = np.asarray(scene.resize((320, 240), Image.Resampling.LANCZOS))
    gains = 1.3 + light * np.linspace(0, 1, 320)[:, None] * [1, 0.5, 0]
    return np.asarray((small * gains).clip(0, 255), np.uint8)


def two_shots() -> tuple[Array, Array]:
    """Between them two figures go, one comes, and the light changes."""
    return launch_pad({130: "gold", 400: "teal"}, 0), launch_pad({215: "orangered"}, 1)


def draw_sheet(path: Path) -> None:
    earlier, now = two_shots()
    plain, relit = (
        encode(now, r, max_bytes=SHEET_BYTES, tune="perceptual")[0] for r in (None, earlier)
    )
    model = pysmoe.load(relit, reference=earlier)
    more = encode(now, arrived := model.render(), max_bytes=MORE_BYTES)[0]
    panels = {
        "the reference, which both ends have": earlier,
        "what the camera sees now": now,
        f"a plain file: {len(plain)} bytes": pysmoe.decode(plain),
        f"against the reference: {len(relit)} bytes": arrived,
        "white where that rests on the reference": np.dstack(
            3 * [np.uint8(255 * model.reliance())]
        ),
        f"after {len(more)} more bytes": pysmoe.decode(more, reference=arrived),
    }
    draw_panels(panels).save(path, quality=85)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--bytes", type=int, default=500)
    parser.add_argument("--reference", type=int, default=3)
    parser.add_argument("--coded", type=int, nargs="+", default=[4, 6, 9])
    parser.add_argument("--tune", default="psnr")
    parser.add_argument("--sheet", type=Path)
    args = parser.parse_args()
    if args.sheet:
        draw_sheet(args.sheet)
    for folder in args.folders:
        pictures = [np.asarray(Image.open(path)) for path in sorted(folder.iterdir())]
        found = [
            ratios(pictures[n], pictures[args.reference], args.bytes, args.tune) for n in args.coded
        ]
        sizes, times = zip(*found, strict=True)
        each = ", ".join(f"{size:.2f}" for size in sizes)
        print(f"{folder.name}: bytes {each}; time {geometric_mean(times):.2f}", flush=True)


if __name__ == "__main__":
    main()
