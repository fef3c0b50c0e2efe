"""Fit how gmm reads a light field's disparity, on scenes made of a folder's pictures.

python training/gmm_depth.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import scenes
from common import descend_constants, mean_log_cost, read_pictures

import pysmoe
from pysmoe.methods.gmm import depth, encoder
from pysmoe.picture.arrays import Array

LAM = 49 * 300


def encode(views: Array, lam: float, effort: int = 1) -> bytes:
    return pysmoe.encode_light_field(views, lam, method="gmm", effort=effort)


def log_error(streams: list[tuple[bytes, Array]]) -> float:
    errors = [abs(pysmoe.load(data).disparity() - truth).mean() for data, truth in streams]
    return float(np.log(errors).mean())


def fit_reading(fields: list[tuple[Array, Array]]) -> None:
    """One reading serves effort 0, whose kernels are not steered, and the higher efforts."""
    streams = [(encode(views, LAM, effort), truth) for views, truth in fields for effort in (0, 1)]
    names = ["COUPLING", "COLOUR_CONTRAST", "UPRIGHT_SHARE", "TELLING_DISPARITY"]
    descend_constants(lambda: log_error(streams), {depth: names})


def main(folder: Path) -> None:
    fields = scenes.light_fields(read_pictures(folder))[::2]
    fit_reading(fields)

    # A trade with no optimum: J against the truth of the disparity.
    for spreads in (8, 8), (8, 32), (8, 100), (32, 32):
        encoder.FIRST_FREE_SPREAD, encoder.LAST_FREE_SPREAD = spreads
        cost = mean_log_cost(encode, [(views, LAM) for views, _ in fields])
        error = np.exp(log_error([(encode(views, LAM), truth) for views, truth in fields]))
        print(f"free spreads {spreads}: log J {cost:.4f}, {error:.3f} pixels")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
