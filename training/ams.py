"""Fit the revised form of `ams` to a folder of pictures.

python training/ams.py FOLDER                  prints the constants of the search
python training/ams.py FOLDER --priors FILE    writes priors, for a new revision
"""

import argparse
from itertools import cycle
from pathlib import Path

import numpy as np
from common import descend_constants, mean_log_cost, read_pictures

import pysmoe
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams.revised import priors
from pysmoe.methods.ams.search import blocks, planes
from pysmoe.picture.arrays import Array

LAMS = (1, 12, 100, 100, 800, 800, 3200)
EFFORT = 3
ROUNDS = 3  # the search follows the priors, so they are fitted again to what it then finds
POOLED_WEIGHT = 2  # of all tables' mean, for a model that one table has seldom seen
EVEN = np.array([2**23, 0], np.int32)


def fitted_chances(cases: list[tuple[Array, float]]) -> Array:
    ones, weights = np.zeros((2, *priors.trained_chances().shape))
    for pixels, lam in cases:
        for plane in planes.fit_picture(pixels, blocks.Wish(lam, lam, EFFORT, 0), Job())[1]:
            models = np.tile(EVEN, (ones.shape[1], 1))
            plane.core.write(Coder(), models, plane.content)
            chances, seen = models[:, 0] / 2**24, models[:, 1]
            frequencies = (chances * (seen + 1) - 0.5) / np.maximum(seen, 1)
            weight = np.sqrt(seen)  # so that busy pictures don't outvote the rest
            table = priors.table_number(plane.chroma, plane.header.step_index)
            ones[table] += weight * frequencies
            weights[table] += weight
    pooled = (ones.sum(axis=0) + 0.5) / (weights.sum(axis=0) + 1)
    chances = (ones + POOLED_WEIGHT * pooled) / (weights + POOLED_WEIGHT)
    return np.asarray(np.rint(priors.CERTAIN * chances).clip(1, priors.CERTAIN - 1))


def train_priors(pictures: list[Array], path: Path) -> None:
    note = (
        "Written by training/ams.py. A row for each table: each model's chance of a 1, in 256ths."
    )
    with path.open("x", newline="\n") as file:
        for number in range(ROUNDS):
            cases = list(zip(pictures, cycle(np.roll(LAMS, number).tolist())))
            priors.trained_chances()[:] = fitted_chances(cases)
        np.savetxt(file, priors.trained_chances(), "%d", ",", ",\n", header=note, comments="// ")


def tune_search(pictures: list[Array]) -> None:
    def encode(pixels: Array, lam: float) -> bytes:
        return pysmoe.encode(pixels, lam=lam, effort=EFFORT, detail=False)

    cases = list(zip(pictures, cycle(LAMS[2:])))
    names = {blocks: ["STEP_PER_ROOT_LAM", "SPLIT_BITS", "HEAT", "SOFTNESS_CREDIT"]}
    descend_constants(lambda: mean_log_cost(encode, cases), names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--priors", type=Path, metavar="FILE", help="a file that does not exist")
    parser.add_argument("--every", type=int, default=1, help="take every n-th picture")
    args = parser.parse_args()
    pictures = read_pictures(args.folder)[:: args.every]
    if args.priors:
        train_priors(pictures, args.priors)
    else:
        tune_search(pictures)


if __name__ == "__main__":
    main()
