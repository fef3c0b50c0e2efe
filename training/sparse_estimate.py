"""Fit the constants of csrc/common/estimate.c, which guesses the size that a lam gives.

python training/sparse_estimate.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from common import read_pictures

import pysmoe
from pysmoe._core.encoder import expected_sizes
from pysmoe._core.job import Job
from pysmoe.picture.units import PLAIN_BYTES

LAMS = (100, 400, 1600, 6400, 25600)
CROP = np.s_[128:384, 128:384]
FACTORS = (0.33, 0.5, 0.7, 1, 1.4, 2, 3, 4)


def main(folder: Path) -> None:
    ratios = []
    for number, picture in enumerate(read_pictures(folder)):
        crop, lam = np.ascontiguousarray(picture[CROP]), LAMS[number % len(LAMS)]
        size = len(pysmoe.encode(crop, lam, method="sparse", effort=1, detail=False))
        ratios.append(size / expected_sizes(crop, PLAIN_BYTES, lam * np.array(FACTORS), Job()))
    for factor, logs in zip(FACTORS, np.log(ratios).T, strict=True):
        print(
            f"{factor} times THRESHOLD: {np.exp(logs.mean()):.2f} times BYTES_PER_COEFFICIENT, "
            f"off by {logs.std():.0%}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
