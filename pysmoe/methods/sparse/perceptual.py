"""tune="perceptual": an error over several scales, with masking.

The two finest scales count for little, since texture stands in for them. At the others, contrast
hides error, as in SSIM. And what is smoothed away must leave its light behind.
"""

import math

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.texture import SHIFTS
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.methods.sparse.target import Target
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, halve, luma_chroma
from pysmoe.picture.grid import Axis, Grid
from pysmoe.picture.metrics import local_mean, local_variance

# The constants are from training/sparse_looks.py.
FINEST_WEIGHT, FINE_WEIGHT = 0.15, 0.4  # lower leaves fewer needles, and softer outlines
COARSE_WEIGHT = 0.4  # of the masking at 8 samples, beside that at 4
FLAT_VARIANCE = 40  # contrast below this hides nothing
MASKING_POWER = 0.85  # higher moves more bits from busy areas to faint shapes
CHROMA_IMPORTANCE, CHROMA_MASKING = (
    0.6,
    0.3,
)  # the second is the power of the masking that colour has
GAMMA, VEILING = 2.4, 20  # light is about (grey level + VEILING) ** GAMMA
MEMORY = 0.3  # the part of its last move that the target keeps

# A picture with fewer bits for each pixel is taken to be seen smaller, down to a limit.
LEAST_VIEWED_BPP, LEAST_VIEWED_PIXELS = 0.02, 1 << 18
CELL = 4  # the samples a side whose mean error counts in full


def viewing_shift(pixels: Array, size: float) -> int:
    """How often a picture is halved until `size` bytes can show something of each scale."""
    samples = max(8 * size / LEAST_VIEWED_BPP, LEAST_VIEWED_PIXELS)
    return min(max(math.ceil(math.log(pixels[..., 0].size / samples, 4)), 0), SHIFTS[-1])


def _enlarge(plane: Array, factor: int, shape: tuple[int, ...]) -> Array:
    return Grid(Axis(shape[1], 0, 1 / factor), Axis(shape[0], 0, 1 / factor)).resample(plane)


def _brightness(planes: Array) -> Array:
    """Of each cell, as the eye blends it: by the mean of its light, in which green counts most."""
    mix = luma_chroma(len(planes)).from_rgb[0, :-1] @ CENTRED[len(planes)].to_rgb[:, :-1]
    grey = np.einsum("c,c...", mix.astype(np.float32), planes).clip(-128, 127) + (128 + VEILING)
    return np.asarray(halve(halve(grey**GAMMA)) ** (1 / GAMMA))


def _log_visibility(cells: Array) -> Array:
    """How well an error shows in each cell, about a mean of 0."""
    fine, coarse = (
        local_mean((local_variance(plane) + FLAT_VARIANCE) ** -MASKING_POWER)
        for plane in (cells, halve(cells))
    )
    logs = np.log(fine + COARSE_WEIGHT * np.exp(_enlarge(np.log(coarse), 2, cells.shape)))
    return np.asarray(logs - logs.mean())


class PerceptualAim:
    """Owns the annealer's target planes, whose luma it rewrites."""

    times = (0.2, 0.35, 0.5, 0.7)

    def __init__(self, target: Target) -> None:
        planes = target.planes[0]
        self._luma, brightness = planes[0].copy(), _brightness(planes)
        self._excess = brightness - halve(halve(self._luma))
        self._moved = np.zeros_like(brightness)
        logs = _enlarge(_log_visibility(brightness), CELL, self._luma.shape)
        importance = np.exp([logs, CHROMA_MASKING * logs])
        importance[1] *= CHROMA_IMPORTANCE
        self.target = target._replace(
            emphasis=np.sqrt(importance), discounts=(1 - FINEST_WEIGHT, 1 - FINE_WEIGHT)
        )

    def update(self, picture: KernelPicture, job: Job) -> None:
        """Let the luma make up the brightness that lost detail and colour take with them."""
        (height, width), pitch = self._luma.shape, 1 << self.target.shift
        planes = picture.render(Grid(Axis(width, 0, pitch), Axis(height, 0, pitch)), job).values
        lost = self._excess - (_brightness(planes) - halve(halve(planes[0])))
        self._moved += (1 - MEMORY) * (lost - self._moved)
        self.target.planes[0, 0] = self._luma + _enlarge(self._moved, CELL, (height, width))
