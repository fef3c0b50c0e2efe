from typing import Any

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

UNIT: int
MAX_OVERLAP: int
MAX_BITS: int
BLOCK_SIZES: tuple[int, ...]
X: int
Y: int
MEAN: int
ANGLE: int
SIZE: int
SHAPE: int
SLOPE_U: int
SLOPE_V: int
PARAMETERS: int
MODEL_COUNT: int
BLOCK: np.dtype[Any]
KERNEL: np.dtype[Any]

def untrained_models() -> Array: ...

class Plane:
    def __init__(
        self, width: int, height: int, chroma: bool, compact: bool, overlap: int, quantisers: Array
    ) -> None: ...
    def fit(
        self, pixels: Array, level: int, ceilings: Array, lam: float, seed: int, job: Job
    ) -> tuple[Array, Array, Array]: ...
    def code(self, coder: Coder, models: Array, blocks: Array | None = None) -> Array: ...
    def dequantise(self, blocks: Array) -> Array: ...
    def render(self, blocks: Array, grid: Grid, out: Array, job: Job) -> None: ...
