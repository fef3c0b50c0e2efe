"""What the training scripts share."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from PIL import Image

from pysmoe.arrays import Array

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
