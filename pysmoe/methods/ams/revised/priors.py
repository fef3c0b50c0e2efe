"""The starting probabilities of revision 1's adaptive models."""

from bisect import bisect_right
from functools import cache

import numpy as np

from pysmoe._core.revised import MODEL_COUNT, PRIORS
from pysmoe.picture.arrays import Array

# These and csrc/ams/format/priors_1.inc are the format's: new priors are a new revision.
CLASS_STARTS = (36, 50, 62)  # step indices: fine steps make other trees than coarse ones
CLASSES = len(CLASS_STARTS) + 1
CERTAIN, PRIOR_WEIGHT = 256, 24


def table_number(chroma: bool, step_index: int) -> int:
    return chroma * CLASSES + bisect_right(CLASS_STARTS, step_index)


@cache
def trained_chances() -> Array:
    """(tables, models): the chance of a 1, in parts of CERTAIN."""
    return np.frombuffer(PRIORS, np.uint8).astype(np.int32).reshape(2 * CLASSES, MODEL_COUNT)


def starting_models(chroma: bool, step_index: int) -> Array:
    """A plane's own models, for the coder to adapt: a chance in 2^24ths, and the bits seen."""
    chances = trained_chances()[table_number(chroma, step_index)]
    return np.column_stack([chances * (2**24 // CERTAIN), np.full_like(chances, PRIOR_WEIGHT)])
