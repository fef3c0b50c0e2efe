"""Fit the closed loop of `ams` to a folder of pictures.

python training/ams.py priors FOLDER    writes the next revision's priors, as a new file
python training/ams.py header FOLDER    prints LUMA and CHROMA for closed_loop.py

New priors take effect once PRIOR_FILES and REVISION in pysmoe/methods/ams/priors.py name them.
"""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import PACKAGE, descend, read_pictures

from pysmoe._core.ams import BLOCK_SIZES, MAX_OVERLAP, untrained_models
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams import closed_loop
from pysmoe.methods.ams.priors import PRIOR_FILES
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import split_420

LAMS = (100, 800, 3200)
# Pictures differ, so a prior counts for this many bits seen at most.
PRIOR_WEIGHT = 14


def fits(
    pictures: list[Array], chroma: bool, tuning: closed_loop.Tuning, effort: int
) -> Iterator[tuple[float, Array]]:
    """For each plane, J and the models after coding it from no prior."""
    for number, picture in enumerate(pictures):
        lam = closed_loop.plane_lam(LAMS[number % len(LAMS)], chroma)
        header = closed_loop.plane_header(lam, tuning)
        for pixels in split_420(picture)[slice(1, 3) if chroma else slice(1)]:
            blocks = closed_loop.fit_plane(
                pixels, chroma, header, lam, closed_loop.EFFORTS[effort], 0, Job()
            )
            learnt = untrained_models()
            header.plane(pixels.shape[0], pixels.shape[1], chroma).code(Coder(), learnt, blocks)
            yield closed_loop.true_cost(pixels, chroma, header, blocks, lam), learnt


def train_priors(pictures: list[Array]) -> None:
    path = PACKAGE / f"methods/ams/priors_{max(PRIOR_FILES) + 1}.txt"
    if path.exists():
        raise SystemExit(f"{path} exists: delete it to train that revision again")
    tables = []
    for chroma, tuning in enumerate((closed_loop.LUMA, closed_loop.CHROMA)):
        models = np.array([learnt for _, learnt in fits(pictures, bool(chroma), tuning, 4)], float)
        ones, seen = models[..., 0], models[..., 1]
        chance = ((ones * seen).sum(0) + untrained_models()[:, 0]) / (seen.sum(0) + 1)
        tables.append(np.stack([chance, np.minimum(seen.sum(0) // 8, PRIOR_WEIGHT)], 1))
    rows = np.stack(tables).reshape(len(tables) * len(BLOCK_SIZES), -1)
    note = "Written by training/ams.py. A row for each plane and level: pairs of chance and weight."
    with path.open("x", newline="\n") as file:
        np.savetxt(file, rows, "%d", header=note)
    print(f"wrote {path}")


def tune_header(pictures: list[Array]) -> None:
    for chroma, start in enumerate((closed_loop.LUMA, closed_loop.CHROMA)):

        def cost(values: dict[str, float], chroma: bool = bool(chroma)) -> float:
            tuning = closed_loop.Tuning(**{name: round(value) for name, value in values.items()})
            if tuning.overlap > MAX_OVERLAP or min(tuning[1:4]) < 2 or min(tuning) < 1:
                return math.inf
            return float(np.mean([math.log(j) for j, _ in fits(pictures, chroma, tuning, 3)]))

        steps = {name: max(1, value // 4) for name, value in start._asdict().items()}
        print("CHROMA" if chroma else "LUMA", descend(cost, start._asdict(), steps))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("priors", "header"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every n-th picture")
    args = parser.parse_args()
    pictures = read_pictures(args.folder)[:: args.every]
    (train_priors if args.what == "priors" else tune_header)(pictures)


if __name__ == "__main__":
    main()
