from collections.abc import Sequence
from typing import Any

import numpy as np

from pysmoe._core.detail import Detailed, Payload
from pysmoe._core.drawing import Source
from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

NEWEST_REVISION: int
LEAST_STEP: int
LIGHT_UNITS: tuple[float, float]
WEIGHT_SCALE: int
KERNEL: np.dtype[Any]

def usual_lattice() -> dict[str, int]: ...
def starting_weights() -> Array: ...
def layers_shift() -> Array: ...
def reference_shift() -> Array: ...
def video_shift() -> Array: ...

class Writer:
    @property
    def weights(self) -> Array: ...
    def write(self, settings: object, kernels: Array, job: Job) -> bytes: ...

class Texture: ...

class Camera:
    def warp_at(self, t: float) -> Array: ...

def read(
    shape: object, payloads: list[bytes], texture_chunk: bytes | None, job: Job
) -> tuple[list[tuple[dict[str, Any], Array]], Array, Texture | None, Camera | None]: ...
def is_single(settings: object, span: int) -> bool: ...
def windows_of(settings: object, kernels: Array) -> Array: ...

class Scene(Source):
    def __init__(
        self,
        settings: object,
        windows: Array,
        view: Sequence[float],
        texture: Texture | None = None,
        camera: Camera | None = None,
        backdrop: Array | None = None,
        shows_reliance: bool = False,
    ) -> None: ...

def warped(planes: Array, warp: Array, shape: tuple[int, ...], marks_outside: bool) -> Array: ...
def detail_size(settings: object, shift: int) -> tuple[int, int]: ...

class DetailedScene(Detailed):
    def __init__(self, payload: Payload, scene: Scene) -> None: ...

def segment(
    settings: object,
    windows: Array,
    view: Sequence[float],
    camera: Camera | None,
    grid: Grid,
    job: Job,
) -> Array: ...
