from collections.abc import Sequence
from typing import Any

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.drawing import Source
from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace
from pysmoe.picture.grid import Grid

LEVELS: int
UNIT: int
MODEL_COUNT: int
PRIORS: bytes
EPANECHNIKOV_END: int
KERNEL_ROOM: tuple[int, ...]
BLOCK: np.dtype[Any]
KERNEL: np.dtype[Any]
EXPERT: np.dtype[Any]

class Plane:
    def __init__(self, width: int, height: int, step: int, ramps: tuple[int, ...]) -> None: ...
    def grow(
        self,
        pixels: Array,
        content: tuple[Array, Array],
        ceilings: Array,
        models: Array,
        search: object,
        job: Job,
    ) -> Array: ...
    def refine(
        self, pixels: Array, content: tuple[Array, Array], models: Array, search: object, job: Job
    ) -> None: ...
    def write(self, coder: Coder, models: Array, content: tuple[Array, Array]) -> None: ...
    def read(self, coder: Coder, models: Array, job: Job) -> tuple[Array, Array]: ...
    def dequantise(self, content: tuple[Array, Array]) -> Array: ...
    def render(self, content: tuple[Array, Array], grid: Grid, out: Array, job: Job) -> None: ...

class Planes(Source):
    def __init__(
        self, planes: Sequence[tuple[Plane, tuple[Array, Array], bool]], space: ColourSpace
    ) -> None: ...
