"""One plane's blocks and kernels: writing, reading and rendering them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pysmoe._core import revised as core
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams.revised.header import PlaneHeader, code_header
from pysmoe.methods.ams.revised.priors import starting_models
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

BLOCK_SIZES = tuple(1 << level for level in range(core.LEVELS))


class Content(NamedTuple):
    blocks: Array
    kernels: Array  # a block has `count` of them, from its `first`


@dataclass(frozen=True)
class RevisedPlane:
    header: PlaneHeader
    chroma: bool
    shape: tuple[int, int]  # of the picture
    content: Content

    @classmethod
    def read(cls, coder: Coder, chroma: bool, shape: tuple[int, int], job: Job) -> "RevisedPlane":
        header = code_header(coder, chroma)
        content = header.plane(*shape).read(coder, starting_models(chroma, header.step_index), job)
        return cls(header, chroma, shape, Content(*content))

    @property
    def core(self) -> core.Plane:
        return self.header.plane(*self.shape)

    def write(self, coder: Coder) -> Array:
        """Returns the models, as they are after it."""
        code_header(coder, self.chroma, self.header)
        models = starting_models(self.chroma, self.header.step_index)
        self.core.write(coder, models, self.content)
        return models

    def render(self, grid: Grid, out: Array, job: Job) -> None:
        """The grid is in the picture's coordinates."""
        self.core.render(self.content, grid.halved() if self.header.halved else grid, out, job)

    def squared_errors(self, pixels: Array, job: Job) -> Array:
        """Against the plane at the picture's size, or at its own."""
        out, grid = np.empty_like(pixels), Grid.whole(*pixels.shape[::-1])
        with job.part(0, 0):
            if pixels.shape == self.shape:
                self.render(grid, out, job)
            else:
                self.core.render(self.content, grid, out, job)
        out -= pixels
        return np.square(out, out=out)

    def error(self, pixels: Array, job: Job) -> float:
        return float(self.squared_errors(pixels, job).sum(dtype=float))

    def bits(self) -> int:
        self.write(coder := Coder())
        return 8 * len(coder.finish())
