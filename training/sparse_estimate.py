"""Fit the constants of pysmoe/methods/sparse/estimate.py.

python training/sparse_estimate.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from common import read_pictures

import pysmoe
from pysmoe.methods.sparse.estimate import SizeEstimate

LAMS = (100, 400, 1600, 6400, 25600)
CROP = np.s_[128:384, 128:384]


def main(folder: Path) -> None:
    cases = []
    for number, picture in enumerate(read_pictures(folder)):
        lam = LAMS[number % len(LAMS)]
        size = len(pysmoe.encode(picture[CROP], lam, method="sparse", effort=1))
        cases.append((SizeEstimate(picture[CROP]), lam, size))
    for threshold in (1, 1.5, 2, 3, 4, 6, 8, 12):
        ratios = np.log([size / e.coefficients_above(threshold * lam) for e, lam, size in cases])
        print(
            f"threshold {threshold}: {np.exp(ratios.mean()):.2f} bytes, off by {ratios.std():.0%}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
