"""A first guess at the size that a lam gives, and at the finest scale worth fitting.

Both come from the picture's Haar coefficients that are large enough to pay for their bits.
"""

from collections.abc import Sequence
from itertools import chain, repeat

import numpy as np

from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, halve, reduce

# The size is near this many bytes for each coefficient whose square is above THRESHOLD * lam
# (training/sparse_estimate.py). The first is a sixth below the fit, since an anneal sheds kernels
# more easily than it finds them.
BYTES_PER_COEFFICIENT, THRESHOLD = 0.3, 3.0

OCTAVES = np.arange(-10, 45.0)
# The finest scales are counted on strips of rows, with about so many pixels in all.
FINE_SCALES, SAMPLED_PIXELS = 3, 1 << 17


def _count_octaves(squares: Array) -> Array:
    exponents = (squares.view(np.int32) >> 23) - (127 + int(OCTAVES[0]))
    return np.bincount(exponents[exponents >= 0], minlength=len(OCTAVES))[: len(OCTAVES)]


def _haar_counts(
    planes: Array, weight: Array | None, scales: int, discounts: Sequence[float] = ()
) -> Array:
    """(scales, octaves), from the finest scale."""
    counts = np.zeros((scales, len(OCTAVES)))
    for scale, discount in zip(counts, chain(discounts, repeat(0)), strict=False):
        even = planes[:, : planes.shape[1] // 2 * 2, : planes.shape[2] // 2 * 2] / 2
        a, b, c, d = (even[:, y::2, x::2] for y in (0, 1) for x in (0, 1))
        squares = np.square([a + b - c - d, a - b + c - d, a - b - c + d])
        if weight is not None:
            weight = halve(weight)[: a.shape[1], : a.shape[2]]
            squares *= weight
        scale += _count_octaves(squares * (1 - discount))
        planes = a + b + c + d
        if min(planes.shape[1:]) < 2:
            break
    return counts


class SizeEstimate:
    """Of pixels (H, W, C), with any weight for each, and a `Target`'s discounts."""

    def __init__(
        self, pixels: Array, weight: Array | None = None, discounts: Sequence[float] = ()
    ) -> None:
        (height, width, channels), side = pixels.shape, 1 << FINE_SCALES
        split = CENTRED[channels].split
        every = min(max(height * width // SAMPLED_PIXELS, 1), max(height // (4 * side), 1))
        rows = np.arange(height) // side % every == every // 2
        fine = _haar_counts(
            split(pixels[rows]), None if weight is None else weight[rows], FINE_SCALES, discounts
        )
        coarse = _haar_counts(
            side * split(reduce(pixels, FINE_SCALES)),
            None if weight is None else reduce(weight[..., None], FINE_SCALES)[..., 0],
            (min(height, width) // side).bit_length(),
        )
        counts = np.concatenate([fine / rows.mean(), coarse])
        self._above = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
        # Falls strictly, so that it can be inverted.
        self._log_counts = np.log(self._above.sum(axis=0) + 1) - 1e-6 * OCTAVES

    def coefficients_above(self, square: float) -> float:
        return float(np.exp(np.interp(np.log2(square), OCTAVES, self._log_counts)))

    def size_at(self, lam: float) -> float:
        return BYTES_PER_COEFFICIENT * self.coefficients_above(THRESHOLD * lam)

    def lam_for(self, size: float) -> float:
        wanted = np.log(max(size / BYTES_PER_COEFFICIENT, 2))
        octave = np.interp(-wanted, -self._log_counts, OCTAVES)
        return float(np.clip(2**octave / THRESHOLD, LEAST_LAM, GREATEST_LAM))

    def fine_shares(self, lam: float) -> Array:
        """The share of the size that lies in the finest scale, in the two finest, and so on."""
        counts = [np.interp(np.log2(THRESHOLD * lam), OCTAVES, above) for above in self._above]
        return np.asarray(np.cumsum(counts)[:FINE_SCALES] / max(sum(counts), 1))
