"""A mixture's parameters, and what the C core does with them."""

from dataclasses import dataclass

import numpy as np

from pysmoe._core import mixture as core
from pysmoe._core.job import Job
from pysmoe.arrays import Array


@dataclass(frozen=True)
class Mixture:
    """The first `inputs` dimensions are given, and the rest predicted. Arrays are float64."""

    kind: str
    inputs: int
    sloped_outputs: int  # the experts of any later outputs are constants
    priors: Array  # (kernels,)
    means: Array  # (kernels, dims)
    covariances: Array  # (kernels, dims, dims)

    @classmethod
    def blank(cls, kind: str, count: int, inputs: int, outputs: int) -> "Mixture":
        dims = inputs + outputs
        arrays = np.full(count, 1 / count), np.zeros((count, dims)), np.zeros((count, dims, dims))
        return cls(kind, inputs, outputs, *arrays)

    def seed(self, samples: core.Samples, variance_floor: Array, seed: int, job: Job) -> None:
        """Start from k-means++ clusters."""
        core.seed(self, samples, variance_floor, seed, job)

    def fit(
        self,
        samples: core.Samples,
        variance_floor: Array,
        iterations: int,
        job: Job,
        keep_best: bool = False,
    ) -> float:
        """Run EM in place, and return the regression's squared error."""
        return core.fit(self, samples, variance_floor, iterations, keep_best, job)

    def predict(self, points: Array, job: Job) -> Array:
        """The conditional means (N, outputs) at points (N, inputs)."""
        return core.predict(self, core.Samples(points), "means", job)

    def gates(self, points: Array, job: Job) -> Array:
        """(N, kernels)."""
        return core.predict(self, core.Samples(points), "gates", job)

    def density(self, points: Array, job: Job) -> Array:
        """The marginal density (N,) of the inputs."""
        return core.predict(self, core.Samples(points), "densities", job)[:, 0]
