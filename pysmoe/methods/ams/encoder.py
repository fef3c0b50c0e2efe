"""Effort 0 writes revision 0, as published, and the others revision 1."""

from dataclasses import replace
from functools import partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.ams.published import encoder as published
from pysmoe.methods.ams.revised import picture
from pysmoe.methods.ams.search import planes
from pysmoe.methods.ams.search.blocks import Wish
from pysmoe.methods.rate import Search, encode_at_rate
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header

LAM_FOR_QUALITY = 0.68  # times the first guess, which suits an encoder that leaves less error
TOLERATED_GAP = 1.5  # times the slack that ends a search


def _encode_at(
    pixels: Array, options: Options, job: Job, lam: float, step_lam: float | None = None
) -> bytes:
    if not options.effort:
        return published.encode(pixels, replace(options, lam=lam), job)
    return planes.encode(pixels, Wish(lam, step_lam or lam, options.effort, options.seed), job)


def _drawn(payload: bytes, like: Array, job: Job) -> Array:
    height, width, channels = like.shape
    with job.part(0, 0):
        read = picture.read(payload, Header(0, 1, width, height, channels), job)
        return read.render(Grid.whole(width, height), job).to_rgb().clip(0, 255)


def _close_gap(pixels: Array, options: Options, job: Job, search: Search) -> None:
    """Find payloads between two that lie far apart, though their lams are all but the same."""
    assert search.jump
    # In a picture of few grey levels, the quantiser's next step may suit them far better or worse.
    step_lam = search.jump.finer.lam
    search.run(partial(_encode_at, pixels, options, job, step_lam=step_lam), step_lam)
    if not search.jump or search.best.slack < TOLERATED_GAP * search.goal.close:
        return
    # In a regular pattern, all blocks change their minds at one lam. So only the picture's start is
    # coded from the original, and its rest from the coarser payload, which costs next to nothing.
    coarse = _drawn(search.jump.coarser.payload, pixels, job)
    order = np.arange(pixels[..., 0].size).reshape(*pixels.shape[:2], 1)

    def encode_start(lam: float, divisor: float) -> bytes:
        mixed = np.where(order * divisor < order.size, pixels, coarse)
        return _encode_at(mixed, options, job, lam, step_lam)

    # At the first lam the start may be too coarse, and at the second the rest may be too dear.
    for lam in search.jump.finer.lam, step_lam:
        if not search.is_close:
            search.run(partial(encode_start, lam), 2)


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    if options.quality is not None:
        options = replace(options, lam=LAM_FOR_QUALITY * options.lam)
    close_gap = partial(_close_gap, pixels, options, job) if options.effort else None
    encode_at = partial(_encode_at, pixels, options, job)
    return encode_at_rate(encode_at, options, pixels[..., 0].size, job, close_gap)
