"""Fit the constants of pysmoe/methods/gmm for the least J.

python training/gmm.py FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from common import descend_constants, mean_log_cost, read_pictures

import pysmoe
from pysmoe.methods.gmm import blocks, encoder
from pysmoe.picture.metrics import luma

LAMS, PICTURES, CROP = (100, 400), 10, np.s_[128:384, 128:384]


def main(folder: Path) -> None:
    crops = [picture[CROP] for picture in read_pictures(folder)[:PICTURES]]
    crops[::2] = [np.rint(luma(crop)).astype(np.uint8) for crop in crops[::2]]
    cases = [(crop, lam) for crop in crops for lam in LAMS]
    names = "BITS_PER_DIMENSION", "CENTRE_STEP", "COLOUR_STEP", "SLOPE_STEP"
    descend_constants(
        lambda: mean_log_cost(lambda crop, lam: pysmoe.encode(crop, lam, method="gmm"), cases),
        {
            blocks: ["COLOUR_FLOOR", "POSITION_FLOOR", "FLOOR_PER_ERROR"],
            encoder: [*names, "ENTRIES_PER_ROOT_KERNEL"],
        },
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
