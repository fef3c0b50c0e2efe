"""Fit the constants of pysmoe/methods/sparse/estimate.py, and each effort's `least_share`.

python training/sparse_estimate.py FOLDER
"""

import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from common import read_pictures, squared_error

import pysmoe
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.picture.arrays import Array

LAMS = (100, 400, 1600, 6400, 25600)
CROP = np.s_[128:384, 128:384]
HALVING_LAMS = (300, 1200, 4800)


def fit_size(pictures: list[Array]) -> None:
    cases = []
    for number, picture in enumerate(pictures):
        lam = LAMS[number % len(LAMS)]
        size = len(pysmoe.encode(picture[CROP], lam, method="sparse", effort=1))
        cases.append((SizeEstimate(picture[CROP]), lam, size))
    for threshold in (1, 1.5, 2, 3, 4, 6, 8, 12):
        ratios = np.log([size / e.coefficients_above(threshold * lam) for e, lam, size in cases])
        print(
            f"threshold {threshold}: {np.exp(ratios.mean()):.2f} bytes, off by {ratios.std():.0%}"
        )


def _coded(picture: Array, lam: float, shift: int) -> tuple[float, int, float]:
    """J in bytes, the size, and seconds."""
    start = time.process_time()
    with patch("pysmoe.methods.sparse.encoder._choose_shift", return_value=shift):
        data = pysmoe.encode(picture, lam, method="sparse", effort=1, threads=1)
    seconds = time.process_time() - start
    return squared_error(picture, data) / (8 * lam) + len(data), len(data), seconds


def fit_halving(pictures: list[Array]) -> None:
    """A halving pays while it loses fewer bytes than the next lower effort would."""
    rows = []
    for number, picture in enumerate(pictures):
        lam = HALVING_LAMS[number % len(HALVING_LAMS)]
        whole, half = (_coded(picture, lam, shift) for shift in (0, 1))
        share = SizeEstimate(picture).fine_shares(lam)[0]
        rows.append((share, (half[0] - whole[0]) / whole[1], half[2] / whole[2]))
    for part in np.array_split(np.array(sorted(rows)), 8):
        share, loss, seconds = np.median(part, axis=0)
        print(f"finest share {share:.3f}: halving costs {loss:+.1%}, in {seconds:.2f} of the time")


if __name__ == "__main__":
    fit_size(training_pictures := read_pictures(Path(sys.argv[1])))
    fit_halving(training_pictures)
