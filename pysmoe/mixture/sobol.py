"""Points that cover a cube evenly."""

from functools import lru_cache

import numpy as np

from pysmoe.picture.arrays import Array


@lru_cache(maxsize=8)
def sobol_points(count: int, dims: int) -> Array:
    """The first points (count, dims) of Sobol's sequence after the origin, read-only."""
    from scipy.stats.qmc import Sobol

    points = np.array(Sobol(dims, scramble=False).random_base2(count.bit_length())[1 : count + 1])
    points.flags.writeable = False
    return points
