"""What each effort spends on a picture."""

import math
from typing import NamedTuple

from pysmoe.methods.sparse.settings import Settings
from pysmoe.stream.container import Kind


class Effort(NamedTuple):
    sweeps: int
    trials: int  # of moves, in a visit to a kernel
    # A scale is left out of the fit if it and the finer ones hold less than this share of the size.
    least_share: float


EFFORTS = (
    Effort(4, 10, 0.03),
    Effort(9, 18, 0.01),
    Effort(16, 22, 0.005),
    Effort(30, 24, 0.003),
    Effort(52, 26, 0.003),
    Effort(86, 28, 0.003),
    Effort(145, 28, 0.001),
    Effort(245, 28, 0.001),
    Effort(420, 28, 0.001),
    Effort(760, 28, 0.001),
)

# A smaller picture gets more sweeps, up to a limit: they are quick, and each kernel counts more.
USUAL_PIXELS, MAX_SWEEP_FACTOR = 1 << 18, 2.5
# A light field of many kernels gets fewer: each is tried on all fitted views.
USUAL_FIELD_BYTES, LEAST_SWEEP_FACTOR = 5000, 0.35


def effort_for(number: int, settings: Settings, pictures: int, size: float) -> Effort:
    """For so many fitted views or frames, and a payload of about this size."""
    effort, pixels = EFFORTS[number], pictures * settings.width * settings.height
    factor = min(max(math.sqrt(USUAL_PIXELS / pixels), 1), MAX_SWEEP_FACTOR)
    if settings.kind == Kind.LIGHT_FIELD:
        factor *= min(max(math.sqrt(USUAL_FIELD_BYTES / size), LEAST_SWEEP_FACTOR), 1)
    return effort._replace(sweeps=max(int(effort.sweeps * factor), EFFORTS[0].sweeps + number))
