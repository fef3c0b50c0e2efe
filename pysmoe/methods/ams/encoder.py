"""Choosing by J: kernels alone, detail over a few of them, or each where it pays."""

import math
from functools import partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.writer import Search, WithDetail
from pysmoe.control.options import LEAST_LAM, Options
from pysmoe.methods.ams.kernels_encoder import KernelsEncoder
from pysmoe.methods.ams.search import choice, detailed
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
KERNELS_TIME, DETAIL_TIME = 0.05, 0.6  # of the progress: where each ends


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
        self.made: dict[float, bytes] = {}

    def at(self, lam: float) -> bytes:
        if lam not in self.made:
            self.made[lam] = self._choose(lam)
        return self.made[lam]

    def close_gap(self, search: Search) -> None:
        """Sizes jump where the choice changes, too. Each kind then goes on by its own means."""
        if not search.jump:
            return
        lam, coarser = search.jump
        has_detail = [isinstance(each, WithDetail) for each in (self.at(lam), coarser)]
        if any(has_detail):
            search.run(self._with_detail, lam)
        if search.distance > 1 and not all(has_detail):
            if any(has_detail):
                search.run(self._alone, lam)
            self.alone.close_gap(search)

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

    def _choose(self, lam: float) -> bytes:
        pixels, job = self.pixels, self.job
        costs = np.zeros(choice.tree_grid(pixels), np.float32)
        with job.part(0, DETAIL_TIME):
            with_detail = self._with_detail(lam, costs)
        with job.part(DETAIL_TIME, 1):
            if not choice.kernels_may_win(pixels, lam, len(with_detail), self.options, job):
                return with_detail
            with job.part(0, 0.6):
                alone = self._alone(lam)
            weights = self.options.weights
            cost_of = partial(choice.cost_of, pixels=pixels, lam=lam, job=job, weights=weights)
            if self.options.tune == "perceptual":
                return (
                    alone if LOOKS_HANDICAP * cost_of(alone) < cost_of(with_detail) else with_detail
                )
            payloads = [alone, with_detail]
            if weights is None and len(with_detail) >= choice.FEW_TREE_BYTES * costs.size:
                with job.part(0.6, 1):
                    payloads += self._mixed(lam, alone, costs)
            return min(payloads, key=cost_of)


def fitter(pixels: Array, options: Options, job: Job) -> Encoder | KernelsEncoder:
    return (Encoder if options.detail else KernelsEncoder)(pixels, options, job)
