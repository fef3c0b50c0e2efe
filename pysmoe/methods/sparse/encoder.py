"""From pixels and options to the annealer's problem."""

import math

import numpy as np

from pysmoe._core.annealer import Annealer
from pysmoe._core.job import Job
from pysmoe._core.sparse import MOTION_STEPS
from pysmoe.control.options import Options
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.methods.sparse.schedule import Anneal, Plan, step_for
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.ssim import CHROMA_IMPORTANCE, SsimAim
from pysmoe.methods.sparse.target import Target, target_of
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import Kind
from pysmoe.stream.payload import Views

SWEEPS = (8, 13, 24, 42, 66, 100, 170, 290, 500, 850)  # by effort
# A smaller picture gets more sweeps, up to a limit: they are quick, and each kernel counts more.
USUAL_PIXELS, MAX_SWEEP_FACTOR = 1 << 18, 2.5
# A light field of many kernels gets fewer: each is tried on all fitted views.
USUAL_FIELD_BYTES, LEAST_SWEEP_FACTOR = 5000, 0.35

FINEST_RADIUS_PER_ROOT_LAM = 0.1  # smaller kernels could hardly ever pay for their bits
COARSEST_RADIUS = 320
FINE_SKETCH_BPP = 0.3  # above it, kernels are so dense that a finer sketch pays for its time
# How far one step of the finest kernels' motion takes them from the first view to the last.
MOTION_TRAVEL = 1.5


def count_sweeps(target: Target, size: float, effort: int) -> int:
    factor = min(max(math.sqrt(USUAL_PIXELS / target.pictures[:, 0].size), 1), MAX_SWEEP_FACTOR)
    if target.settings.kind == Kind.LIGHT_FIELD:
        factor *= min(max(math.sqrt(USUAL_FIELD_BYTES / size), LEAST_SWEEP_FACTOR), 1)
    return max(int(SWEEPS[effort] * factor), SWEEPS[0] + effort)


def choose_settings(target: Target, plan: Plan) -> Settings:
    settings, lam = target.settings, plan.lam / plan.views
    dense = (
        8 * plan.expected_size
        > FINE_SKETCH_BPP * settings.width * settings.height * settings.frames
    )
    means = np.rint(target.pictures.mean(axis=(0, 2, 3), dtype=float)).clip(-128, 127)
    coarsest = settings.level_near(min(max(settings.width, settings.height) / 2, COARSEST_RADIUS))
    extent = max(settings.leading, default=1)
    motion_step = round(2 * math.log2(256 * MOTION_TRAVEL / extent))
    return settings._replace(
        finest=min(settings.level_near(FINEST_RADIUS_PER_ROOT_LAM * math.sqrt(lam)), coarsest),
        coarsest=coarsest,
        sketch_shift=max(1 if dense else 2, settings.sketch_shifts[0]),
        step=step_for(lam),
        background=(*map(int, means), 0, 0)[:3],
        motion_step=min(max(motion_step, MOTION_STEPS[0]), MOTION_STEPS[-1]),
    )


def start_anneal(views: Views, options: Options, job: Job) -> Anneal:
    target = target_of(views, options.effort, job)
    aim = SsimAim(target.planes[0]) if options.tune == "ssim" else None
    if aim:
        target = target._replace(emphasis=aim.emphasis, chroma_importance=CHROMA_IMPORTANCE)
    fitted, estimate = len(target.pictures), SizeEstimate(target.planes[0], target.emphasis)
    # Lam as it would be for one view. D is over all views, for which the fitted ones stand.
    lam = (
        options.lam / views.present.sum()
        if options.budget is None
        else estimate.lam_for(options.budget)
    )
    size = estimate.size_at(lam)
    plan = Plan(
        count_sweeps(target, size, options.effort), lam * fitted, size, options.budget, fitted
    )
    settings = choose_settings(target, plan)
    return Anneal(Annealer(settings, target, options.seed), settings, plan, job, aim)


def encode_views(views: Views, options: Options, job: Job) -> bytes:
    return start_anneal(views, options, job).run()


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    return encode_views(Views(pixels), options, job)
