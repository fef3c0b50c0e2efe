"""What each effort spends on a picture."""

import math
from typing import NamedTuple

from pysmoe.methods.sparse.settings import Settings
from pysmoe.stream.container import Kind


class Effort(NamedTuple):
    sweeps: int
    trials: int  # of moves, in a visit to a kernel
    # Tried in a sweep, for each kernel. A short anneal has few sweeps to find them in.
    births: float
    warm_up: float  # the part of the sweeps in which lam falls to its value
    # Lam starts this much higher, so that large kernels settle before small ones stand in for them.
    first_lam_factor: float
    # A scale of a large picture is left out of the fit if it and the finer ones hold less than this
    # share of the size (training/sparse_estimate.py).
    least_share: float
    heat: float = 6  # the first temperature, in bits: more escapes more local minima, given time


# From training/sparse_search.py.
EFFORTS = (
    Effort(4, 22, 1.7, 0.25, 8, 0.05),
    Effort(9, 24, 1.6, 0.2, 8, 0.05),
    Effort(16, 24, 1.3, 0.15, 15, 0.05),
    Effort(29, 26, 1.0, 0.15, 30, 0.05, heat=8),
    Effort(50, 28, 0.8, 0.12, 30, 0.05),
    Effort(88, 28, 0.7, 0.1, 30, 0.05),
    Effort(145, 28, 0.7, 0.1, 30, 0.02),
    Effort(245, 28, 0.7, 0.1, 30, 0.02),
    Effort(420, 28, 0.7, 0.1, 30, 0.02),
    Effort(760, 28, 0.7, 0.1, 30, 0.02),
)

# A smaller picture gets more sweeps, up to a limit: they are quick, and each kernel counts more.
USUAL_PIXELS, MAX_SWEEP_FACTOR = 1 << 18, 2.5
# A light field of many kernels gets fewer: each is tried on all fitted views.
USUAL_FIELD_BYTES, LEAST_SWEEP_FACTOR = 5000, 0.35
# A kernel that moves has more ways to be wrong. It gets longer and hotter visits, and fewer.
MOVING_SWEEPS, MOVING_TRIALS, MOVING_BIRTHS, MOVING_HEAT = 0.6, 1.5, 1.4, 1.5


def effort_for(number: int, settings: Settings, pictures: int, size: float) -> Effort:
    """For so many fitted views or frames, and a payload of about this size."""
    effort, pixels = EFFORTS[number], pictures * settings.width * settings.height
    factor = min(max(math.sqrt(USUAL_PIXELS / pixels), 1), MAX_SWEEP_FACTOR)
    if settings.kind == Kind.LIGHT_FIELD:
        factor *= min(max(math.sqrt(USUAL_FIELD_BYTES / size), LEAST_SWEEP_FACTOR), 1)
    if settings.kind != Kind.IMAGE:
        factor *= MOVING_SWEEPS
        effort = effort._replace(
            trials=int(effort.trials * MOVING_TRIALS),
            births=effort.births * MOVING_BIRTHS,
            heat=effort.heat * MOVING_HEAT,
        )
    return effort._replace(sweeps=max(int(effort.sweeps * factor), EFFORTS[0].sweeps + number))
