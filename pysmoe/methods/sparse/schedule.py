"""The annealing schedule, and how it steers lam towards a budget."""

import math
from typing import NamedTuple

from pysmoe._core.annealer import Annealer
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe._core.sparse import OCTAVE
from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.errors import BudgetError
from pysmoe.methods.sparse.effort import Effort
from pysmoe.methods.sparse.settings import Settings, nearest_step
from pysmoe.methods.sparse.ssim import SsimAim
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.methods.sparse.target import Target
from pysmoe.picture.grid import Grid

BYTES_PER_KERNEL = 2.3
STEP_PER_ROOT_LAM = 0.42  # coarser colours cost fewer bits each, and need more kernels

# Temperatures are in bits. A hotter start escapes more local minima, given enough sweeps.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 5.5, 0.6
# Lam starts this much higher, so that large kernels settle before small ones can stand in for them.
# Until then, a picture of half the size is fitted.
FIRST_LAM_FACTOR, WARM_UP = 20, 0.1
LEAST_HALVED_SIDE = 32
BIRTHS_PER_KERNEL, LEAST_BIRTHS = 0.8, 24
SHORT_ANNEAL, COLD_SWEEPS = 40, 2
# Prices and the finest canvas go stale within a round. A long anneal can afford longer ones.
USUAL_ROUNDS, MOST_SWEEPS_A_ROUND = 16, 4
# The samples that a kernel's minor half-axis spans on the canvas that judges it: fewer is quicker,
# and less true. The last sweeps take twice the care.
RESOLUTION, COLD_RESOLUTION = 5, 10

# Steering starts once the population has settled. The colours' step is fixed before the end.
STEERING_STARTS, STEP_FREEZES = 0.2, 0.7
STEERING_GAIN, SURPLUS_PER_BIT_OF_TEMPERATURE = 0.6, 0.02
AIM_TIMES = 0.2, 0.5  # when the target for SSIM is brought up to date
FULL, PRUNABLE, MAX_CORRECTIONS = 0.965, 1.01, 40
BYTES_PER_PRUNED_KERNEL = 1.7  # the least useful ones are cheap
# Above 0, a sweep spares most large kernels, which are slow and hardly feel lam.
CORRECTION_TEMPERATURE = 0.01


class Round(NamedTuple):
    """As sparse_round in csrc/sparse/search/annealer.h, by name."""

    lam: float
    temperature: float
    sweeps: int
    births: int
    trials: int
    resolution: float


class Plan(NamedTuple):
    effort: Effort
    lam: float
    expected_size: float
    budget: int | None
    views: int  # that are fitted


def step_for(lam: float) -> int:
    return nearest_step(STEP_PER_ROOT_LAM * math.sqrt(lam))


class Anneal:
    """One run of the annealer, from no kernels to a payload."""

    def __init__(
        self,
        annealer: Annealer,
        target: Target,
        settings: Settings,
        plan: Plan,
        job: Job,
        aim: SsimAim | None,
    ) -> None:
        self.annealer, self.settings, self.plan, self.job = annealer, settings, plan, job
        self.lam, self.aim = plan.lam, aim
        self.aim_times = list(AIM_TIMES) if aim else []
        self.next_target: Target | None = target
        annealer.set_target(
            target.halved() if min(target.planes.shape[2:]) >= LEAST_HALVED_SIDE else target
        )
        self.size = self._refresh()

    def run(self) -> bytes:
        sweeps, budget = self.plan.effort.sweeps, self.plan.budget
        if budget is not None and budget < len(blank := self._blank()):
            raise BudgetError(len(blank))
        done, total = 0, sweeps + COLD_SWEEPS
        longest = min(1 + sweeps // USUAL_ROUNDS, MOST_SWEEPS_A_ROUND)
        while done < total:
            time = done / sweeps  # 1 when the cooling ends
            growing = time < 2 * WARM_UP and done < SHORT_ANNEAL
            count = 1 if growing or time >= 1 else min(longest, sweeps - done)
            with self.job.part(done / total, (done := done + count) / total):
                temperature = self._temperature_at(time)
                self._sweep(
                    FIRST_LAM_FACTOR ** max(1 - time / WARM_UP, 0), temperature, growing, count
                )
                if done < total:
                    self._prepare_round(time, temperature)
        with self.job.part(1, 1):
            return self._write() if budget is None else self._meet(budget)

    def _temperature_at(self, time: float) -> float:
        if time >= 1:
            return 0
        share = min(self.plan.effort.sweeps / SHORT_ANNEAL, 1)  # a short anneal has no time to cool
        return share * (FIRST_TEMPERATURE + (LAST_TEMPERATURE - FIRST_TEMPERATURE) * time)

    def _prepare_round(self, time: float, temperature: float) -> None:
        budget = self.plan.budget
        if self.next_target is not None and time >= WARM_UP:
            self.annealer.set_target(self.next_target)
            self.next_target = None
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

    def _sweep(self, lam_factor: float, temperature: float, growing: bool, count: int = 1) -> None:
        size = max(self.size, self.plan.expected_size / 2 if growing else 0)
        births = LEAST_BIRTHS + int(BIRTHS_PER_KERNEL * size / BYTES_PER_KERNEL)
        resolution = RESOLUTION if temperature else COLD_RESOLUTION
        self.annealer.round(
            Round(
                self.lam * lam_factor,
                temperature / lam_factor,
                count,
                births,
                self.plan.effort.trials,
                resolution,
            ),
            self.job,
        )

    def _refresh(self, redraw: bool = True) -> int:
        """Renew the annealer's prices, and return about the payload's size."""
        coder = Coder()
        with self.job.part(0, 0):
            self.kernels = self.annealer.refresh(coder, redraw, self.job)
        self.payload = coder.finish()
        return len(self.payload)

    def _write(self) -> bytes:
        self.size = self._refresh(redraw=False)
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
