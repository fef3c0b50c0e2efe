"""A first guess at the size that a lam gives, from the picture's Haar coefficients."""

import numpy as np

from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import halve

# The size is near this many bytes for each coefficient whose square is above THRESHOLD * lam
# (training/sparse_estimate.py).
BYTES_PER_COEFFICIENT, THRESHOLD = 0.36, 3.0

OCTAVES = np.arange(-10, 45.0)


class SizeEstimate:
    def __init__(self, planes: Array, emphasis: Array | None = None) -> None:
        counts = np.zeros(len(OCTAVES) - 1)
        for plane in planes:
            weight = np.ones((1, 1), np.float32) if emphasis is None else emphasis**2
            while min(plane.shape) > 1:
                even = plane[: len(plane) // 2 * 2, : plane.shape[1] // 2 * 2]
                a, b, c, d = even[::2, ::2], even[::2, 1::2], even[1::2, ::2], even[1::2, 1::2]
                weight = halve(weight)[: len(a), : a.shape[1]]
                for detail in a + b - c - d, a - b + c - d, a - b - c + d:
                    octaves = np.log2(weight * detail**2 / 4 + 1e-9)
                    counts += np.histogram(octaves, len(counts), (OCTAVES[0], OCTAVES[-1]))[0]
                plane = (a + b + c + d) / 2
        # Falls strictly, so that it can be inverted.
        self._log_counts = np.log(np.append(counts[::-1].cumsum()[::-1], 0) + 1) - 1e-6 * OCTAVES

    def coefficients_above(self, square: float) -> float:
        return float(np.exp(np.interp(np.log2(square), OCTAVES, self._log_counts)))

    def size_at(self, lam: float) -> float:
        return BYTES_PER_COEFFICIENT * self.coefficients_above(THRESHOLD * lam)

    def lam_for(self, size: float) -> float:
        wanted = np.log(max(size / BYTES_PER_COEFFICIENT, 2))
        octave = np.interp(-wanted, -self._log_counts, OCTAVES)
        return float(np.clip(2**octave / THRESHOLD, LEAST_LAM, GREATEST_LAM))
