"""From pixels and options to the annealer's problem."""

import math

import numpy as np

from pysmoe._core import sparse as core
from pysmoe._core.job import Job
from pysmoe.arrays import Array
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.methods.sparse.schedule import Anneal, Plan, step_for
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.ssim import CHROMA_IMPORTANCE, SsimAim
from pysmoe.methods.sparse.stream import SPACES, trained_weights
from pysmoe.options import Options

SWEEPS = (8, 13, 24, 42, 66, 100, 170, 290, 500, 850)  # by effort
# A smaller picture gets more sweeps, up to a limit: they are quick, and each kernel counts more.
USUAL_PIXELS, MAX_SWEEP_FACTOR = 1 << 18, 2.5

FINEST_RADIUS_PER_ROOT_LAM = 0.1  # smaller kernels could hardly ever pay for their bits
COARSEST_RADIUS = 320
FINE_SKETCH_LAM = 40  # below it, kernels are so small that a finer sketch pays for its time


def choose_settings(planes: Array, lam: float) -> Settings:
    channels, height, width = planes.shape
    settings = Settings(width, height, channels)
    means = np.rint(planes.mean(axis=(1, 2), dtype=float)).clip(-128, 127)
    coarsest = settings.level_near(min(max(width, height) / 2, COARSEST_RADIUS))
    return settings._replace(
        finest=min(settings.level_near(FINEST_RADIUS_PER_ROOT_LAM * math.sqrt(lam)), coarsest),
        coarsest=coarsest,
        sketch_shift=max(1 if lam < FINE_SKETCH_LAM else 2, settings.sketch_shifts[0]),
        step=step_for(lam),
        background=(*map(int, means), 0, 0)[:3],
    )


def start_anneal(pixels: Array, options: Options, job: Job) -> Anneal:
    planes = SPACES[pixels.shape[-1]].split(pixels)
    aim = SsimAim(planes) if options.tune == "ssim" else None
    emphasis, chroma_importance = (aim.emphasis, CHROMA_IMPORTANCE) if aim else (None, 1)
    estimate = SizeEstimate(planes, emphasis)
    lam = options.lam if options.budget is None else estimate.lam_for(options.budget)
    factor = min(max(math.sqrt(USUAL_PIXELS / planes[0].size), 1), MAX_SWEEP_FACTOR)
    plan = Plan(int(SWEEPS[options.effort] * factor), lam, estimate.size_at(lam), options.budget)
    settings = choose_settings(planes, lam)
    annealer = core.Annealer(
        settings, planes, emphasis, chroma_importance, trained_weights(), options.seed
    )
    return Anneal(annealer, settings, plan, job, aim)


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    return start_anneal(pixels, options, job).run()
