"""From pixels and options to the annealer's problem."""

import math
from collections.abc import Callable

import numpy as np

from pysmoe._core.annealer import Annealer
from pysmoe._core.job import Job
from pysmoe._core.sparse import MOTION_STEPS
from pysmoe.control.options import Options
from pysmoe.methods.sparse.effort import EFFORTS, effort_for
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.methods.sparse.perceptual import PerceptualAim, viewing_shift
from pysmoe.methods.sparse.schedule import Aim, Anneal, Plan, step_for
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.ssim import SsimAim
from pysmoe.methods.sparse.target import Target, sequence_target, still_target
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, Planes, reduce
from pysmoe.stream.payload import Views

FINEST_RADIUS_PER_ROOT_LAM = 0.085  # smaller kernels could hardly ever pay for their bits
COARSEST_RADIUS = 320
FINE_SKETCH_BPP = 0.3  # above it, kernels are so dense that a finer sketch pays for its time
# How far one step of the finest kernels' motion takes them from the first view to the last.
MOTION_TRAVEL = 1.5
# A canvas this large goes by the effort's least share, and a smaller one by less: halving it saves
# less. A small one is never halved.
LARGE_SAMPLES, LEAST_SAMPLES = 1 << 23, 1 << 16
AIMS: dict[str, Callable[[Target], Aim]] = {"ssim": SsimAim, "perceptual": PerceptualAim}


def choose_settings(target: Target, plan: Plan) -> Settings:
    settings, lam = target.settings, plan.lam / plan.views
    dense = (
        8 * plan.expected_size
        > FINE_SKETCH_BPP * settings.width * settings.height * settings.frames
    )
    means = np.rint(target.pictures.mean(axis=(0, 2, 3), dtype=float)).clip(-128, 127)
    coarsest = settings.level_near(min(max(settings.width, settings.height) / 2, COARSEST_RADIUS))
    shifts = settings.sketch_shifts
    extent = max(settings.leading, default=1)
    motion_step = round(2 * math.log2(256 * MOTION_TRAVEL / extent))
    return settings._replace(
        finest=min(settings.level_near(FINEST_RADIUS_PER_ROOT_LAM * math.sqrt(lam)), coarsest),
        coarsest=coarsest,
        sketch_shift=min(
            max((1 if dense else 2) + (0 if dense else target.shift), shifts[0]), shifts[-1]
        ),
        step=step_for(lam),
        background=(*map(int, means), 0, 0)[:3],
        motion_step=min(max(motion_step, MOTION_STEPS[0]), MOTION_STEPS[-1]),
    )


def _choose_shift(pixels: Array, shares: Array, effort: int) -> int:
    """How often a still picture is halved before it is fitted."""
    samples = pixels[..., 0].size / 4 ** np.arange(len(shares))
    negligible = shares < EFFORTS[effort].least_share * np.minimum(samples / LARGE_SAMPLES, 1)
    return int(np.cumprod(negligible & (samples > LEAST_SAMPLES)).sum())


def _lam_of_one_view(estimate: SizeEstimate, options: Options, views: int) -> float:
    return options.lam / views if options.budget is None else estimate.lam_for(options.budget)


def _still_target(pixels: Array, options: Options) -> tuple[Target, SizeEstimate, Aim | None]:
    weights = options.importance
    if options.tune == "ssim":  # which looks at the finest scale
        shift = 0
    else:
        estimate = SizeEstimate(pixels, weights)
        lam = _lam_of_one_view(estimate, options, 1)
        if options.tune == "psnr":
            shift = _choose_shift(pixels, estimate.fine_shares(lam), options.effort)
            return still_target(pixels, shift).weighted(weights), estimate, None
        shift = viewing_shift(pixels, estimate.size_at(lam))
    aim = AIMS[options.tune](still_target(pixels, shift))
    target = aim.target.weighted(weights)
    assert target.emphasis is not None
    fitted = reduce(pixels, shift) if shift else pixels
    return target, SizeEstimate(fitted, 4**shift * target.emphasis[0] ** 2, target.discounts), aim


def _target_for(
    views: Views, options: Options, job: Job
) -> tuple[Target, SizeEstimate, Aim | None]:
    if views.pixels.ndim == 3:
        return _still_target(views.pixels, options)
    target = sequence_target(views, options.effort, job)
    first = Planes(target.planes[0], CENTRED[target.settings.channels]).to_rgb()
    return target, SizeEstimate(first), None


def start_anneal(views: Views, options: Options, job: Job) -> Anneal:
    target, estimate, aim = _target_for(views, options, job)
    # D is over all views, for which the fitted ones stand.
    lam, fitted = _lam_of_one_view(estimate, options, views.present.sum()), len(target.pictures)
    size = estimate.size_at(lam)
    effort = effort_for(options.effort, target.settings, fitted, size)
    plan = Plan(effort, lam * fitted, size, options.budget, fitted)
    settings = choose_settings(target, plan)
    return Anneal(Annealer(settings, options.seed), target, settings, plan, job, aim)


def encode_views(views: Views, options: Options, job: Job) -> bytes:
    return start_anneal(views, options, job).run()


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    return encode_views(Views(pixels), options, job)
