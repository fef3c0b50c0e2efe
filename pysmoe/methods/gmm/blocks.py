"""EM on overlapping blocks, each with the kernel count of least J."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.mixture import Samples
from pysmoe.methods.gmm.sampling import draw_points
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.stream.payload import Views

BLOCK, OVERLAP = 64, 6
COUNTS = (1, 2, 3, 4, 6, 8, 12, 17, 24, 34, 48, 68, 96, 136)
SAMPLES_PER_BLOCK, LEAST_SAMPLES_PER_KERNEL = 12_000, 12
PATIENCE = 2  # counts tried without a gain before a block stops early
# EM has plateaus: a block goes on while J is above so many times its kernels' lam * R.
PLATEAU_COST_RATIO = 30
# A floor on the colours' variance lets the windows, not only the colours, shape the clusters.
POSITION_FLOOR, COLOUR_FLOOR = 0.09, 16.0


def variance_floor(inputs: int, channels: int) -> Array:
    return np.array([POSITION_FLOOR] * inputs + [COLOUR_FLOOR] * channels)


class Fit(NamedTuple):
    mixture: Mixture  # the kernels whose centres are in the block itself
    error: float


class Block:
    """Keeps its fits, since they don't depend on lam."""

    def __init__(self, views: Views, top: int, left: int, iterations: int, seed: int) -> None:
        self._views, self._corner = views, np.array([top, left])
        self._iterations, self._seed = iterations, seed
        self._fits: dict[int, Fit | None] = {}

    def _inside(self, positions: Array) -> Array:
        offsets = positions[:, -2:] - self._corner
        return np.asarray(((offsets >= 0) & (offsets < BLOCK)).all(axis=1))

    def _fit(self, count: int, job: Job) -> Fit | None:
        *leading, height, width, channels = self._views.pixels.shape
        rows, columns = (
            range(max(start - OVERLAP, 0), min(start + BLOCK + OVERLAP, length))
            for start, length in zip(self._corner, (height, width), strict=True)
        )
        points, sample_weight = draw_points(self._views, rows, columns, SAMPLES_PER_BLOCK)
        if count > 1 and len(points) < count * LEAST_SAMPLES_PER_KERNEL:
            return None
        inputs = len(leading) + 2
        samples = Samples(points, self._inside(points[:, :inputs]))
        mixture = replace(Mixture.blank("gaussian", count, inputs, channels), sloped_outputs=1)
        floor = variance_floor(inputs, channels)
        mixture.seed(samples, floor, self._seed, job)
        mixture.priors[:] = 1
        error = mixture.fit(samples, floor, self._iterations if count > 1 else 1, job, True, True)
        kept = self._inside(mixture.means[:, :inputs]) | (count == 1)
        arrays = {name: getattr(mixture, name)[kept] for name in ("priors", "means", "covariances")}
        return Fit(replace(mixture, **arrays), error * sample_weight) if kept.any() else None

    def choose(self, rate_cost: float, job: Job) -> Mixture:
        """The fit of least error plus `rate_cost` for each kernel."""
        best, best_cost, without_gain = None, math.inf, 0
        for count in COUNTS:
            if count not in self._fits:
                self._fits[count] = self._fit(count, job)
            fit = self._fits[count]
            without_gain += 1
            if fit and (cost := fit.error + rate_cost * len(fit.mixture.priors)) < best_cost:
                best, best_cost, without_gain = fit.mixture, cost, 0
            if best_cost < rate_cost * count * (
                PLATEAU_COST_RATIO if without_gain >= PATIENCE else 1
            ):
                break
        assert best is not None
        return best


def split_into_blocks(views: Views, iterations: int, seed: int) -> list[Block]:
    height, width = views.pixels.shape[-3:-1]
    return [
        Block(views, top, left, iterations, seed)
        for top in range(0, height, BLOCK)
        for left in range(0, width, BLOCK)
    ]


def join(mixtures: list[Mixture]) -> Mixture:
    return replace(
        mixtures[0],
        priors=np.concatenate([m.priors for m in mixtures]),
        means=np.concatenate([m.means for m in mixtures]),
        covariances=np.concatenate([m.covariances for m in mixtures]),
    )
