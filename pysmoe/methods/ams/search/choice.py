"""What it takes to choose between kernels and detail by J: for a picture, and for each tree."""

import math
from dataclasses import replace

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.writer import WithDetail
from pysmoe.control.options import LEAST_LAM, Options
from pysmoe.methods.ams import decoder
from pysmoe.methods.ams.kernels_encoder import KernelsEncoder
from pysmoe.methods.ams.revised.picture import RevisedPicture
from pysmoe.methods.ams.search import detailed
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import reduce
from pysmoe.picture.grid import Axis, Grid
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Picture

LOG_TREE, TREE = 6, 64  # both revisions code squares of this side
# Kernels alone are tried only where they may win: in a drawing, and where a tree or the whole
# payload has fewer bytes than this.
FEW_TREE_BYTES, FEW_BYTES = 45, 200
# A drawing has sharp marks on blank paper. A run of RUN pixels looks like that if the median
# difference between neighbours is at most BLANK_SHARE of the largest. A picture counts as a drawing
# if such runs hold DRAWN_SHARE of its contrast.
RUN, BLANK_SHARE, DRAWN_SHARE = 16, 0.06, 0.4
# Kernels alone and detail are first compared on a sample: SAMPLED_SHARE of the trees, and at least
# LEAST_SAMPLED. From a single tree, the ratio of their two J could be off by SAMPLE_DOUBT.
SAMPLED_SHARE, LEAST_SAMPLED, SAMPLE_DOUBT = 1 / 50, 6, 0.2
# A small sample says too little about trees that are nearly empty, with fewer bytes than this.
EMPTY_TREE_BYTES = 20
CELL = 4  # pixels a side, for each weight
STRIP_PIXELS = 1 << 20
KERNEL_BITS = 2.5  # roughly what a kernel costs, if a block without any costs 1


def read(payload: bytes, pixels: Array, job: Job) -> Picture:
    height, width, channels = pixels.shape
    header = Header(0, 1 + isinstance(payload, WithDetail), width, height, channels)
    return decoder.read(payload, header, job)


def _tree_sums(plane: Array) -> Array:
    for axis in 0, 1:
        plane = np.add.reduceat(plane, range(0, plane.shape[axis], TREE), axis, dtype=float)
    return plane


