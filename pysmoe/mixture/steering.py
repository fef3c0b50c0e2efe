"""Each kernel's orientation and strength, from the parameters alone."""

import numpy as np

from pysmoe.picture.arrays import Array

NEIGHBOURS = 16
PIXEL_BLUR = 0.5  # added to each variance, since no edge is sharper than the pixels
STEEPEST_GATE = 0.25  # the slope of a gate between two kernels, over that of their log ratio
BATCH = 4096  # kernels at a time, which bounds the memory
BINS = 16


def _outer(vectors: Array) -> Array:
    return np.asarray(vectors[..., :, None] * vectors[..., None, :])


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def structure_tensors(centres: Array, covariances: Array, values: Array, slopes: Array) -> Array:
    """(K, D, D): the mean of gradient times gradient about each kernel of one plane.

    The picture changes along a kernel's own slope, and where its gate gives way to a neighbour
    with another value. Windows count as Gaussian, so the second has a closed form.
    """
    from scipy.spatial import KDTree

    tensors, tree = _outer(slopes), KDTree(centres)
    covariances = covariances + PIXEL_BLUR * np.eye(centres.shape[1])
    precisions = np.linalg.inv(covariances)
    for own in np.split(np.arange(len(centres))[:, None], range(BATCH, len(centres), BATCH)):
        ranks = range(1, min(NEIGHBOURS + 1, len(centres)) + 1)
        other = tree.query(centres[own[:, 0]], list(ranks))[1]
        apart, joint = centres[other] - centres[own], covariances[own] + covariances[other]
        normals = _times(inverse := np.linalg.inv(joint), apart)
        # The product of two windows lies where they meet.
        meeting = _times(covariances[own], normals)
        contrasts = values[other] + np.sum(slopes[other] * (meeting - apart), axis=-1)
        contrasts -= values[own] + np.sum(slopes[own] * meeting, axis=-1)
        # The gates part across the line between the centres, and across the narrower window.
        narrower = precisions[own] - precisions[other]
        spread = covariances[own] @ inverse @ covariances[other]
        partings = _outer(2 * normals) + narrower @ spread @ narrower
        overlaps = np.exp(-np.sum(apart * normals, axis=-1) / 2) / np.sqrt(np.linalg.det(joint))
        overlaps[other == own] = 0
        shares = overlaps / np.maximum(overlaps.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        weights = shares * (STEEPEST_GATE * contrasts) ** 2
        tensors[own[:, 0]] += np.sum(weights[..., None, None] * partings, axis=1)
    return tensors


def orientations_of(tensors: Array) -> Array:
    """Along the edge, from 0 to pi."""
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
