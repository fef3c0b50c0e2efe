"""The kernels of AMS planes, in the picture's coordinates."""

import numpy as np

from pysmoe._core.ams import BLOCK_SIZES
from pysmoe._core.job import Job
from pysmoe._core.mixture import KINDS
from pysmoe.mixture.kernels import Kernels
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid


def _columns(kernels: Array, *names: str) -> Array:
    return np.column_stack([kernels[name] for name in names]).astype(float)


def plane_arrays(blocks: Array, kernels: Array, number: int, planes: int) -> dict[str, Array]:
    """The arrays of `Kernels` for plane `number`, from its blocks and their dequantised kernels."""
    owners = blocks.repeat(blocks["count"])
    scale = 2 if number else 1  # chroma planes are half the size
    corners = np.column_stack([owners["x"], owners["y"]])
    whitening = _columns(kernels, "ux", "uy", "vx", "vy").reshape(-1, 2, 2) / scale
    values = np.full((len(kernels), planes), np.nan)
    values[:, number] = kernels["mean"]
    slopes = np.zeros((len(kernels), planes, 2))
    slopes[:, number] = (_columns(kernels, "slope_u", "slope_v")[:, None] @ whitening)[:, 0]
    amplitudes = kernels["amplitude"].astype(float)
    peaks = np.where(owners["kind"] == KINDS.index("gaussian"), 2**amplitudes, amplitudes)
    priors = peaks / np.abs(np.linalg.det(whitening))
    totals = np.add.reduceat(priors, blocks["count"].cumsum() - blocks["count"])
    return {
        "kinds": np.array(KINDS)[owners["kind"]],
        "centres": scale * (corners + _columns(kernels, "x", "y")),
        "covariances": np.linalg.inv(whitening.swapaxes(1, 2) @ whitening),
        "priors": priors / totals.repeat(blocks["count"]),
        "values": values,
        "slopes": slopes,
        "blocks": scale * np.column_stack([corners, np.array(BLOCK_SIZES)[owners["level"]]]),
    }


def segment(kernels: Kernels, luma_blocks: Array, grid: Grid, job: Job) -> Array:
    labels, first = np.zeros(grid.shape, np.int32), 0
    x, y = grid.x.centres(), grid.y.centres()
    for left, top, level, count in luma_blocks[["x", "y", "level", "count"]].tolist():
        own, size = slice(first, first + count), BLOCK_SIZES[level]
        columns = slice(*x.searchsorted([left, left + size]))
        rows = slice(*y.searchsorted([top, top + size]))
        mixture = Mixture.blank(kernels.kinds[first], count, inputs=2, outputs=1)
        mixture.priors[:], mixture.means[:, :2] = kernels.priors[own], kernels.centres[own]
        mixture.windows[:], mixture.covariances[:, 2, 2] = kernels.covariances[own], 1
        points = np.dstack(np.meshgrid(x[columns], y[rows]))
        strongest = mixture.strongest(points.reshape(-1, 2), job)
        labels[rows, columns] = first + strongest.reshape(points.shape[:2])
        first += count
    return labels
