"""What the training scripts share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import ModuleType

import numpy as np
from PIL import Image

import pysmoe
from pysmoe.picture.arrays import Array

PACKAGE = Path(__file__).resolve().parent.parent / "pysmoe"


def read_pictures(folder: Path) -> list[Array]:
    return [np.asarray(Image.open(path).convert("RGB")) for path in sorted(folder.glob("*.png"))]


def descend(
    cost: Callable[[dict[str, float]], float],
    start: Mapping[str, float],
    steps: Mapping[str, float],
) -> dict[str, float]:
    """Move each value in turn by its step, for as long as the cost falls."""
    best = dict(start)
    least = cost(best)
    for name, step in steps.items():
        for move in (step, -step):
            before = least
            while (found := cost(trial := {**best, name: best[name] + move})) < least:
                best, least = trial, found
            print(
                f"{name} {best[name]:g}: {least:.5f} (at {trial[name]:g}: {found:.5f})", flush=True
            )
            if least < before:
                break
    return best


def descend_constants(cost: Callable[[], float], names: Mapping[ModuleType, list[str]]) -> None:
    """`descend` on modules' constants, by half octaves. Leaves them at the best, and prints it."""
    homes = {name: module for module, own in names.items() for name in own}

    def cost_with(logs: dict[str, float]) -> float:
        for name, log in logs.items():
            setattr(homes[name], name, 2**log)
        return cost()

    start = {name: float(np.log2(getattr(module, name))) for name, module in homes.items()}
    cost_with(best := descend(cost_with, start, dict.fromkeys(start, 0.5)))
    print(*(f"{name} = {2**log:.2g}" for name, log in best.items()), sep="\n")


def squared_error(pixels: Array, data: bytes) -> float:
    """The D of J: summed over pixels, and the mean over colours."""
    error = np.sum((pysmoe.decode(data) - pixels.astype(float)) ** 2)
    return float(error / (3 if pixels.shape[-1] == 3 else 1))


def mean_log_cost(
    encode: Callable[[Array, float], bytes], cases: Sequence[tuple[Array, float]]
) -> float:
    """The mean of log J over (pixels, lam)."""
    costs = []
    for pixels, lam in cases:
        data = encode(pixels, lam)
        costs.append(squared_error(pixels, data) + lam * 8 * len(data))
    return float(np.log(costs).mean())
