"""From pixels and options to the annealer's problem."""

import math

import numpy as np

from pysmoe._core.annealer import Annealer
from pysmoe._core.job import Job
from pysmoe._core.sparse import MOTION_STEPS
from pysmoe.control.options import Options
from pysmoe.methods.sparse.effort import EFFORTS, effort_for
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.methods.sparse.schedule import Anneal, Plan, step_for
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.ssim import CHROMA_IMPORTANCE, SsimAim
from pysmoe.methods.sparse.stream import SPACES
from pysmoe.methods.sparse.target import Target, sequence_target, still_target
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import Planes
from pysmoe.stream.payload import Views

FINEST_RADIUS_PER_ROOT_LAM = 0.085  # smaller kernels could hardly ever pay for their bits
COARSEST_RADIUS = 320
FINE_SKETCH_BPP = 0.3  # above it, kernels are so dense that a finer sketch pays for its time
# How far one step of the finest kernels' motion takes them from the first view to the last.
MOTION_TRAVEL = 1.5
# A canvas this large goes by the effort's least share, and a smaller one by less: halving it saves
# less. A small one is never halved.
LARGE_SAMPLES, LEAST_SAMPLES = 1 << 23, 1 << 16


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


def _target_for(
    views: Views, options: Options, job: Job
) -> tuple[Target, SizeEstimate, SsimAim | None]:
    pixels = views.pixels
    if pixels.ndim > 3:
        target = sequence_target(views, options.effort, job)
        first = Planes(target.planes[0], SPACES[pixels.shape[-1]]).to_rgb()
        return target, SizeEstimate(first), None
    if options.tune == "ssim":  # which looks at the finest scale
        target = still_target(pixels, 0)
        aim = SsimAim(target.planes[0])
        target = target._replace(emphasis=aim.emphasis, chroma_importance=CHROMA_IMPORTANCE)
        return target, SizeEstimate(pixels, aim.emphasis), aim
    estimate = SizeEstimate(pixels)
    shares = estimate.fine_shares(_lam_of_one_view(estimate, options, 1))
    return still_target(pixels, _choose_shift(pixels, shares, options.effort)), estimate, None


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
