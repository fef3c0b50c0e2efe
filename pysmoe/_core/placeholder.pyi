from collections.abc import Sequence
from typing import Any

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array

MAX_BYTES: int
USUAL_ASPECTS: int
RATIOS: list[float]
STEPS: list[int]
LUMAS: range
CHROMAS: list[int]

def settings_for(shape: object, channels: int, finest: int) -> dict[str, Any]: ...
def write(shape: object, layers: Sequence[object], job: Job) -> bytes: ...
def default_shape(code: bytes, job: Job) -> tuple[int, int, int]: ...
def draw(code: bytes, height: int, width: int, channels: int, job: Job) -> Array: ...
