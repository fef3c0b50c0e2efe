"""A payload with detail: any method's kernels, and cosine blocks for what they leave."""

from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from pysmoe._core import detail as core
from pysmoe._core.drawing import Drawing, Source
from pysmoe._core.job import Job
from pysmoe.mixture.kernels import Kernels, with_edges_of
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace, Planes
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Described, Native, Picture, Position


class KernelPicture(Picture, Native, Described, Protocol):
    """What detail may lie over."""


K = TypeVar("K", bound=KernelPicture)


@dataclass(frozen=True)
class DetailedPicture(Generic[K]):
    kernels: K  # of the picture, halved `payload.shift` times
    payload: core.Payload
    width: int
    height: int

    @property
    def space(self) -> ColourSpace:
        return self.kernels.space

    def source(self, at: Position = ()) -> Source:
        return core.Detailed(self.payload, self.kernels.source(at))

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        """Between its pixels, the picture is interpolated."""
        drawing = Drawing(self.source(at), self.width, self.height)
        return Planes(drawing.planes(grid, job), self.space)

    def describe(self) -> Kernels:
        kernels, scale = self.kernels.describe(), 1 << self.payload.shift
        enlarged = replace(
            kernels,
            centres=kernels.centres * scale,
            covariances=kernels.covariances * scale**2,
            slopes=kernels.slopes / scale,
            blocks=None if kernels.blocks is None else kernels.blocks * scale,
        )
        return with_edges_of(
            enlarged, self.render(Grid.whole(self.width, self.height), Job()).values
        )

    def segment(self, grid: Grid, job: Job, at: Position = ()) -> Array:
        shift = self.payload.shift
        reduced = Grid.whole(*(ceil_div(side, 1 << shift) for side in (self.width, self.height)))
        rows, columns = (axis.centres().astype(int) >> shift for axis in (grid.y, grid.x))
        return np.asarray(self.kernels.segment(reduced, job, at)[np.ix_(rows, columns)])


def split(payload: bytes, header: Header) -> tuple[core.Payload | None, bytes, Header]:
    """For a revision that may have detail: any detail, and the kernels' payload and header."""
    header = replace(header, revision=header.revision - 1)
    if header.layers and not header.layers[-1].is_last:
        return None, payload, header
    if payload.startswith(core.NO_DETAIL_MARK):
        return None, payload[1:], header
    detail = core.Payload(bytes(payload))
    width, height = (ceil_div(side, 1 << detail.shift) for side in (header.width, header.height))
    return detail, detail.kernels, replace(header, width=width, height=height)
