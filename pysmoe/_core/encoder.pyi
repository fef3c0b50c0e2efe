from collections.abc import Iterable

from pysmoe._core.drawing import Source
from pysmoe._core.job import Job
from pysmoe._core.writer import PythonWriter
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import Units

FILE: int
PLACEHOLDER: int
PACKETS: int
LETTERING_CELL: int

def make(
    product: int,
    samples: Array,
    units: Units,
    method: int | PythonWriter,
    job: Job,
    *,
    lam: float,
    max_bytes: int | None,
    tune: int,
    effort: int,
    seed: int,
    importance: Array | None,
    progressive: bool,
    layout: int,
    icc_profile: bytes,
    exif: bytes,
    detail: bool,
    packets: tuple[int, int, int] = ...,
    error: float = 0,
    measured_below: float = 0,
    reference: Array | None = None,
    all_detail: bool = False,
) -> tuple[bytes, float, float, bool]: ...
def grey_levels(samples: Array, units: Units) -> Array: ...
def inpainted(samples: Array, units: Units, hidden: Array, job: Job) -> Array: ...
def limited_sides(width: int, height: int, max_side: int) -> tuple[int, int]: ...
def shrink(samples: Array, units: Units, width: int, height: int, job: Job) -> Array: ...
def mean_squared_error(drawn: Source, samples: Array, units: Units, job: Job) -> float: ...
def expected_sizes(samples: Array, units: Units, lams: Iterable[float], job: Job) -> Array: ...
def expected_size(samples: Array, units: Units, lam: float, error: float, job: Job) -> float: ...
def find_lettering(samples: Array, units: Units, size: float, most: float, job: Job) -> Array: ...
def depths_in_ground(
    samples: Array, units: Units, frames: Array
) -> tuple[tuple[int, ...], Array] | None: ...
def fit_views(
    given: object, lam: float, budget: int | None, effort: int, seed: int, job: Job
) -> bytes: ...
