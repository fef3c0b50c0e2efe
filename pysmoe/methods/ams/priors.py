"""The starting probabilities of the blocks' adaptive models."""

from functools import cache
from importlib.resources import files

import numpy as np

from pysmoe._core.ams import MODEL_COUNT
from pysmoe.picture.arrays import Array

PRIORS_FILE = files(__package__) / "priors.txt"


@cache
def _trained() -> Array:
    """(luma and chroma, models, 2): the chance of a 1 in 2^24ths, and its weight in bits seen."""
    with PRIORS_FILE.open() as file:
        return np.loadtxt(file, np.int32).reshape(2, MODEL_COUNT, 2)


def starting_models(chroma: bool, compact: bool) -> Array:
    if compact:
        return np.array(_trained()[int(chroma)])
    return np.tile(np.array([1 << 23, 0], np.int32), (MODEL_COUNT, 1))
