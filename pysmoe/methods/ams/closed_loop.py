"""Efforts 1 to 9: every decision is made on the quantised error and the coder's own bits."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pysmoe._core.ams import BLOCK_SIZES, MAX_OVERLAP, UNIT
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams import tree
from pysmoe.methods.ams.header import STEP_INDICES, Lattice, PlaneHeader, expert_step
from pysmoe.methods.ams.priors import REVISION, starting_models, trained_priors
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

# A 4:2:0 sample's error shows in four pixels of its plane of the picture.
CHROMA_WEIGHT = 4


class Effort(NamedTuple):
    trials: int  # windows tried in one local search around a kernel
    patience: int  # kernels added in vain before a block stops growing
    passes: int  # of refinement, against the error of the blended picture
    rounds: int  # of births, deaths and annealing, for each block in each pass


EFFORTS = {
    1: Effort(3, 1, 0, 0),
    2: Effort(4, 1, 1, 0),
    3: Effort(6, 1, 1, 1),
    4: Effort(7, 2, 2, 1),
    5: Effort(12, 2, 2, 4),
    6: Effort(16, 2, 3, 6),
    7: Effort(20, 3, 4, 8),
    8: Effort(30, 3, 6, 12),
    9: Effort(48, 4, 10, 20),
}


class Tuning(NamedTuple):
    """The header that gave the least J on the training pictures (training/ams.py)."""

    overlap: int
    positions_16: int
    positions_32: int
    positions_64: int
    angles: int
    mean_step: int  # in 16ths of sqrt(lam), for a lone kernel of a 16 x 16 block
    slope_step: int


LUMA = Tuning(1, 7, 10, 20, 4, 4, 4)
CHROMA = Tuning(2, 7, 12, 12, 3, 3, 5)
# What high efforts try on each plane, up and down: the overlap, the lattice, and the steps.
VARIANTS = Tuning(1, 0, 0, 0, 0, 0, 0), Tuning(0, 1, 2, 4, 1, 0, 0), Tuning(0, 0, 0, 0, 0, 1, 1)
LEAST_EFFORT_FOR_VARIANTS = 7  # each variant costs a fit of the whole plane
VARIANT_EFFORT = 3  # of those fits: more ranks them more surely, and takes longer
# Above each lam, the overlap grows by so many pixels. Flatter pictures show their block borders
# more, and the blur of a wider overlap costs them little.
EXTRA_OVERLAPS = {400: 1, 3200: 2}


def plane_header(lam: float, tuning: Tuning) -> PlaneHeader:
    def step_index(sixteenths: int) -> int:
        wanted = sixteenths / 16 * math.sqrt(lam) * UNIT
        return min(range(STEP_INDICES), key=lambda index: abs(expert_step(index) - wanted))

    positions = tuning.positions_16, tuning.positions_32, tuning.positions_64
    steps = step_index(tuning.mean_step), step_index(tuning.slope_step)
    extra = sum(pixels for above, pixels in EXTRA_OVERLAPS.items() if lam > above)
    overlap = min(tuning.overlap + extra, MAX_OVERLAP)
    return PlaneHeader(overlap, (0, 0, 0), Lattice(positions, tuning.angles, *steps))


def plane_lam(lam: float, chroma: bool) -> float:
    return lam / CHROMA_WEIGHT if chroma else lam


def _compact_models(chroma: bool) -> Array:
    return starting_models(trained_priors(REVISION), chroma, compact=True)


def fit_plane(
    pixels: Array,
    chroma: bool,
    header: PlaneHeader,
    lam: float,
    effort: Effort,
    seed: int,
    job: Job,
) -> Array:
    """The blocks of a plane, in coding order."""
    height, width = pixels.shape
    plane = header.plane(height, width, chroma)
    models = _compact_models(chroma)
    steps = len(BLOCK_SIZES) + effort.passes
    level_blocks = []

    def fit(level: int, ceilings: Array) -> Array:
        with job.part(level / steps, (level + 1) / steps):
            costs, blocks = plane.search(pixels, level, ceilings, lam, seed, models, effort, job)
        level_blocks.append(blocks)
        return costs

    blocks = tree.gather(tree.choose_blocks(height, width, fit), level_blocks)
    blocks = blocks[tree.coding_order(blocks)]
    for step in range(len(BLOCK_SIZES), steps):
        models = _compact_models(chroma)
        plane.code(Coder(), models, blocks)  # adapts the prices to this picture
        with job.part(step / steps, (step + 1) / steps):
            plane.refine(pixels, blocks, lam, seed ^ step, models, effort, job)
    return blocks


def true_cost(pixels: Array, chroma: bool, header: PlaneHeader, blocks: Array, lam: float) -> float:
    """J, from the decoded plane and the written bytes."""
    height, width = pixels.shape
    plane, decoded, coder = header.plane(height, width, chroma), np.zeros_like(pixels), Coder()
    plane.render(blocks, Grid.whole(width, height), decoded, Job(threads=1))
    plane.code(coder, _compact_models(chroma), blocks)
    return float(np.sum((decoded - pixels) ** 2, dtype=float)) + lam * 8 * len(coder.finish())


def choose_header(
    pixels: Array, chroma: bool, lam: float, effort: int, seed: int, job: Job
) -> PlaneHeader:
    """The trained header, or at high efforts whichever variant of it suits this plane."""
    best = CHROMA if chroma else LUMA
    if effort < LEAST_EFFORT_FOR_VARIANTS:
        return plane_header(lam, best)

    @cache
    def cost(tuning: Tuning) -> float:
        header = plane_header(lam, tuning)
        with job.part(0, 0):
            blocks = fit_plane(pixels, chroma, header, lam, EFFORTS[VARIANT_EFFORT], seed, job)
        return true_cost(pixels, chroma, header, blocks, lam)

    for change in VARIANTS:
        variants = [
            Tuning(*(v + sign * c for v, c in zip(best, change, strict=True)))
            for sign in (0, 1, -1)
        ]
        best = min(variants, key=cost)
    return plane_header(lam, best)
