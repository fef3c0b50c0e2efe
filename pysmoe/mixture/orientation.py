"""Each kernel's orientation and strength, from the parameters alone or from a drawn picture."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import reduce

NEIGHBOURS = 32  # with the kernel itself
PIXEL_BLUR = 1.0  # added to each variance, since no edge is sharper than the pixels
POOLING_BLUR = 8.0  # a variance that spans the stairs which small blocks make of a slanted edge
RIDGE_WEIGHT = 0.02  # small, since a neighbour's window is weaker evidence than its place
BATCH = 4096  # kernels at a time, which bounds the memory
BINS = 16
CELL = 4  # pixels a side, over which a drawn picture's tensors are first averaged


class Pairs(NamedTuple):
    """A batch of n kernels, each paired with its neighbours."""

    own: Array  # the kernels' indices (n, 1)
    other: Array  # their neighbours' indices (n, NEIGHBOURS)
    apart: Array  # from the own centre to the other's
    precisions: Array  # of the two covariances' sum
    normals: Array  # to the border between the two gates
    shares: Array  # how much each neighbour overlaps the kernel. They add up to 1 for each kernel.


def _outer(vectors: Array) -> Array:
    return np.asarray(vectors[..., :, None] * vectors[..., None, :])


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))


def _pairs(centres: Array, covariances: Array, masses: Array) -> Iterator[Pairs]:
    from scipy.spatial import KDTree

    tree, ranks = KDTree(centres), list(range(1, min(NEIGHBOURS, len(centres)) + 1))
    for own in np.split(np.arange(len(centres))[:, None], range(BATCH, len(centres), BATCH)):
        other = tree.query(centres[own[:, 0]], ranks)[1]
        apart = centres[other] - centres[own]
        precisions = np.linalg.inv(covariances[own] + covariances[other])
        normals = _times(precisions, apart)
        overlaps = np.exp(-np.sum(apart * normals, axis=-1) / 2) * masses[other]
        overlaps *= np.sqrt(np.linalg.det(precisions))
        yield Pairs(own, other, apart, precisions, normals, overlaps / overlaps.sum(1)[:, None])


def _own_tensors(
    pairs: Pairs, covariances: Array, inverses: Array, values: Array, slopes: Array
) -> Array:
    own, other, apart, precisions, normals, shares = pairs
    meeting = _times(covariances[own], normals)  # the centre of the two windows' product
    contrasts = values[other] + np.sum(slopes[other] * (meeting - apart), axis=-1)
    contrasts -= values[own] + np.sum(slopes[own] * meeting, axis=-1)
    steps = shares * (contrasts - np.sum(shares * contrasts, axis=1, keepdims=True))
    gradients = slopes[own[:, 0]] + 2 * np.sum(steps[..., None] * normals, axis=1)
    # A thin line has no gradient at its middle. Its direction shows in the windows instead: the
    # gates change fastest across the narrower one.
    ridges = inverses[own] + inverses[other] - 4 * precisions
    weights = RIDGE_WEIGHT * shares * contrasts**2
    return np.asarray(_outer(gradients) + np.sum(weights[..., None, None] * ridges, axis=1))


def structure_tensors(centres: Array, covariances: Array, values: Array, slopes: Array) -> Array:
    """The structure tensor (K, D, D) at each kernel of a plane: gradient times gradient, averaged.

    The picture changes along a kernel's own slope, and where its gate gives way to a neighbour
    with another value. Windows count as Gaussian, so the second has a closed form.
    """
    areas, unit = np.sqrt(np.linalg.det(covariances)), np.eye(centres.shape[1])
    blurred = covariances + PIXEL_BLUR * unit
    # A neighbour counts by the root of its area, since most of a broad kernel lies hidden under
    # narrow ones.
    batches = _pairs(centres, blurred, np.sqrt(areas))
    inverses = np.linalg.inv(blurred)
    tensors = np.concatenate([_own_tensors(p, blurred, inverses, values, slopes) for p in batches])
    batches = _pairs(centres, blurred + POOLING_BLUR / 2 * unit, areas)
    return np.concatenate([np.einsum("kn,knij->kij", p.shares, tensors[p.other]) for p in batches])


def cell_tensors(plane: Array) -> Array:
    """(rows, columns, 2, 2): a drawn plane's structure tensor in each cell."""
    from scipy.ndimage import gaussian_filter

    # Mirroring about the edge's own value carries a slope on beyond it.
    padded = np.pad(plane, CELL, mode="reflect", reflect_type="odd")
    dx, dy = (
        gaussian_filter(padded, PIXEL_BLUR, order)[CELL:-CELL, CELL:-CELL]
        for order in [(0, 1), (1, 0)]
    )
    halvings = CELL.bit_length() - 1
    xx, xy, yy = (reduce((a * b)[..., None], halvings) for a, b in [(dx, dx), (dx, dy), (dy, dy)])
    return np.stack([np.dstack([xx, xy]), np.dstack([xy, yy])], axis=2)


def pooled(cells: Array, centres: Array, covariances: Array) -> Array:
    """The mean of the cells' tensors in the box that one deviation of each kernel spans."""
    sums = np.pad(cells.cumsum(0, dtype=float).cumsum(1), [(1, 0), (1, 0), (0, 0), (0, 0)])
    reach, counts = np.sqrt(covariances.diagonal(axis1=1, axis2=2)), np.array(cells.shape[1::-1])
    first = np.floor((centres - reach) / CELL).clip(0, counts - 1).astype(int)
    (left, top), (right, bottom) = (
        first.T,
        np.ceil((centres + reach) / CELL).clip(first + 1, counts).astype(int).T,
    )
    totals = sums[bottom, right] - sums[bottom, left] - sums[top, right] + sums[top, left]
    return np.asarray(totals / ((right - left) * (bottom - top))[:, None, None])


def histogram_of(tensors: Array) -> Array:
    return histogram(orientations_of(tensors), strengths_of(tensors))


def orientations_of(tensors: Array) -> Array:
    """The direction along each edge, in radians from 0 to pi."""
    doubled = np.arctan2(-2 * tensors[:, 0, 1], tensors[:, 1, 1] - tensors[:, 0, 0])
    return np.asarray(doubled / 2 % np.pi)


def strengths_of(tensors: Array) -> Array:
    return np.asarray(np.sqrt(np.maximum(tensors[:, 0, 0] + tensors[:, 1, 1], 0)))


def histogram(orientations: Array, weights: Array) -> Array:
    """Bin i is centred on i * pi / BINS, and each weight is shared by the two nearest."""
    lower, share = np.divmod(orientations.ravel() * BINS / np.pi, 1)
    bins = np.concatenate([lower, lower + 1]).astype(int) % BINS
    sums = np.bincount(bins, np.concatenate([1 - share, share]) * np.tile(weights.ravel(), 2), BINS)
    return np.asarray(sums / (sums.sum() or 1))
