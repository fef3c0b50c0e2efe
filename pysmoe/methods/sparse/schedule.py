"""The annealing schedule, and how it steers lam towards a budget."""

import math
from typing import NamedTuple, Protocol

from pysmoe._core.annealer import Annealer
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe._core.sparse import OCTAVE
from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.errors import BudgetError
from pysmoe.methods.sparse.effort import Effort
from pysmoe.methods.sparse.settings import Settings, nearest_step
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.methods.sparse.target import Target

BYTES_PER_KERNEL = 2.3
STEP_PER_ROOT_LAM = 0.42  # coarser colours cost fewer bits each, and need more kernels

# The constants below are from training/sparse_search.py.
LAST_TEMPERATURE = 0.6  # in bits
# During the warm-up, a picture of half the size is fitted, unless it is smaller than this.
LEAST_HALVED_SIDE = 32
# While the population grows, births are tried as if it had this part of its expected size.
GROWING_SIZE, LEAST_BIRTHS = 0.8, 24
SHORT_ANNEAL, COLD_SWEEPS = 40, 2
# Prices and the finest canvas go stale within a round. A long anneal can afford longer ones.
USUAL_ROUNDS, MOST_SWEEPS_A_ROUND = 16, 4
# The samples that a kernel's minor half-axis spans on the canvas that judges it: fewer is quicker,
# and less true. The last sweeps of a long anneal take twice the care.
RESOLUTION, COLD_RESOLUTION = 5, 10

# Steering starts so long after the warm-up. The colours' step is fixed before the end.
STEERING_DELAY, STEP_FREEZES = 0.1, 0.7
# The size lags behind lam, so steering adds this part of its last change. A surplus can be pruned
# at once, but a shortfall takes sweeps to fill, so lam answers that more strongly.
MOMENTUM, SHORTFALL_GAIN, SURPLUS_GAIN = 0.6, 0.8, 0.6
SURPLUS_PER_BIT_OF_TEMPERATURE, MOST_SURPLUS = 0.02, 1.04
FULL, PRUNABLE, MAX_CORRECTIONS, CORRECTION_GAIN = 0.965, 1.1, 40, 4
PRUNED_FILL = 0.998  # the least useful kernels are cheap, so pruning aims a little lower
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


class Aim(Protocol):
    """A tune other than "psnr": a target whose weighted error stands in for another measure."""

    @property
    def target(self) -> Target: ...

    @property
    def times(self) -> tuple[float, ...]:
        """When to update it, as parts of the anneal."""

    def update(self, picture: KernelPicture, job: Job) -> None:
        """Rewrite the target's planes for what the kernels now draw."""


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
        aim: Aim | None,
    ) -> None:
        self.annealer, self.settings, self.plan, self.job = annealer, settings, plan, job
        self.lam, self.aim = plan.lam, aim
        self.aim_times = list(aim.times) if aim else []
        self.next_target: Target | None = target
        annealer.set_target(
            target.halved() if min(target.planes.shape[2:]) >= LEAST_HALVED_SIDE else target
        )
        self.size = self._refresh()

    def run(self) -> bytes:
        effort, budget = self.plan.effort, self.plan.budget
        if budget is not None and budget < len(blank := self._blank()):
            raise BudgetError(len(blank))
        done, total = 0, effort.sweeps + COLD_SWEEPS
        longest = min(1 + effort.sweeps // USUAL_ROUNDS, MOST_SWEEPS_A_ROUND)
        while done < total:
            time = done / effort.sweeps  # 1 when the cooling ends
            growing = time < 2 * effort.warm_up and done < SHORT_ANNEAL
            count = 1 if growing or time >= 1 else min(longest, effort.sweeps - done)
            size = max(self.size, GROWING_SIZE * self.plan.expected_size if growing else 0)
            with self.job.part(done / total, (done := done + count) / total):
                temperature = self._temperature_at(time)
                lam_factor = effort.first_lam_factor ** max(1 - time / effort.warm_up, 0)
                self._sweep(temperature, self._births_for(size), count, lam_factor)
                if done < total:
                    self._prepare_round(time, temperature)
        with self.job.part(1, 1):
            return self._write() if budget is None else self._meet(budget)

    def _temperature_at(self, time: float) -> float:
        if time >= 1:
            return 0
        effort = self.plan.effort
        share = min(effort.sweeps / SHORT_ANNEAL, 1)  # a short anneal has no time to cool
        return share * (effort.heat + (LAST_TEMPERATURE - effort.heat) * time)

    def _prepare_round(self, time: float, temperature: float) -> None:
        budget, warm_up = self.plan.budget, self.plan.effort.warm_up
        if self.next_target is not None and time >= warm_up:
            self.annealer.set_target(self.next_target)
            self.next_target = None
        if self.aim and self.aim_times and time >= self.aim_times[0]:
            self.aim_times = [later for later in self.aim_times if later > time]
            self.aim.update(KernelPicture(self.settings, self.kernels), self.job)
        if budget is None or time < warm_up + STEERING_DELAY:
            self.size = self._refresh()
        else:
            size = budget * (1 + SURPLUS_PER_BIT_OF_TEMPERATURE * temperature)
            self._steer(size, may_requantise=time < STEP_FREEZES)

    def _births_for(self, size: float) -> int:
        return LEAST_BIRTHS + int(self.plan.effort.births * size / BYTES_PER_KERNEL)

    def _sweep(
        self, temperature: float, births: int, count: int = 1, lam_factor: float = 1
    ) -> None:
        effort = self.plan.effort
        careful = temperature == 0 and effort.sweeps >= SHORT_ANNEAL
        self.annealer.round(
            Round(
                self.lam * lam_factor,
                temperature / lam_factor,
                count,
                births,
                effort.trials,
                COLD_RESOLUTION if careful else RESOLUTION,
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

    def _prune_to(self, size: float) -> None:
        """Drop the least useful kernels. Some surplus may remain."""
        self.annealer.prune(math.ceil(len(self.kernels) * (1 - PRUNED_FILL * size / self.size)))

    def _steer(self, wanted: float, may_requantise: bool) -> None:
        before, self.size = self.size, self._refresh()
        ratio = max(self.size + MOMENTUM * (self.size - before), 1) / max(wanted, 1)
        self._scale_lam(ratio ** (SHORTFALL_GAIN if ratio < 1 else SURPLUS_GAIN))
        if self.size > MOST_SURPLUS * wanted:
            self._prune_to(MOST_SURPLUS * wanted)
            self.size = self._refresh()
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
                self._scale_lam((size / budget) ** CORRECTION_GAIN)
            elif size < PRUNABLE * budget + 8 or correction > MAX_CORRECTIONS // 2:
                self._prune_to(budget)
                continue
            else:
                self._scale_lam(size / max(budget, 1))
                self._prune_to(PRUNABLE * budget)
                self.size = self._refresh()
            self._requantise(tolerance=OCTAVE)
            self._sweep(CORRECTION_TEMPERATURE, self._births_for(size) if size <= budget else 0)
        while not best and len(self.kernels):
            self.annealer.prune(1 + len(self.kernels) // 8)
            if len(payload := self._write()) <= budget:
                best = payload
        return best or self._blank()
