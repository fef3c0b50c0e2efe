"""Measuring a camera's path from the flow between frames. The annealer then refines it.

A path has six numbers for each frame, as in csrc/sparse/format/camera.h: a shift across and down,
zoom, roll, stretch and skew.
"""

import numpy as np

from pysmoe.methods.sparse.guide import TILE, Flows
from pysmoe.picture.arrays import Array

LEAST_FRAMES = 3  # kernels can follow any motion between two frames
# Below this shake, as shake_of counts it, a path seldom saved its own bytes on scenes made of the
# training pictures. It was set by judgement. training/sparse_motion.py can look for a better value.
LEAST_SHAKE = 4.0
MOST_TILES = 2000  # a frame with more is measured on every second or third tile, and so on
# Flow that is off by more than a tolerance counts for little. From round to round that falls, in
# pixels, until it meets a multiple of the usual miss.
TOLERANCES, MISS_FACTOR = np.geomspace(4, 0.04, 14), 1.0
POLISHES = 2  # how often the fit is repeated with each tile's own steady motion taken away
# Where the flow into a frame and back out of it agree on less than this share, there is a cut.
LEAST_AGREEMENT, AGREEING_PIXELS = 0.3, 1.0
# The fit acts as if so many more tiles had seen no shift, and no other warp. That keeps the camera
# still in a flat scene, where no real tile is trusted.
SHIFT_DOUBT, WARP_DOUBT = 0.5, 2.0
MOST_WARPS = np.array([0.25, 0.25, 0.125, 0.125])  # as in the format


def _axes_at_tiles(shape: tuple[int, ...], height: int, width: int) -> Array:
    """(rows, columns, 2, 6): how far each axis moves each tile, along x and y."""
    y, x = TILE * (np.indices(shape) + 0.5)
    u, v = np.array([x - width / 2, y - height / 2]) / (max(width, height) / 2)
    one, zero = np.ones(shape), np.zeros(shape)
    moves = np.array([[one, zero, u, -v, u, v], [zero, one, v, u, -v, u]], np.float32)
    return np.moveaxis(moves, (0, 1), (2, 3))


def _flow_of(warps: Array, axes: Array) -> Array:
    """By einsum, since BLAS would start threads of its own, which go on spinning."""
    return np.asarray(np.einsum("ta,an->tn", np.float32(warps), np.ascontiguousarray(axes.T)))


def _fit(axes: Array, flow: Array, trust: Array) -> Array:
    """The warp that most of each frame's flow agrees with. The last axis has the tiles' x and y."""
    doubt = np.diag([SHIFT_DOUBT] * 2 + [WARP_DOUBT] * 4)
    weights, warps = trust, np.zeros((len(flow), 6))
    for tolerance in TOLERANCES:
        weighted = weights[:, None] * axes.T
        warps = np.linalg.solve(weighted @ axes + doubt, weighted @ flow[..., None])[..., 0]
        misses = flow - _flow_of(warps, axes)
        usual = (weights * np.abs(misses)).sum(axis=1, keepdims=True) / (
            weights.sum(axis=1, keepdims=True) + 1
        )
        # A tile that misses along one axis is on another subject, and misleads along the other too.
        squares = np.square(misses).reshape(len(flow), -1, 2).sum(axis=2).repeat(2, axis=1)
        weights = (
            trust / (1 + squares / np.float32(np.maximum(tolerance, MISS_FACTOR * usual) ** 2)) ** 2
        )
    return warps


def _steps_between_frames(flows: Flows, height: int, width: int) -> Array:
    stride = int(np.ceil((flows.forwards[0, ..., 0].size / MOST_TILES) ** 0.5))
    some = np.s_[..., ::stride, ::stride, :]
    axes = _axes_at_tiles(flows.forwards.shape[1:3], height, width)[::stride, ::stride].reshape(
        -1, 6
    )
    there, back, trust = (
        field[some].reshape(len(field), -1)
        for field in (flows.forwards, flows.backwards, flows.trust)
    )
    agreeing = np.abs(there + back) < AGREEING_PIXELS
    is_cut = (trust * agreeing).sum(axis=1) < LEAST_AGREEMENT * trust.sum(axis=1)
    flow, trust = (there - back) / 2, trust * agreeing * ~is_cut[:, None]
    steps = _fit(axes, flow, trust)
    # A subject's own motion changes slowly, and the camera's doesn't. Once that of each tile is
    # taken away, all tiles agree on the camera, however large the subject is.
    for _ in range(POLISHES):
        steps = _fit(axes, flow - np.median(flow - _flow_of(steps, axes), axis=0), trust)
    return steps


def _as_matrix(warp: Array) -> Array:
    across, down, zoom, roll, stretch, skew = warp
    return np.array(
        [
            [1 + zoom + stretch, skew - roll, across],
            [skew + roll, 1 + zoom - stretch, down],
            [0, 0, 1],
        ]
    )


def _from_matrix(matrix: Array) -> list[float]:
    (a, b, across), (c, d, down), _ = matrix
    return [across, down, (a + d) / 2 - 1, (c - b) / 2, (a - d) / 2, (c + b) / 2]


def path_of(matrices: Array, height: int, width: int) -> Array:
    """(frames, 6), from warps in pixels that take the stage's points to each frame's."""
    path = np.array([*map(_from_matrix, matrices)])
    path[:, 2:] = max(width, height) / 2 * path[:, 2:].clip(-MOST_WARPS, MOST_WARPS)
    return np.asarray(path, np.float32)


def matrices_of(path: Array, height: int, width: int) -> Array:
    """The inverse of `path_of`."""
    reach = max(width, height) / 2
    return np.array([_as_matrix(warp) for warp in path / [1, 1, reach, reach, reach, reach]])


def measure_path(flows: Flows, height: int, width: int) -> Array:
    """(frames, 6) in pixels, about the camera's mean place."""
    reach, matrices = max(width, height) / 2, [np.eye(3)]
    for step in _steps_between_frames(flows, height, width):
        matrices.append(_as_matrix(step / reach) @ matrices[-1])
    about_mean = matrices @ np.linalg.pinv(np.mean(matrices, axis=0))
    about_mean[:, :2, 2] *= reach
    return path_of(about_mean, height, width)


def shake_of(path: Array, luma: Array, lam: float) -> float:
    """How far the path strays from an even drift, which kernels can follow by themselves.

    It counts in shifts that would add an error worth one bit to a frame like this one.
    """
    slopes = sum(np.square(np.diff(luma, axis=axis)).sum() for axis in (0, 1)) / 2
    times = np.vander(np.arange(len(path)), 2)
    drift = times @ np.linalg.lstsq(times, path, rcond=None)[0]
    return float(np.sqrt(np.square(path - drift).sum(axis=1).mean() * slopes / lam))


def velocities_of(path: Array, shape: tuple[int, ...], height: int, width: int) -> Array:
    """(frames, rows, columns, 2): what the camera adds to the motion of tiles of this shape."""
    return np.asarray(
        np.einsum("yxca,ta->tyxc", _axes_at_tiles(shape, height, width), np.gradient(path, axis=0)),
        np.float32,
    )
