"""The kernels of AMS planes, in the picture's coordinates."""

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.mixture import KINDS
from pysmoe.methods.ams.header import BLOCK_SIZES
from pysmoe.mixture.kernels import Kernels
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid


def plane_arrays(blocks: Array, dequantised: Array, number: int, planes: int) -> dict[str, Array]:
    """The arrays of `Kernels` for plane `number`."""
    fields = dequantised[np.arange(dequantised.shape[1]) < blocks["count"][:, None]].astype(float)
    owners, scale = blocks.repeat(blocks["count"]), 2 if number else 1
    corners = np.column_stack([owners["x"], owners["y"]])
    whitening, amplitudes = fields[:, 2:6].reshape(-1, 2, 2) / scale, fields[:, 6]
    values, slopes = np.full((len(fields), planes), np.nan), np.zeros((len(fields), planes, 2))
    values[:, number], slopes[:, number] = fields[:, 7], (fields[:, None, 8:] @ whitening)[:, 0]
    peaks = np.where(owners["kind"] == KINDS.index("gaussian"), 2**amplitudes, amplitudes)
    priors = peaks / np.abs(np.linalg.det(whitening))
    totals = np.add.reduceat(priors, blocks["count"].cumsum() - blocks["count"])
    return {
        "kinds": np.array(KINDS)[owners["kind"]],
        "centres": scale * (corners + fields[:, :2]),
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
        columns, rows = (
            slice(*x.searchsorted([left, left + size])),
            slice(*y.searchsorted([top, top + size])),
        )
        mixture = Mixture.blank(kernels.kinds[first], count, 2, 1)
        mixture.priors[:], mixture.means[:, :2] = kernels.priors[own], kernels.centres[own]
        mixture.windows[:], mixture.covariances[:, 2, 2] = kernels.covariances[own], 1
        points = np.dstack(np.meshgrid(x[columns], y[rows]))
        labels[rows, columns] = first + mixture.strongest(points.reshape(-1, 2), job).reshape(
            points.shape[:2]
        )
        first += count
    return labels
