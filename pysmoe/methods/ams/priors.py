"""The starting probabilities of the blocks' adaptive models."""

from functools import cache
from importlib.resources import files

import numpy as np

from pysmoe._core.ams import MODEL_COUNT, untrained_models
from pysmoe.picture.arrays import Array
from pysmoe.stream.revisions import for_revision

REVISION = 0  # that the encoder writes
# By revision. A released file never changes: new priors are a new revision.
PRIOR_FILES = {0: "priors_0.txt"}


@cache
def trained_priors(revision: int) -> Array:
    """(luma and chroma, models, 2): the chance of a 1 in 2^24ths, and its weight in bits seen."""
    with (files(__package__) / for_revision("ams", revision, PRIOR_FILES)).open() as file:
        priors = np.loadtxt(file, np.int32).reshape(2, MODEL_COUNT, 2)
    priors.flags.writeable = False
    return priors


def starting_models(priors: Array, chroma: bool, compact: bool) -> Array:
    """A plane's own models, for the coder to adapt. The published form takes no priors."""
    return np.array(priors[int(chroma)]) if compact else untrained_models()
