"""Fitting a light field, or a group of frames."""

from contextlib import suppress

from pysmoe._core.encoder import fit_views
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.methods.sparse.target import Target, path_target, sequence_targets
from pysmoe.stream.container import Kind, Reader
from pysmoe.stream.groups import NO_PATH
from pysmoe.stream.payload import Views


def _fit(target: Target, views: Views, options: Options, job: Job) -> bytes:
    has_room_for_path = views.revision and target.settings.kind == Kind.VIDEO
    has_light = target.staging and target.staging.light is not None
    start = NO_PATH if has_room_for_path and target.path is None and not has_light else b""
    budget = None if options.budget is None else options.budget - len(start)
    lam_of_one_view = options.lam / views.present.sum()
    payload = start + fit_views(target, lam_of_one_view, budget, options.effort, options.seed, job)
    if options.budget is not None and len(payload) > options.budget:
        raise BudgetError(len(payload))
    return payload


def size_of_path(views: Views, options: Options, job: Job) -> int:
    """The bytes that a staged group's path and light take at this lam."""
    target = path_target(views)
    assert target.staging
    if target.path is None and target.staging.light is None:
        return 0
    reader = Reader(fit_views(target, options.lam / len(views.pixels), 0, 0, 0, job))
    reader.sized()
    return reader.taken


def encode_views(views: Views, options: Options, job: Job) -> bytes:
    *with_path, plain = sequence_targets(views, options, job)
    for target in with_path:
        # A path can pass the budget by itself, and a decoder allows its kernels less work.
        with suppress(BudgetError, DecodeError):
            return _fit(target, views, options, job)
    return _fit(plain, views, options, job)
