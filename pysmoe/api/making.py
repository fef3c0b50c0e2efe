"""Handing a still picture to libsmoe's encoder, which makes files, placeholders and packets."""

from dataclasses import replace
from typing import Any, NamedTuple

from pysmoe import methods
from pysmoe._core import drawing, encoder
from pysmoe._core.job import Job
from pysmoe._core.writer import PythonWriter
from pysmoe.api.importance import Importance, take_importance
from pysmoe.api.rendering import source_of
from pysmoe.api.source import Source
from pysmoe.control.options import TUNES, Options
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import Header, Tag
from pysmoe.stream.payload import Fitter


class Made(NamedTuple):
    data: bytes
    # Mean squared errors, or 0 if they were not measured.
    colour_error: float
    alpha_error: float
    follows_budget: bool


def _entry_for(name: str, options: Options, job: Job) -> int | PythonWriter:
    """The method's number in libsmoe's table, or an entry that calls back into Python."""
    if not (entry := methods.METHODS[name]).has_fitter:
        return entry.number
    method = methods.named(name)

    def read(payload: bytes, revision: int, shape: tuple[int, int, int]) -> drawing.Source:
        height, width, channels = shape
        header = Header(entry.number, revision, width, height, channels)
        return source_of(method.read(payload, header, job), (), job)

    def new_fitter(pixels: Array, tune: int, **fields: Any) -> Fitter:
        return method.fitter(pixels, replace(options, tune=TUNES[tune], **fields), job)

    return PythonWriter(
        entry.number,
        new_fitter,
        read,
        meets_budget=entry.meets_budget,
        closes_gaps=entry.closes_gaps,
        may_add_detail=entry.takes_detail,
    )


def make(
    product: int,
    source: Source,
    options: Options,
    job: Job,
    *,
    method: str = "sparse",
    importance: Importance = None,
    progressive: bool = False,
    **more: Any,
) -> Made:
    """The options' budget is for the whole product. Raises BudgetError if it is too small."""
    with job.part(0, 0):
        weights = take_importance(importance, source, options, job, more.get("error", 0))
    with job.part(0, 1):
        return Made(
            *encoder.make(
                product,
                source.samples,
                source.layout.units,
                _entry_for(method, options, job),
                job,
                lam=options.lam,
                max_bytes=options.budget,
                tune=TUNES.index(options.tune),
                effort=options.effort,
                seed=options.seed,
                importance=weights,
                progressive=progressive,
                detail=options.detail,
                layout=source.layout.flags,
                icc_profile=source.chunks.get(Tag.ICC_PROFILE, b""),
                exif=source.chunks.get(Tag.EXIF, b""),
                **more,
            )
        )