def tree_errors(drawn: Picture, pixels: Array, job: Job, weights: Array | None = None) -> Array:
    """The D of each tree, as a decoder returns the pixels. Any weights are those of the cells."""
    height, width, _ = pixels.shape
    rows, sums = TREE * max(STRIP_PIXELS // (TREE * width), 1), []
    for top in range(0, height, rows):
        strip = pixels[top : top + rows]
        levels = drawn.render(Grid(Axis(width), Axis(len(strip), top)), job).to_rgb().clip(0, 255)
        levels = levels.round() if pixels.dtype == np.uint8 else levels
        errors = np.square(levels - strip).mean(axis=2)
        if weights is not None:
            errors *= weights[
                np.ix_(np.arange(top, top + len(strip)) // CELL, np.arange(width) // CELL)
            ]
        sums.append(_tree_sums(errors))
    return np.concatenate(sums)


def cost_of(
    payload: bytes, pixels: Array, lam: float, job: Job, weights: Array | None = None
) -> float:
    """J, in bits."""
    with job.part(1, 1):
        errors = tree_errors(read(payload, pixels, job), pixels, job, weights)
    return float(errors.sum()) / lam + 8 * len(payload)


def tree_grid(pixels: Array) -> tuple[int, int]:
    return ceil_div(pixels.shape[0], TREE), ceil_div(pixels.shape[1], TREE)


def _steps_in(plane: Array) -> Array:
    """From each pixel to the next, in every fourth row."""
    some = plane[::4].astype(np.float32)
    return np.abs(np.diff(some, axis=1, append=some[:, -1:]))


def _contrast(steps: Array, lam: float) -> Array:
    """Roughly in proportion to the bits that it takes."""
    return np.log1p(np.square(steps) / (8 * lam))


def is_drawn(pixels: Array, lam: float) -> bool:
    """Whether most of the picture's contrast lies beside blank paper, as in text and charts."""
    every = 1 + pixels.size // (3 * STRIP_PIXELS)
    plane = pixels[..., pixels.shape[2] // 2]
    steps = np.concatenate([_steps_in(way[::every]).ravel() for way in (plane, plane.T)])
    runs = np.sort(np.pad(steps, (0, -len(steps) % RUN)).reshape(-1, RUN))
    contrast = _contrast(runs, lam).sum(axis=1)
    is_blank = runs[:, RUN // 2 - 1] <= BLANK_SHARE * runs[:, -1]
    return bool(contrast[is_blank].sum() >= DRAWN_SHARE * contrast.sum())


def _sample(pixels: Array, lam: float, count: int) -> Array:
    """Trees in a line, each as likely to be picked as its share of the bits is large."""
    height, width, channels = pixels.shape
    busy = _contrast(_steps_in(pixels[..., channels // 2]), lam)
    for axis, side in (1, TREE), (0, TREE // 4):
        busy = np.add.reduceat(busy, range(0, busy.shape[axis], side), axis)
    # They are lined up from calm to busy, so that each kind gets its share.
    order = np.argsort(busy, axis=None, kind="stable")
    ends = np.cumsum(busy.ravel()[order] + 1.0, dtype=float)
    picked = order[np.searchsorted(ends, (np.arange(count) + 0.5) / count * ends[-1])]
    trees = []
    for row, column in zip(*np.divmod(picked, busy.shape[1]), strict=True):
        top, left = max(min(row * TREE, height - TREE), 0), max(min(column * TREE, width - TREE), 0)
        trees.append(pixels[top : top + TREE, left : left + TREE])
    return np.concatenate(trees, axis=int(width >= TREE))


def _sampled_ratio(sample: Array, lam: float, options: Options, job: Job) -> float:
    """The J with detail, over that of kernels alone."""
    options = replace(options, tune="psnr", weights=None)
    alone = KernelsEncoder(sample, options, job).at(max(lam, LEAST_LAM))
    kernels = detailed.kernels_for(sample, lam, options, job)
    both = detailed.encode(sample, kernels, detailed.wish_for(kernels, lam, lam, options), job)
    return cost_of(both, sample, lam, job) / cost_of(alone, sample, lam, job)


def kernels_may_win(pixels: Array, lam: float, size: int, options: Options, job: Job) -> bool:
    """Against a payload with detail that has `size` bytes. A search for them takes far longer."""
    trees = math.prod(tree_grid(pixels))
    if size >= max(FEW_TREE_BYTES * trees, FEW_BYTES) and not is_drawn(pixels, lam):
        return False
    count = max(round(SAMPLED_SHARE * trees), LEAST_SAMPLED)
    if trees <= 3 * count or (count == LEAST_SAMPLED and size < EMPTY_TREE_BYTES * trees):
        return True
    with job.part(0, 0):
        ratio = _sampled_ratio(_sample(pixels, lam, count), lam, options, job)
    return ratio > 1 - SAMPLE_DOUBT / math.sqrt(count)


def tree_costs(alone: bytes, pixels: Array, lam: float, job: Job) -> Array:
    """The J of each tree with kernels alone, in bits. Its bits are guessed from its blocks."""
    drawn = read(alone, pixels, job)
    assert isinstance(drawn, RevisedPicture)
    errors = tree_errors(drawn, pixels, job)
    items = np.zeros_like(errors)
    for plane in drawn.planes:
        blocks, shift = plane.content.blocks, LOG_TREE - plane.header.halved
        np.add.at(
            items, (blocks["y"] >> shift, blocks["x"] >> shift), 1 + KERNEL_BITS * blocks["count"]
        )
    return np.asarray(errors / lam + 8 * len(alone) * items / items.sum())


def flattened(pixels: Array, trees: Array) -> Array:
    """A copy, with each of the marked trees at its mean colour. Kernels then pass over them."""
    flat, means = pixels.copy(), reduce(pixels, LOG_TREE)
    for row, column in np.argwhere(trees):
        flat[row * TREE : (row + 1) * TREE, column * TREE : (column + 1) * TREE] = means[
            row, column
        ]
    return flat
