"""Motion measured by matching, from which kernels start. It has one value for 4 x 4 pixels."""

import math

import numpy as np

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import double, halve

# The search for disparity: how far the outermost view may shift, as a part of the picture's side,
# and by how many pixels from one candidate to the next.
WIDEST_SHIFT, SHIFT_STEP = 1 / 28, 0.4
MOST_MATCHED_PIXELS = 1 << 19
# Views are matched on what lies between two blurs, which leaves out noise and vignetting.
# These five are from training/sparse_motion.py.
FINE_SIGMA, COARSE_SIGMA = 0.9, 1.4
MISMATCH_CAP = 0.5  # in grey levels: an occluded pixel counts no more than this
SLANT_PRICE, JUMP_PRICE = 0.06, 0.25  # of a change between tiles: for each candidate, and at most

FLOW_WINDOW, FLOW_STEPS = 9, 3
FLOW_DAMPING = 4.0  # in squared grey levels per pixel: flatter areas keep the coarser estimate
LEAST_FLOW_SIDE = 24


def _to_tiles(plane: Array, halvings: int) -> Array:
    """From a plane that is 2 ** halvings times smaller than the picture. It may come out larger."""
    for _ in range(abs(2 - halvings)):
        plane = halve(plane) if halvings < 2 else double(plane)
    return plane


def _shifted(padded: Array, margin: int, x: float, y: float) -> Array:
    """Bilinear samples at (x, y) from each pixel."""
    (left, across), (top, down) = divmod(margin + x, 1), divmod(margin + y, 1)
    height, width = (side - 2 * margin for side in padded.shape)
    part = padded[int(top) : int(top) + height + 1, int(left) : int(left) + width + 1]
    rows = part[:-1] + (part[1:] - part[:-1]) * down
    return np.asarray(rows[:, :-1] + (rows[:, 1:] - rows[:, :-1]) * across)


def _mismatches(lumas: Array, offsets: Array, most_pixels: int, job: Job) -> tuple[Array, Array]:
    """Candidate disparities, and each one's mismatch at each tile of the central view."""
    from scipy.ndimage import gaussian_filter

    halvings = max(math.ceil(math.log(lumas[0].size / most_pixels, 4)), 0)
    for _ in range(halvings):
        lumas = np.array([halve(luma) for luma in lumas])
    widest = max(WIDEST_SHIFT * max(lumas[0].shape), 6)
    steps, margin = math.ceil(widest / SHIFT_STEP), math.ceil(widest) + 2
    candidates = np.arange(-steps, steps + 1) * SHIFT_STEP / max(np.abs(offsets).max(), 1)
    fine, coarse = (
        gaussian_filter(lumas, sigma, axes=(1, 2)) for sigma in (FINE_SIGMA, COARSE_SIGMA)
    )
    padded = [np.pad(detail, margin, "edge") for detail in fine - coarse]
    # A point that is hidden from the views on one side is seen from those on the other.
    towards = (offsets - offsets[0]).T
    sides = [side for side in (*(towards > 0), *(towards < 0)) if side.any()] or [slice(1)]
    costs = []
    for disparity in candidates:
        job.reach(0)
        seen = [
            _shifted(view, margin, *map(float, disparity * offset))
            for view, offset in zip(padded, offsets, strict=True)
        ]
        tiles = np.array(
            [_to_tiles(np.minimum(np.abs(view - seen[0]), MISMATCH_CAP), halvings) for view in seen]
        )
        best_side = np.min([tiles[side].mean(axis=0) for side in sides], axis=0)
        costs.append(best_side + tiles.mean(axis=0) + 1e-4 * abs(disparity))
    return candidates * 2**halvings, np.array(costs, np.float32)


def _cheapest_paths(costs: Array) -> Array:
    """The least cost of reaching each (candidate, row, column) from the top (Hirschmuller 2008)."""
    paths, ramp = costs.copy(), SLANT_PRICE * np.arange(len(costs))[:, None]
    for row in range(1, costs.shape[1]):
        last = paths[:, row - 1] - paths[:, row - 1].min(axis=0)
        rising = np.minimum.accumulate(last - ramp) + ramp
        falling = np.minimum.accumulate((last + ramp)[::-1])[::-1] - ramp
        paths[:, row] += np.minimum(np.minimum(rising, falling), JUMP_PRICE)
    return paths


def _smooth_along_both_axes(costs: Array) -> Array:
    for _ in range(2):
        costs = (
            _cheapest_paths(costs) + _cheapest_paths(costs[:, ::-1])[:, ::-1] - costs
        ).swapaxes(1, 2)
    return costs


def rows_run_upwards(lumas: Array, offsets: Array, job: Job) -> bool:
    down, up = (
        _mismatches(lumas, offsets * [1, sign], MOST_MATCHED_PIXELS // 4, job)[1].min(0).mean()
        for sign in (1, -1)
    )
    return bool(up < down)


def _as_guide(planes: list[Array], height: int, width: int) -> Array:
    return np.stack(planes, axis=-1, dtype=np.float32)[: -(-height // 4), : -(-width // 4)]


def disparities(lumas: Array, offsets: Array, job: Job) -> Array:
    """(1, tile rows, tile columns, 2), by a plane sweep."""
    candidates, costs = _mismatches(lumas, offsets, MOST_MATCHED_PIXELS, job)
    found = candidates[_smooth_along_both_axes(costs).argmin(axis=0)]
    return np.array([_as_guide([found, found], *lumas[0].shape)])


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
