"""What every method provides."""

from typing import Protocol

from pysmoe._core.job import Job
from pysmoe.arrays import Array
from pysmoe.colour import Planes
from pysmoe.container import Header
from pysmoe.grid import Grid
from pysmoe.options import Options


class Picture(Protocol):
    """A decoded payload."""

    def render(self, grid: Grid, job: Job) -> Planes:
        """The model at the grid's samples, which are at most a pixel apart."""


class Method(Protocol):
    REVISION: int

    def encode(self, pixels: Array, options: Options, job: Job) -> bytes:
        """The payload for pixels (H, W, C) on the 0-255 scale, with C of 1 or 3."""

    def read(self, payload: bytes, header: Header, job: Job) -> Picture: ...
