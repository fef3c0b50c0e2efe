"""How a light field's windows move from view to view (Verhack et al. 2017, section 2.3).

Windows are covariances (K, 4, 4) over row, column, y and x.
"""

from typing import NamedTuple

import numpy as np

from pysmoe.picture.arrays import Array

# In squared pixels per view step. Along a narrower axis, a window tells its disparity no better.
LEAST_SPREAD = 0.4


class Tilts(NamedTuple):
    """Each is (K, 2, 2)."""

    angles: Array  # the covariance over rows and columns
    slopes: Array  # pixels along y and x for each row and column
    spreads: Array  # the covariance over y and x within one view

    @classmethod
    def of(cls, windows: Array) -> "Tilts":
        angles, cross = windows[:, :2, :2], windows[:, 2:, :2]
        slopes = cross @ np.linalg.pinv(angles, hermitian=True)
        return cls(angles, slopes, windows[:, 2:, 2:] - slopes @ cross.swapaxes(1, 2))

    def disparities(self, rows_upwards: bool) -> tuple[Array, Array]:
        """By least squares, and the precision of each. An edge fixes only the move across it."""
        unit = unit_slopes(rows_upwards)
        least = LEAST_SPREAD * np.trace(self.angles, axis1=1, axis2=2)[:, None, None] * np.eye(2)
        narrowness = np.linalg.pinv(self.spreads + least, hermitian=True)
        weights = narrowness @ unit @ self.angles
        precisions = np.maximum((weights * unit).sum(axis=(1, 2)), np.finfo(np.float32).tiny)
        return (weights * self.slopes).sum(axis=(1, 2)) / precisions, precisions

    def places(self, centres: Array, view: Array) -> Array:
        """Where the kernels lie (K, 2) in a view."""
        return np.asarray(
            centres[:, 2:4] + (self.slopes @ (view - centres[:, :2])[..., None])[..., 0]
        )


def unit_slopes(rows_upwards: bool) -> Array:
    """Those of a disparity of 1."""
    return np.diag([1.0 if rows_upwards else -1.0, -1.0])
