"""From a payload of revision 1 to planes, and from those to pixels and kernels."""

from dataclasses import dataclass

from pysmoe._core import revised as core
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams.describe import join_planes
from pysmoe.methods.ams.revised import describe
from pysmoe.methods.ams.revised.header import HUES, colour_space
from pysmoe.methods.ams.revised.plane import RevisedPlane
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace, Planes
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Position


@dataclass(frozen=True)
class RevisedPicture:
    planes: list[RevisedPlane]
    space: ColourSpace

    def source(self, at: Position = ()) -> core.Planes:
        parts = [(plane.core, plane.content, plane.header.halved) for plane in self.planes]
        return core.Planes(parts, self.space)

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        return Planes(self.source().render(grid, job), self.space)

    def describe(self) -> Kernels:
        return describe.from_black(join_planes(map(describe.arrays_of, self.planes), self.space))

    def segment(self, grid: Grid, job: Job, at: Position = ()) -> Array:
        return describe.segment(self.planes[0], grid)


def read(payload: bytes, header: Header, job: Job) -> RevisedPicture:
    coder, shape = Coder(payload), (header.height, header.width)
    hue = coder.uniform(HUES) if header.channels == 3 else 0
    planes = [RevisedPlane.read(coder, number > 0, shape, job) for number in range(header.channels)]
    coder.finish()
    return RevisedPicture(planes, colour_space(header.channels, hue))
