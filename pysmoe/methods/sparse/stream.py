"""Kernels to bytes and back, and the picture that they draw."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from pysmoe._core import sparse as core
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.sparse import describe
from pysmoe.methods.sparse.settings import Settings, code_settings
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace, Planes
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Position

WEIGHT_SCALE = 1 << 15  # the file's weights count in 32nds of a bit

# Orthogonal axes about mid-grey, scaled so that their squared errors add up to the mean of RGB's.
_A, _B = 1.224744871391589, 0.7071067811865476
SPACES = {
    1: ColourSpace(np.array([[1.0, -128]]), np.array([[1.0, 128]])),
    3: ColourSpace(
        np.array([[1, 1, 1, -384], [_A, 0, -_A, 0], [_B, -2 * _B, _B, 0]]) / 3,
        np.array([[1, _A, _B, 128], [1, 0, -2 * _B, 128], [1, -_A, _B, 128]]),
    ),
}


@cache
def trained_weights() -> Array:
    """The probability model's starting weights, read-only."""
    with (files(__package__) / "weights.txt").open() as file:
        trained = np.loadtxt(file, np.int64).ravel() * WEIGHT_SCALE
    weights = np.pad(trained, (0, core.WEIGHT_COUNT))[: core.WEIGHT_COUNT]  # motion's start from 0
    weights.flags.writeable = False
    return weights


@dataclass(frozen=True)
class KernelPicture:
    settings: Settings
    kernels: Array

    @cached_property
    def windows(self) -> Array:
        return core.windows_of(self.settings, self.kernels)

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        background = self.settings.background[: self.settings.channels]
        values = core.render(self.windows, background, self.settings.view_at(at), grid, job)
        return Planes(values, SPACES[len(values)])

    def describe(self) -> Kernels:
        return describe.kernels_of(self.windows, self.settings, SPACES[self.settings.channels])

    def segment(self, grid: Grid, job: Job, at: Position = ()) -> Array:
        return core.segment(self.windows, self.settings.view_at(at), grid, job)

    @property
    def rows_upwards(self) -> bool:
        return self.settings.rows_upwards

    def disparity(self, grid: Grid, job: Job, at: Position) -> Array:
        return np.asarray(
            core.render(self.windows, [0], self.settings.view_at(at, 1), grid, job)[0]
        )

    def write(self, job: Job) -> bytes:
        """The payload. Levels finer than any kernel are left out."""
        finest = self.kernels["level"].min(initial=self.settings.coarsest)
        coder = Coder()
        settings = code_settings(coder, self.settings._replace(finest=int(finest)))
        core.code(coder, settings, trained_weights().copy(), self.kernels, job)
        return coder.finish()


def read(payload: bytes, header: Header, job: Job) -> KernelPicture:
    coder = Coder(payload)
    settings = code_settings(coder, Settings.of_shape(*header.shape))
    kernels = core.code(coder, settings, trained_weights().copy(), None, job)
    coder.finish()
    return KernelPicture(settings, kernels)
