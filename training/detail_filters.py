"""The weights of detail's two filters, by least squares. Samples count in steps here.

The formulas are those of docs/format.md, without its rounding.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pysmoe.picture.arrays import Array

CELL, SIDES, REACH, CLASSES, WEIGHT_UNIT = 4, 5, 8, 48, 128
DEBLOCKING_CLIPS, STEERING_CLIPS = (5 / 32, 13 / 16), (1 / 2, 2)
TAPS = ((1, 0), (2, 0), (-1, 1), (0, 1), (1, 1), (0, 2))  # across, and down
CONTRASTS, COHERENCES = (1 / 8, 5 / 8, 3, 19), (7 / 16, 3 / 4)
RIDGE = 1e-5  # of a class with the mean count of samples. It holds the rare ones near 0.


class Plane(NamedTuple):
    """Its sides are whole cells."""

    decoded: Array
    original: Array
    log_sides: Array  # for each cell, of its block's width and height
    weight: float  # what its squared error counts for

    def transposed(self) -> "Plane":
        log_sides = self.log_sides.swapaxes(0, 1)[..., ::-1]
        return Plane(self.decoded.T, self.original.T, log_sides, self.weight)


def _solve(sums: Array) -> Array:
    """From the products of the differences and, last, the error."""
    products, count = sums[..., :-1, :-1], sums.shape[-1] - 1
    ridge = RIDGE * np.trace(products, axis1=-2, axis2=-1).mean() + 1e-12
    weights = np.linalg.solve(products + ridge * np.eye(count), sums[..., :-1, -1:])[..., 0]
    return np.asarray(np.round(weights * WEIGHT_UNIT).clip(-127, 127) / WEIGHT_UNIT)


def _beside_borders(plane: Plane) -> Iterator[tuple[tuple[int, int], tuple[Array, Array], Array]]:
    """For each block width and distance from a vertical border: the samples, and their jumps."""
    logs = plane.log_sides[..., 0].astype(int).repeat(CELL, axis=0)
    starts = CELL * np.arange(logs.shape[1])
    rows, cells = np.nonzero((starts % (1 << logs) == 0) & (starts > 0))
    far, near, after, beyond = (plane.decoded[rows, CELL * cells + i] for i in range(-2, 2))
    rises = (3 * (after - near) - (beyond - far)) / 2
    jumps = np.stack([rises.clip(-limit, limit) for limit in DEBLOCKING_CLIPS], axis=1)
    for is_after in 0, 1:
        for size in range(SIDES):
            own = np.flatnonzero(logs[rows, cells - 1 + is_after] == size + 2)
            for distance in range(min(2 << size, REACH)):
                columns = CELL * cells[own] + (distance if is_after else -1 - distance)
                kept = columns < plane.decoded.shape[1]
                sign = -1 if is_after else 1
                yield (size, distance), (rows[own][kept], columns[kept]), sign * jumps[own][kept]


def fit_deblocking(planes: list[Plane]) -> Array:
    """(sizes, distances, clips)"""
    sums = np.zeros((SIDES, REACH, 3, 3))
    for plane in [*planes, *(plane.transposed() for plane in planes)]:
        for kind, at, jumps in _beside_borders(plane):
            rows = np.column_stack([jumps, plane.original[at] - plane.decoded[at]])
            sums[kind] += plane.weight * rows.T @ rows
    return _solve(sums)


def deblocked(plane: Plane, weights: Array) -> Plane:
    for _ in range(2):
        decoded = plane.decoded.copy()
        for kind, at, jumps in _beside_borders(plane):
            decoded[at] += jumps @ weights[kind]
        plane = plane._replace(decoded=decoded).transposed()
    return plane


def _in_cells(samples: Array) -> Array:
    """(cells, 16)"""
    return samples.reshape(-1, CELL, samples.shape[1] // CELL, CELL).swapaxes(1, 2).reshape(-1, 16)


def _shifted(padded: Array, across: int, down: int) -> Array:
    return _in_cells(padded[2 + down :, 2 + across :][: len(padded) - 4, : padded.shape[1] - 4])


def _classes(padded: Array) -> Array:
    """Of each cell. They are negative where it is too flat."""
    across = _shifted(padded, 1, 0) - _shifted(padded, -1, 0)
    down = _shifted(padded, 0, 1) - _shifted(padded, 0, -1)
    xx, yy, xy = (np.sum(product, axis=1) for product in (across**2, down**2, across * down))
    energy, upright, slanted = xx + yy, xx - yy, 2 * xy
    direction = np.where(abs(upright) >= abs(slanted), upright < 0, 2 + (slanted < 0))
    less, more = np.sort([abs(upright), abs(slanted)], axis=0)
    coherence = np.digitize((more + 3 / 8 * less) / (energy + 1e-9), COHERENCES)
    return np.asarray(((np.digitize(energy, CONTRASTS) - 1) * 4 + direction) * 3 + coherence)


def fit_steering(planes: list[Plane]) -> Array:
    """(classes, taps and clips)"""
    count = len(TAPS) * len(STEERING_CLIPS)
    sums = np.zeros((CLASSES, count + 1, count + 1))
    for plane in [*planes, *(plane.transposed() for plane in planes)]:
        padded, centres = np.pad(plane.decoded, 2, mode="edge"), _in_cells(plane.decoded)
        columns = []
        for across, down in TAPS:
            pair = [_shifted(padded, way * across, way * down) - centres for way in (1, -1)]
            columns += [sum(one.clip(-limit, limit) for one in pair) for limit in STEERING_CLIPS]
        cells = np.stack([*columns, _in_cells(plane.original) - centres], axis=-1)
        classes = _classes(padded)
        for number in range(CLASSES):
            rows = cells[classes == number].reshape(-1, count + 1)
            sums[number] += plane.weight * rows.T @ rows
    return _solve(sums)


def fit(planes: list[Plane]) -> Array:
    """One kind of plane's part of the core's table."""
    deblocking = fit_deblocking(planes)
    steering = fit_steering([deblocked(plane, deblocking) for plane in planes])
    weights = np.concatenate([deblocking.swapaxes(1, 2).ravel(), steering.ravel()])
    return np.asarray(np.round(weights * WEIGHT_UNIT), np.int16)
