"""What it takes to choose between kernels and detail by J: for a picture, and for each tree."""

import math
from dataclasses import replace

import numpy as np

from pysmoe._core.detail import CELL, TREE, share_of_marks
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

LOG_TREE = TREE.bit_length() - 1  # kernels alone are coded in squares of that side too
# Kernels alone are tried only where they may win: in a drawing, and where a tree or the whole
# payload has fewer bytes than this.
FEW_TREE_BYTES, FEW_BYTES = 45, 200
DRAWN_SHARE = 0.4  # of its contrast lies in sharp marks on a calm ground, if a picture is a drawing
# Kernels alone and detail are first compared on a sample: SAMPLED_SHARE of the trees, and at least
# LEAST_SAMPLED. From a single tree, the ratio of their two J could be off by SAMPLE_DOUBT.
SAMPLED_SHARE, LEAST_SAMPLED, SAMPLE_DOUBT = 1 / 50, 6, 0.2
# A small sample says too little about trees that are nearly empty, with fewer bytes than this.
EMPTY_TREE_BYTES = 20
STRIP_PIXELS = 1 << 20
KERNEL_BITS = 2.5  # roughly what a kernel costs, if a block without any costs 1


def read(payload: bytes, pixels: Array, job: Job) -> Picture:
    height, width, channels = pixels.shape
    header = Header(0, 1 + isinstance(payload, WithDetail), width, height, channels)
    return decoder.read(payload, header, job)


def square_sums(plane: Array, side: int) -> Array:
    for axis in 1, 0:
        plane = np.add.reduceat(plane, range(0, plane.shape[axis], side), axis, dtype=float)
    return plane


def tree_errors(drawn: Picture, pixels: Array, job: Job, options: Options | None = None) -> Array:
    """The D of each tree, as a decoder returns the pixels, and as any options weigh them."""
    weights, shown = (options.weights, options.shown) if options else (None, None)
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
        if shown is not None:
            errors *= shown[top : top + rows]
        sums.append(square_sums(errors, TREE))
    return np.concatenate(sums)


def error_of(payload: bytes, pixels: Array, job: Job, options: Options | None = None) -> float:
    with job.part(1, 1):
        return float(tree_errors(read(payload, pixels, job), pixels, job, options).sum())


def cost_of(payload: bytes, pixels: Array, lam: float, job: Job) -> float:
    """J, in bits."""
    return error_of(payload, pixels, job) / lam + 8 * len(payload)


def tree_grid(pixels: Array) -> tuple[int, int]:
    return ceil_div(pixels.shape[0], TREE), ceil_div(pixels.shape[1], TREE)


def _steps_in(plane: Array) -> Array:
    """From each pixel to the next, in every fourth row."""
    some = plane[::4].astype(np.float32)
    return np.abs(np.diff(some, axis=1, append=some[:, -1:]))


def _contrast(steps: Array, lam: float) -> Array:
    """Roughly in proportion to the bits that it takes."""
    return np.log1p(np.square(steps) / (8 * lam))


def is_drawn(pixels: Array, share: float = DRAWN_SHARE) -> bool:
    return share_of_marks(pixels, detailed.units_of(pixels)) >= share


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
    options = replace(options, tune="psnr", weights=None, shown=None)
    alone = KernelsEncoder(sample, options, job).at(max(lam, LEAST_LAM))
    kernels = detailed.kernels_for(sample, lam, options, job)
    both = detailed.encode(sample, kernels, detailed.wish_for(kernels, lam, lam, options), job)
    return cost_of(both, sample, lam, job) / cost_of(alone, sample, lam, job)


def kernels_may_win(
    pixels: Array, lam: float, size: int, ink_share: float, options: Options, job: Job
) -> bool:
    """Against a payload with detail that has `size` bytes, and against any with ink, which has
    `ink_share` of that one's J. A search for them takes far longer.
    """
    trees = math.prod(tree_grid(pixels))
    if size >= max(FEW_TREE_BYTES * trees, FEW_BYTES) and not is_drawn(pixels):
        return False
    count = max(round(SAMPLED_SHARE * trees), LEAST_SAMPLED)
    if trees <= 3 * count or (count == LEAST_SAMPLED and size < EMPTY_TREE_BYTES * trees):
        return True
    with job.part(0, 0):
        ratio = _sampled_ratio(_sample(pixels, lam, count), lam, options, job)
    return ratio * min(ink_share, 1) > 1 - SAMPLE_DOUBT / math.sqrt(count)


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
