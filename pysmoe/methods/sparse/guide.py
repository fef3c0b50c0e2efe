"""Motion measured by matching, from which kernels start. It has one value for 4 x 4 pixels."""

import numpy as np

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import double, halve

TILE = 4
FLOW_WINDOW, FLOW_STEPS = 9, 3
FLOW_DAMPING = 4.0  # in squared grey levels per pixel: flatter areas keep the coarser estimate
LEAST_FLOW_SIDE = 24


def _as_guide(planes: list[Array], height: int, width: int) -> Array:
    return np.stack(planes, axis=-1, dtype=np.float32)[: -(-height // TILE), : -(-width // TILE)]


def disparities(disparity: Array) -> Array:
    """(1, tile rows, tile columns, 2). A tile takes one pixel's: a mean would lie on no surface."""
    middles = np.pad(disparity, (0, TILE), "edge")[TILE // 2 :: TILE, TILE // 2 :: TILE]
    return np.array([_as_guide([middles, middles], *disparity.shape)])


def _flow(before: Array, after: Array) -> Array:
    """(2, H, W): each pixel's move along y and x, by Lucas and Kanade from coarse to fine."""
    from scipy.ndimage import map_coordinates, median_filter, uniform_filter

    if min(before.shape) < LEAST_FLOW_SIDE // 2:
        return np.zeros((2, *before.shape), np.float32)
    coarse = _flow(halve(before), halve(after))
    flow = np.array(
        [2 * double(median_filter(c, 3))[: len(before), : before.shape[1]] for c in coarse]
    )
    dy, dx = np.gradient(before)
    yy, xx, xy = (uniform_filter(product, FLOW_WINDOW) for product in (dy * dy, dx * dx, dx * dy))
    yy, xx = yy + FLOW_DAMPING, xx + FLOW_DAMPING
    for _ in range(FLOW_STEPS):
        change = before - map_coordinates(
            after, np.indices(before.shape) + flow, order=1, mode="nearest"
        )
        ey, ex = uniform_filter(change * dy, FLOW_WINDOW), uniform_filter(change * dx, FLOW_WINDOW)
        step = np.clip(
            np.array([xx * ey - xy * ex, yy * ex - xy * ey]) / (xx * yy - xy * xy), -1, 1
        )
        flow = uniform_filter(flow, (1, 5, 5)) + step
    return flow


def velocities(lumas: Array, job: Job) -> Array:
    """(frames, tile rows, tile columns, 2): the mean of the motion into each frame and out."""
    halves, guides = [halve(luma) for luma in lumas], []
    for t, frame in enumerate(halves):
        job.reach(0)
        flows = [
            way * _flow(frame, halves[t + way]) for way in (-1, 1) if 0 <= t + way < len(halves)
        ]
        down, across = 2 * np.mean(flows or [np.zeros((2, *frame.shape))], axis=0)
        guides.append(_as_guide([halve(across), halve(down)], *lumas[0].shape))
    return np.array(guides)
