"""The kernels of revised planes. Each block's base counts as its first kernel."""

from dataclasses import replace

import numpy as np

from pysmoe._core import revised as core
from pysmoe._core.mixture import KINDS
from pysmoe.methods.ams.describe import PlaneKernels, columns_of
from pysmoe.methods.ams.revised.header import MID_GREY
from pysmoe.methods.ams.revised.plane import BLOCK_SIZES, RevisedPlane
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

# The integrals of the two kinds of window, over their deviations, and that of a block's flat one.
MASSES, BASE_MASS = np.array([2 * np.pi, 2.8 * np.pi]), 3.5**2


def _bases_and_kinds(plane: RevisedPlane) -> tuple[Array, Array]:
    """The number of each block's base among the plane's experts, and the kind of each expert."""
    blocks, kernels = plane.content
    counts = blocks["count"].astype(int) + 1
    bases = counts.cumsum() - counts
    kinds = np.full(counts.sum(), KINDS.index("gaussian"))
    kinds[np.delete(np.arange(len(kinds)), bases)] = kernels["kind"]
    return bases, kinds


def arrays_of(plane: RevisedPlane) -> PlaneKernels:
    blocks, experts = plane.content.blocks, plane.core.dequantise(plane.content)
    (bases, kinds), counts = _bases_and_kinds(plane), blocks["count"].astype(int) + 1
    centres = columns_of(experts, "x", "y")
    whitening = columns_of(experts, "ux", "uy", "vx", "vy").reshape(-1, 2, 2)
    slopes = (columns_of(experts, "slope_u", "slope_v")[:, None] @ whitening)[:, 0]
    values, peaks = experts["mean"].astype(float), experts["amplitude"] * MASSES[kinds]
    peaks[bases] = BASE_MASS

    # A kernel's expert is sent as what it adds to the base.
    under = bases.repeat(counts)
    lying = under != np.arange(len(under))
    rises = np.sum(slopes[under] * (centres - centres[under]), axis=1)
    values += lying * (values[under] + rises)
    slopes += lying[:, None] * slopes[under]
    squares = np.column_stack([columns_of(blocks, "x", "y"), np.take(BLOCK_SIZES, blocks["level"])])
    scale = 2 if plane.header.halved else 1
    return PlaneKernels(squares, counts, scale, kinds, centres, whitening, peaks, values, slopes)


def from_black(kernels: Kernels) -> Kernels:
    """With planes from 0 to 255, as in revision 0, and not about 0."""
    to_rgb = kernels.to_rgb.copy()
    to_rgb[:, -1] -= MID_GREY * to_rgb[:, :-1].sum(axis=1)
    return replace(kernels, values=kernels.values + MID_GREY, to_rgb=to_rgb)


def _weights(experts: Array, kinds: Array, x: Array, y: Array) -> Array:
    """(experts, y, x), for positions from the block's corner."""
    e = experts[:, None, None]
    dx, dy = x - e["x"], y[:, None] - e["y"]
    q = (dx * e["ux"] + dy * e["uy"]) ** 2 + (dx * e["vx"] + dy * e["vy"]) ** 2
    gaussian = (kinds == KINDS.index("gaussian"))[:, None, None]
    cap = np.maximum(1 - q / core.EPANECHNIKOV_END, 0) ** 1.5
    return np.asarray(e["amplitude"] * np.where(gaussian, np.exp(-q / 2), cap))


def segment(plane: RevisedPlane, grid: Grid) -> Array:
    blocks, experts = plane.content.blocks, plane.core.dequantise(plane.content)
    bases, kinds = _bases_and_kinds(plane)
    height, width = plane.shape
    labels = np.zeros((1, 1), np.int32)
    for level, size in reversed(list(enumerate(BLOCK_SIZES))):
        rows, columns = (np.arange(ceil_div(side, size)) // 2 for side in (height, width))
        labels = labels.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
        here = blocks["level"] == level
        labels[blocks["y"][here] >> level, blocks["x"][here] >> level] = bases[here]
    for number in np.flatnonzero(blocks["count"]):
        left, top, level, count = blocks[["x", "y", "level", "count"]][number].item()
        part = labels[top : top + BLOCK_SIZES[level], left : left + BLOCK_SIZES[level]]
        own = slice(bases[number], bases[number] + 1 + count)
        y, x = (np.arange(side) + 0.5 for side in part.shape)
        weights = _weights(experts[own], kinds[own], x, y)
        weights[0] = 1
        part += weights.argmax(axis=0).astype(np.int32)
    return grid.crop(labels)
