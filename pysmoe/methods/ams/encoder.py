"""Choosing by J: kernels alone, detail over a few of them, each where it pays, or ink."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.writer import Search, WithDetail, payload_within
from pysmoe.control.options import LEAST_LAM, Options
from pysmoe.methods.ams.kernels_encoder import KernelsEncoder
from pysmoe.methods.ams.search import choice, detailed
from pysmoe.methods.ams.search.inked import InkEncoder, WithInk, ink_encoders
from pysmoe.picture.arrays import Array

# A search for a size or a quality tries many lams. The kernels and the quantiser's step of an
# earlier try are kept while the new lam is within these factors of that try's. This saves fitting
# again, and keeps sizes from jumping, as they would whenever the step moved to its next value.
KEPT_KERNELS, KEPT_STEP = 8, 1.3
# A payload that mixes kernels and detail is tried only if taking the better of the two in each
# tree promises to save this share of J.
MIXED_GAIN = 0.03
# The perceptual tune gives up the finest detail on purpose, which J holds against it. So kernels
# alone must then win by more than this factor.
LOOKS_HANDICAP = 1.12
# A step in alpha shows against any ground, far more than its error says. So a payload that may have
# some must win by this factor over one that is smooth, or has its sharp marks in ink.
STEPS_HANDICAP = 1.3
# If ink has less than this share of the J of cosine blocks, it wins: kernels alone are not tried,
# and nothing else is at a lam within a factor of KEPT_KERNELS.
CLEAR_WIN = 0.6
# Kernels enlarge sharply and describe the shapes, so a simple drawing keeps them unless ink saves
# so many bits of J.
KERNELS_WORTH = 1000
KERNELS_TIME, DETAIL_TIME, INK_TIME = 0.05, 0.6, 0.75  # of the progress: where each ends


def _is_near(lam: float, other: float, factor: float) -> bool:
    return other / factor <= lam <= other * factor


class Encoder:
    """Its payloads are of revision 1, unless they are `WithDetail`."""

    revision = 1

    def __init__(self, pixels: Array, options: Options, job: Job) -> None:
        self.pixels, self.options, self.job = pixels, options, job
        self.alone = KernelsEncoder(pixels, options, job)
        self.kernels_lam = self.step_lam = math.inf
        self.kernels: detailed.Kernels | None = None
        self.is_smooth_alpha = options.is_alpha and detailed.is_smooth(pixels)
        self.clear_winner: tuple[float, InkEncoder] | None = None  # and the lam at which it won
        self.made: dict[float, bytes] = {}

    @cached_property
    def inks(self) -> list[InkEncoder]:
        return ink_encoders(self.pixels, self.options, self.job)

    def at(self, lam: float) -> bytes:
        if lam not in self.made:
            self.made[lam] = self._choose(lam)
        return self.made[lam]

    def close_gap(self, search: Search) -> None:
        """Sizes jump where the choice changes, too. Each kind then goes on by its own means."""
        if not search.jump:
            return
        lam, coarser = search.jump
        # The search has only the coarser one's bytes, and not its kind.
        sides = self.at(lam), next((p for p in self.made.values() if p == coarser), coarser)
        if any(isinstance(each, WithInk) for each in sides):
            self._close_gap_at_ink(search, lam, sides)
            return
        has_detail = [isinstance(each, WithDetail) for each in sides]
        if any(has_detail):
            search.run(self._with_detail, lam)
        if search.distance > 1 and not all(has_detail):
            if any(has_detail):
                search.run(self._alone, lam)
            self.alone.close_gap(search)

    def _way_to(self, payload: bytes) -> Callable[[float], bytes]:
        if isinstance(payload, WithInk):
            return payload.encoder.at
        return self._with_detail if isinstance(payload, WithDetail) else self._alone

    def _close_gap_at_ink(self, search: Search, lam: float, sides: tuple[bytes, bytes]) -> None:
        ways = [self._way_to(each) for each in sides]
        if ways[0] == ways[1]:  # it is the count of the inks that jumps
            return
        if search.budget is None:
            for way in ways:
                search.run(way, lam)
            return
        # The fullest payload need not be the best, since ink may do far more with fewer bytes.
        with self.job.part(1, 1):
            found = [payload_within(way, search.budget, lam, self.job) for way in ways]
        if fitting := [
            each for each in (*found, *self.made.values()) if len(each) <= search.budget
        ]:
            search.settle_for(min(fitting, key=self._error_of))

    def _error_of(self, payload: bytes) -> float:
        return choice.error_of(payload, self.pixels, self.job, self.options)

    def _alone(self, lam: float) -> bytes:
        return self.alone.at(max(lam, LEAST_LAM))

    def _with_detail(self, lam: float, tree_costs: Array | None = None) -> bytes:
        if self.kernels is None or not _is_near(lam, self.kernels_lam, KEPT_KERNELS):
            with self.job.part(0, KERNELS_TIME):
                self.kernels = detailed.kernels_for(self.pixels, lam, self.options, self.job)
            self.kernels_lam = lam
        if not _is_near(lam, self.step_lam, KEPT_STEP):
            self.step_lam = lam
        wish = detailed.wish_for(self.kernels, lam, self.step_lam, self.options)
        wish = wish._replace(is_smooth=self.is_smooth_alpha)
        with self.job.part(KERNELS_TIME, 1):
            return detailed.encode(self.pixels, self.kernels, wish, self.job, tree_costs=tree_costs)

    def _mixed(self, lam: float, alone: bytes, costs: Array) -> list[bytes]:
        """Kernels at full size where they suit, and detail for the rest, if that may pay."""
        with self.job.part(0, 0):
            costs_alone = choice.tree_costs(alone, self.pixels, lam, self.job)
        promised = np.minimum(costs, costs_alone).sum() / min(costs.sum(), costs_alone.sum())
        if promised > 1 - MIXED_GAIN:
            return []
        with self.job.part(0, 0.7):
            flat = choice.flattened(self.pixels, costs < costs_alone)
            payload = KernelsEncoder(flat, self.options, self.job).at(max(lam, LEAST_LAM))
            kernels = detailed.read_kernels(payload, flat.shape, 0, self.job)
        with self.job.part(0.7, 1):
            wish = detailed.wish_for(kernels, lam, lam, self.options)
            return [detailed.encode(self.pixels, kernels, wish, self.job)]

    def _with_ink(self, lam: float, costs: Array) -> Iterator[WithInk]:
        for number, ink in enumerate(self.inks):
            if paying := ink.where_it_pays(lam, costs):
                with self.job.part(number / len(self.inks), (number + 1) / len(self.inks)):
                    payload = paying.at(lam)
                yield payload

    def _with_full_kernels(
        self, lam: float, detail_size: int, ink_share: float, costs: Array
    ) -> list[bytes]:
        """Kernels alone, and mixed with detail, as far as either may win."""
        if not choice.kernels_may_win(
            self.pixels, lam, detail_size, ink_share, self.options, self.job
        ):
            return []
        with self.job.part(0, 0.6):
            alone = self._alone(lam)
        is_plain = self.options.tune == "psnr" and self.options.weights is None
        if (
            not is_plain
            or ink_share < 1 - MIXED_GAIN
            or detail_size < choice.FEW_TREE_BYTES * costs.size
        ):
            return [alone]
        with self.job.part(0.6, 1):
            return [alone, *self._mixed(lam, alone, costs)]

    def _choose(self, lam: float) -> bytes:
        if self.clear_winner and _is_near(lam, self.clear_winner[0], KEPT_KERNELS):
            return self.clear_winner[1].at(lam)
        job, costs = self.job, np.zeros(choice.tree_grid(self.pixels), np.float32)
        with job.part(0, DETAIL_TIME):
            with_detail = self._with_detail(lam, costs)

        @cache
        def cost_of(payload: bytes) -> float:
            cost = self._error_of(payload) / lam + 8 * len(payload)
            if self.options.tune == "perceptual" and not isinstance(payload, WithDetail):
                return LOOKS_HANDICAP * cost
            if isinstance(payload, WithInk) and not self.options.is_alpha:
                return cost + KERNELS_WORTH
            is_free_of_steps = isinstance(payload, WithInk) or (
                self.is_smooth_alpha and payload is with_detail
            )
            return STEPS_HANDICAP * cost if self.options.is_alpha and not is_free_of_steps else cost

        with job.part(DETAIL_TIME, INK_TIME):
            with_ink = min(self._with_ink(lam, costs), key=cost_of, default=None)
        ink_share = cost_of(with_ink) / cost_of(with_detail) if with_ink else 1
        if with_ink and ink_share < CLEAR_WIN:
            self.clear_winner = lam, with_ink.encoder
            return with_ink
        with job.part(INK_TIME, 1):
            others = self._with_full_kernels(lam, len(with_detail), ink_share, costs)
        others += [with_ink] if with_ink else []
        return min([*others, with_detail], key=cost_of) if others else with_detail


def fitter(pixels: Array, options: Options, job: Job) -> Encoder | KernelsEncoder:
    return (Encoder if options.detail else KernelsEncoder)(pixels, options, job)
