"""The annealing schedule, and how it steers lam towards a budget."""

import math
from typing import NamedTuple

from pysmoe._core.annealer import Annealer
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe._core.sparse import OCTAVE
from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.errors import BudgetError
from pysmoe.methods.sparse.settings import Settings, nearest_step
from pysmoe.methods.sparse.ssim import SsimAim
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.picture.grid import Grid

BYTES_PER_KERNEL = 2.3
STEP_PER_ROOT_LAM = 0.42  # coarser colours cost fewer bits each, and need more kernels

# Temperatures are in bits. A hotter start escapes more local minima, given enough sweeps.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 5.5, 0.9
# Lam starts this much higher, so that large kernels settle before small ones can stand in for them.
FIRST_LAM_FACTOR, WARM_UP = 20, 0.1
BIRTHS_PER_KERNEL, LEAST_BIRTHS, TRIALS = 0.8, 24, 12
SHORT_ANNEAL = 40  # sweeps
SWEEPS_PER_REFRESH = 6  # prices and the canvas go stale in between

# Steering starts once the population has settled. The colours' step is fixed before the end.
STEERING_STARTS, STEP_FREEZES = 0.2, 0.7
STEERING_GAIN, SURPLUS_PER_BIT_OF_TEMPERATURE = 0.6, 0.02
AIM_TIMES = 0.2, 0.5  # when the target for SSIM is brought up to date
FULL, PRUNABLE, MAX_CORRECTIONS = 0.965, 1.01, 40
BYTES_PER_PRUNED_KERNEL = 1.7  # the least useful ones are cheap
# Above 0, a sweep spares most large kernels, which are slow and hardly feel lam.
CORRECTION_TEMPERATURE = 0.01


class Plan(NamedTuple):
    sweeps: int
    lam: float
    expected_size: float
    budget: int | None
    views: int  # that are fitted


def step_for(lam: float) -> int:
    return nearest_step(STEP_PER_ROOT_LAM * math.sqrt(lam))


class Anneal:
    """One run of the annealer, from no kernels to a payload."""

    def __init__(
        self, annealer: Annealer, settings: Settings, plan: Plan, job: Job, aim: SsimAim | None
    ) -> None:
        self.annealer, self.settings, self.plan, self.job = annealer, settings, plan, job
        self.lam, self.aim = plan.lam, aim
        self.aim_times = list(AIM_TIMES) if aim else []
        self.size = self._refresh()

    def run(self) -> bytes:
        sweeps, budget = self.plan.sweeps, self.plan.budget
        if budget is not None and budget < len(blank := self._blank()):
            raise BudgetError(len(blank))
        cold = 2 + sweeps // 100
        for sweep in range(sweeps):
            with self.job.part(sweep / sweeps, (sweep + 1) / sweeps):
                self._advance(sweep, time=sweep / (sweeps - cold))
        with self.job.part(1, 1):
            return self._write() if budget is None else self._meet(budget)

    def _advance(self, sweep: int, time: float) -> None:
        """One sweep, at a `time` that is 1 when the cooling ends."""
        sweeps, budget = self.plan.sweeps, self.plan.budget
        temperature = (
            FIRST_TEMPERATURE + (LAST_TEMPERATURE - FIRST_TEMPERATURE) * time if time < 1 else 0
        )
        temperature *= min(sweeps / SHORT_ANNEAL, 1)  # a short anneal has no time to cool
        growing = time < 2 * WARM_UP and sweep < SHORT_ANNEAL
        self._sweep(FIRST_LAM_FACTOR ** max(1 - time / WARM_UP, 0), temperature, growing)
        changing_fast = growing or time >= 1 or sweeps < SHORT_ANNEAL
        if sweep + 1 == sweeps or (sweep % SWEEPS_PER_REFRESH and not changing_fast):
            return
        if self.aim and self.aim_times and time >= self.aim_times[0]:
            self.aim_times.pop(0)
            grid = Grid.whole(self.settings.width, self.settings.height)
            self.aim.update(
                KernelPicture(self.settings, self.kernels).render(grid, self.job).values[0]
            )
        if budget is None or time < STEERING_STARTS:
            self.size = self._refresh()
        else:
            size = 0.99 * budget * (1 + SURPLUS_PER_BIT_OF_TEMPERATURE * temperature)
            self._steer(size, may_requantise=time < STEP_FREEZES)

    def _sweep(self, lam_factor: float, temperature: float, growing: bool) -> None:
        size = max(self.size, self.plan.expected_size / 2 if growing else 0)
        births = LEAST_BIRTHS + int(BIRTHS_PER_KERNEL * size / BYTES_PER_KERNEL)
        self.annealer.sweep(
            self.lam * lam_factor, temperature / lam_factor, births, TRIALS, self.job
        )

    def _refresh(self) -> int:
        """Renew the annealer's prices, and return about the payload's size."""
        coder = Coder()
        with self.job.part(0, 0):
            self.kernels = self.annealer.refresh(coder, self.job)
        self.payload = coder.finish()
        return len(self.payload)

    def _write(self) -> bytes:
        self.size = self._refresh()
        if self.settings.finest in self.kernels["level"]:  # no level to leave out
            return self.payload
        return KernelPicture(self.settings, self.kernels).write(self.job)

    def _blank(self) -> bytes:
        """The smallest payload: the background alone."""
        settings = self.settings._replace(
            step=step_for(GREATEST_LAM), sketch_shift=self.settings.sketch_shifts[-1]
        )
        return KernelPicture(settings, self.kernels[:0]).write(self.job)

    def _scale_lam(self, factor: float) -> None:
        self.lam = min(max(self.lam * min(max(factor, 0.25), 4), LEAST_LAM), GREATEST_LAM)

    def _requantise(self, tolerance: int) -> None:
        if abs((step := step_for(self.lam / self.plan.views)) - self.settings.step) > tolerance:
            self.settings = self.settings._replace(step=step)
            self.annealer.set_step(self.settings.step)
            self.size = self._refresh()

    def _steer(self, wanted: float, may_requantise: bool) -> None:
        before, self.size = self.size, self._refresh()
        # The size lags behind lam, so aim from where it is heading.
        heading = self.size * self.size / max(before, 1)
        self._scale_lam((heading / max(wanted, 1)) ** STEERING_GAIN)
        if may_requantise:
            self._requantise(tolerance=OCTAVE // 8)

    def _meet(self, budget: int) -> bytes:
        """Sweeps and pruning, until the payload fills the budget or nothing more helps."""
        best = b""
        for correction in range(MAX_CORRECTIONS):
            size = len(payload := self._write())
            if size <= budget:
                best = max(payload, best, key=len)
                if size >= FULL * budget or self.lam == LEAST_LAM:
                    break
            if size > budget and (
                size < PRUNABLE * budget + 8 or correction > MAX_CORRECTIONS // 2
            ):
                self.annealer.prune(math.ceil((size - budget) / BYTES_PER_PRUNED_KERNEL))
                continue
            self._scale_lam((size / max(budget, 1)) ** 3)
            self._requantise(tolerance=OCTAVE)
            self._sweep(1, CORRECTION_TEMPERATURE, growing=False)
        while not best and len(self.kernels):
            self.annealer.prune(1 + len(self.kernels) // 8)
            if len(payload := self._write()) <= budget:
                best = payload
        return best or self._blank()
