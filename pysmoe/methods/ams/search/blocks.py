"""One plane's search: every decision is made on the quantised error and the coder's own bits."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from pysmoe._core import revised as core
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams import tree
from pysmoe.methods.ams.revised.header import RAMPS, STEP_INDICES, PlaneHeader, step_of
from pysmoe.methods.ams.revised.plane import BLOCK_SIZES, Content, RevisedPlane
from pysmoe.methods.ams.revised.priors import starting_models
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import halve

# A 4:2:0 sample's error shows in four pixels of the picture.
HALVED_WEIGHT = 4

# HEAT was fitted by training/ams.py. The other three were set by judgement, and that script can
# look for better values.
STEP_PER_ROOT_LAM = 3.2  # of one pixel's mean
SPLIT_BITS = 8.0  # a block is not split if its error about its mean is below lam times this
HEAT = 4.0  # in bits, at the start of each stage
# The softness is chosen before the blocks are refined, and blending pays more after that. So this
# part of the error is forgiven for each step of softness.
SOFTNESS_CREDIT = 0.05

STEPS = np.array([step_of(index) for index in range(STEP_INDICES)])
USUAL_SOFTNESS = 4
LEVEL_SHARES = (0, 0.01, 0.03, 0.05, 0.17, 0.35, 0.5, 0.6)  # of the time; refining takes the rest


class Effort(NamedTuple):
    trials: int  # windows tried on one visit to a kernel
    rounds: int  # of births and visits, as a candidate block grows
    passes: int  # of refinement, against the error of the blended picture


EFFORTS = {
    1: Effort(5, 2, 1),
    2: Effort(8, 2, 2),
    3: Effort(11, 2, 3),
    4: Effort(14, 3, 3),
    5: Effort(20, 3, 4),
    6: Effort(26, 4, 6),
    7: Effort(40, 6, 9),
    8: Effort(64, 8, 14),
    9: Effort(100, 12, 22),
}
ROUNDS_IN_A_PASS = 2
# Thumbnails come in thousands. Up to the default effort, a picture with fewer pixels than this gets
# a shorter search, in proportion to its side.
USUAL_PIXELS, LEAST_SEARCH, DEFAULT_EFFORT = 448**2, 0.55, 5


class Wish(NamedTuple):
    lam: float
    step_lam: float  # the lam that the quantiser's steps suit. It is usually the same.
    effort: int
    seed: int


class Search(NamedTuple):
    """The settings for one call of the C search."""

    lam: float
    seed: int
    trials: int
    rounds: int
    heat: float


def effort_for(number: int, pixels: int) -> Effort:
    if number > DEFAULT_EFFORT:
        return EFFORTS[number]
    share = min(max(math.sqrt(pixels / USUAL_PIXELS), LEAST_SEARCH), 1)
    counts = zip(EFFORTS[number], EFFORTS[1], strict=True)
    return Effort(*(max(math.ceil(share * count), least) for count, least in counts))


def step_index_for(lam: float) -> int:
    wanted = STEP_PER_ROOT_LAM * math.sqrt(lam) * core.UNIT
    return int(np.abs(STEPS - wanted).argmin())


def _worth_splitting(pixels: Array, lam: float) -> list[Array]:
    """For each level above the first, a mask of the blocks whose quarters are candidates."""
    sums, squares, masks = pixels, np.square(pixels), []
    for size in BLOCK_SIZES[1:]:
        sums, squares = (tree.sum_quarters(each).astype(float) for each in (sums, squares))
        sides = (np.minimum(size, n - np.arange(0, n, size)) for n in pixels.shape)
        masks.append(squares - sums**2 / np.outer(*sides) > SPLIT_BITS * lam)
    return masks


def _candidates(level: int, wanted: Array) -> Content:
    rows, columns = np.nonzero(wanted)
    blocks, room = np.zeros(len(rows), core.BLOCK), core.KERNEL_ROOM[level]
    blocks["x"], blocks["y"], blocks["level"] = columns << level, rows << level, level
    blocks["first"] = room * np.arange(len(blocks))
    return Content(blocks, np.zeros(room * len(blocks), core.KERNEL))


def _grow(plane: core.Plane, pixels: Array, models: Array, search: Search, job: Job) -> Content:
    """The partition of least J, from blocks that are each fitted on their own."""
    splittable = _worth_splitting(pixels, search.lam)
    levels: list[tuple[Array, Content]] = []

    def fit(level: int, ceilings: Array) -> Array:
        is_largest = level == len(splittable)
        wanted = ceilings > -np.inf if is_largest else tree.quarters_of(splittable[level], ceilings)
        levels.append((wanted, candidates := _candidates(level, wanted)))
        costs = np.full(ceilings.shape, np.inf, np.float32)
        if wanted.any():
            with job.part(*LEVEL_SHARES[level : level + 2]):
                costs[wanted] = plane.grow(
                    pixels, candidates, ceilings[wanted].astype(float), models, search, job
                )
        return costs

    chosen = tree.choose_blocks(pixels.shape, BLOCK_SIZES, fit)
    parts, earlier_kernels = [], 0
    for mask, (wanted, (blocks, kernels)) in zip(chosen, levels, strict=True):
        parts.append(blocks[mask[wanted]])
        parts[-1]["first"] += earlier_kernels
        earlier_kernels += len(kernels)
    blocks = np.concatenate(parts)
    kernels = np.concatenate([content.kernels for _, content in levels])
    return Content(blocks[tree.coding_order(blocks, BLOCK_SIZES)], kernels)


def _choose_softness(plane: RevisedPlane, pixels: Array, job: Job) -> RevisedPlane:
    """The deblocking: how far blocks blend, from not at all for text to widely at low rates."""

    def with_softness(softness: int) -> RevisedPlane:
        return replace(plane, header=plane.header._replace(softness=softness))

    @cache
    def error(softness: int) -> float:
        return with_softness(softness).error(pixels, job) * (1 - SOFTNESS_CREDIT * softness)

    # The descent starts from the better of two. From one alone it could stall, since neighbouring
    # softnesses may have the same ramps at the few levels that a drawing uses.
    best = min(0, USUAL_SOFTNESS, key=error)
    for way in -1, 1:
        while 0 <= best + way < len(RAMPS) and error(best + way) < error(best):
            best += way
    return with_softness(best)


def fit_plane(whole: Array, chroma: bool, halved: bool, wish: Wish, job: Job) -> RevisedPlane:
    """Grow, blend and refine a plane's blocks. `whole` is at full size, with mid-grey at 0."""
    pixels, weight = (halve(whole), HALVED_WEIGHT) if halved else (whole, 1)
    lam = wish.lam / weight
    effort, shape = effort_for(wish.effort, whole.size), (whole.shape[0], whole.shape[1])
    header = PlaneHeader(halved, step_index_for(wish.step_lam / weight), USUAL_SOFTNESS)
    search = Search(lam, wish.seed, effort.trials, effort.rounds, HEAT)
    models = starting_models(chroma, header.step_index)
    content = _grow(header.plane(*shape), pixels, models, search, job)
    plane = _choose_softness(RevisedPlane(header, chroma, shape, content), pixels, job)
    shares = np.linspace(LEVEL_SHARES[-1], 1, effort.passes + 1)
    for number in range(effort.passes):
        heat = HEAT * (effort.passes - 1 - number) / effort.passes
        search = Search(lam, wish.seed ^ (number + 1), effort.trials, ROUNDS_IN_A_PASS, heat)
        models = plane.write(Coder())  # adapts the prices to this picture
        with job.part(*shares[number : number + 2]):
            plane.core.refine(pixels, content, models, search, job)
    return plane
