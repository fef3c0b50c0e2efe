"""How many bytes each group of frames would take at one lam, from a quick look at it.

A group costs about as much as one of its frames, and a part of what changes between them. That
part, CHANGE_COST, was set by judgement.
"""

import math
from itertools import pairwise

import numpy as np

from pysmoe._core.encoder import expected_sizes
from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.flow import flow_between, moved_back
from pysmoe.picture.units import PLAIN_BYTES

LAMS = np.geomspace(1e-2, 1e10, 41)  # for the error of all frames
SAMPLED_PAIRS = 3
CHANGE_COST = 0.5  # a frame's change costs this part of what it would as a picture of its own
CUT_FACTOR = 3  # a change so many times the usual one is a cut


def sizes_of(pixels: Array, frames: int, job: Job) -> Array:
    """The expected size at each of LAMS, of a picture that shows in so many frames."""
    samples = np.rint(pixels).clip(0, 255).astype(np.uint8, order="C")
    return expected_sizes(samples, PLAIN_BYTES, LAMS / frames, job)


def size_at(sizes: Array, lam: float) -> Array:
    """From sizes whose last axis is for LAMS."""
    at = float(np.interp(np.log(lam), np.log(LAMS), np.arange(len(LAMS))))
    return np.asarray(sizes[..., int(at)] ** (1 - at % 1) * sizes[..., math.ceil(at)] ** (at % 1))


def lam_at(sizes: Array, size: int) -> float:
    """The inverse of `size_at`."""
    falling = np.minimum.accumulate(sizes)
    return float(np.exp(np.interp(-np.log(max(size, 1)), -np.log(falling), np.log(LAMS))))


def lam_for(frame: Array, size: int, job: Job) -> float:
    """About the lam at which the frame alone takes so many bytes."""
    with job.part(0, 0):
        return lam_at(sizes_of(frame, 1, job), size)


def _change(before: Array, after: Array) -> Array:
    """What motion doesn't explain, as a picture about mid-grey."""
    flow = flow_between(*(frame.mean(axis=-1, dtype=np.float32) for frame in (before, after)))
    moved = [moved_back(plane.astype(np.float32), flow) for plane in np.moveaxis(after, -1, 0)]
    return np.asarray(128 + np.dstack(moved) - before)


def sizes_of_change(pairs: list[tuple[Array, Array]], job: Job) -> Array:
    """At each of LAMS, if the change within each pair of frames were a picture of its own."""
    sampled = pairs[len(pairs) // (2 * SAMPLED_PAIRS) :: max(len(pairs) // SAMPLED_PAIRS, 1)]
    changed = (pair for pair in sampled if not np.array_equal(*pair))
    sizes = sum((sizes_of(_change(*pair), 1, job) for pair in changed), 0 * LAMS)
    return np.asarray(sizes * len(pairs) / max(len(sampled), 1))


def sizes_by_lam(frames: Array, job: Job) -> Array:
    """The expected size at each of LAMS."""
    count = len(frames)
    changes = np.abs(np.diff(frames[:, ::4, ::4].astype(np.float32), axis=0)).mean(axis=(1, 2, 3))
    usual = np.median(changes) if count > 1 else 0
    scenes = np.split(frames, 1 + np.flatnonzero(changes > CUT_FACTOR * usual + 1))
    sizes = sum(sizes_of(scene[len(scene) // 2], len(scene), job) for scene in scenes)
    pairs = [pair for scene in scenes for pair in pairwise(scene)]
    return np.asarray(sizes + CHANGE_COST * sizes_of_change(pairs, job))


def shares_of(sizes: Array, budget: int) -> Array:
    """Each group's share of the budget, at the lam where all of them together fill it."""
    found = size_at(sizes, lam_at(sizes.sum(axis=0), budget))
    return np.asarray(found / found.sum())
