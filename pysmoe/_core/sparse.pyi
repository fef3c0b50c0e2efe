from typing import Any

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.arrays import Array
from pysmoe.grid import Grid

WEIGHT_COUNT: int
KERNEL: np.dtype[Any]

def code(
    coder: Coder, settings: object, weights: Array, kernels: Array | None, job: Job
) -> Array: ...
def render(settings: object, kernels: Array, grid: Grid, job: Job) -> Array: ...

class Annealer:
    def __init__(
        self,
        settings: object,
        planes: Array,
        emphasis: Array | None,
        chroma_importance: float,
        weights: Array,
        seed: int,
    ) -> None: ...
    def set_step(self, step: int) -> None: ...
    def refresh(self, coder: Coder, job: Job) -> Array: ...
    def sweep(self, lam: float, temperature: float, births: int, trials: int, job: Job) -> None: ...
    def prune(self, count: int) -> None: ...
    def bits(self) -> float: ...
    def error(self) -> float: ...
