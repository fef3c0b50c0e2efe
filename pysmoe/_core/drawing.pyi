from collections.abc import Callable
from typing import TypeAlias

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace
from pysmoe.picture.grid import Grid
from pysmoe.picture.units import Units

MAX_SIDE: int

_Axis: TypeAlias = tuple[int, float, float]

class Source:
    def render(self, grid: Grid, job: Job) -> Array: ...

class PythonSource(Source):
    def __init__(self, render: Callable[[_Axis, _Axis], Array], space: ColourSpace) -> None: ...

class Drawing:
    def __init__(
        self,
        colour: Source,
        width: int,
        height: int,
        stencil: Array | None = None,
        translucent: Source | None = None,
    ) -> None: ...
    def pixels(self, grid: Grid, channels: int, units: Units, job: Job) -> Array: ...
    def planes(self, grid: Grid, job: Job) -> Array: ...
