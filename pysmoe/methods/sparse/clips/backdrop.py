"""Coding a take's mosaic as a still picture."""

from dataclasses import replace

import numpy as np

from pysmoe._core import encoder
from pysmoe._core.job import Job
from pysmoe.control.options import LEAST_LAM, Options
from pysmoe.methods import sparse
from pysmoe.methods.sparse.clips.mosaic import Mosaic, pixels_of
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import PLAIN_BYTES, Units
from pysmoe.stream import backdrops, container
from pysmoe.stream.container import Header
from pysmoe.stream.layout import Layout

CONTAINER_BYTES = 7  # that a file has at least, and a backdrop hasn't
# Detail is quick, and is taken if it beats the quickest kernels by this share of its size in J.
# It was chosen from a wide range of values that did equally well in training/sparse_clips.py.
QUICK_LEAD = 0.4


def _samples_of(mosaic: Mosaic, video: Header) -> tuple[Array, Units]:
    """A deep clip keeps its fractions of a grey level. Ink needs whole ones."""
    levels = pixels_of(mosaic.planes).clip(0, 255)
    if Layout.of(video).dtype == "uint8":
        return np.rint(levels).astype(np.uint8, order="C"), PLAIN_BYTES
    return np.ascontiguousarray(levels / 255, np.float32), Units("float32")


def _code(mosaic: Mosaic, video: Header, options: Options, job: Job, all_detail: bool) -> bytes:
    # The encoder scales a map so that its mean, weighted by itself, is 1.
    usual_share = float(np.square(mosaic.shown).sum() / mosaic.shown.sum())
    data, *_ = encoder.make(
        encoder.FILE,
        *_samples_of(mosaic, video),
        video.method,
        job,
        lam=options.lam / usual_share,
        max_bytes=None if options.budget is None else options.budget + CONTAINER_BYTES,
        tune=0,
        effort=options.effort,
        seed=options.seed,
        importance=np.ascontiguousarray(mosaic.shown, np.float32),
        progressive=False,
        layout=0,
        icc_profile=b"",
        exif=b"",
        detail=options.detail,
        all_detail=all_detail,
    )
    return backdrops.pack(*container.unpack(data))


def planes_of(coded: bytes, video: Header, job: Job) -> Array:
    return backdrops.draw(sparse, coded, video, None, job)


def _cost_of(coded: bytes, mosaic: Mosaic, video: Header, lam: float, job: Job) -> float:
    """J, in bytes."""
    drawn = planes_of(coded, video, job)
    error = (mosaic.shown * np.square(drawn - mosaic.planes[: len(drawn)])).sum()
    return len(coded) + float(error) / (8 * lam)


def for_one_frame(options: Options, frames: int) -> Options:
    """The clip's options as the functions here take them, for a backdrop in so many frames."""
    return replace(options, lam=max(options.lam / frames, LEAST_LAM), detail=True)


def as_detail(mosaic: Mosaic, video: Header, options: Options, job: Job) -> bytes:
    return _code(mosaic, video, options, job, all_detail=True)


def lead_of(detail: bytes, mosaic: Mosaic, video: Header, options: Options, job: Job) -> float:
    """The J that detail saves against kernels alone at this effort, as a share of its size."""
    kernels = _code(mosaic, video, replace(options, detail=False), job, all_detail=False)
    of_kernels, of_detail = (
        _cost_of(c, mosaic, video, options.lam, job) for c in (kernels, detail)
    )
    return (of_kernels - of_detail) / len(detail)


def code(mosaic: Mosaic, video: Header, options: Options, job: Job) -> bytes:
    """Raises BudgetError if it doesn't fit.

    Given a map, the still encoder only guesses whether detail is better. So this tries it first.
    """
    with job.part(0, 0):
        detail = as_detail(mosaic, video, options, job)
        if lead_of(detail, mosaic, video, replace(options, effort=0), job) > QUICK_LEAD:
            return detail
    return _code(mosaic, video, options, job, all_detail=False)
