from pysmoe._core.drawing import Source
from pysmoe._core.job import Job
from pysmoe.methods.ams.search.detailed import DetailWish
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import Units

NO_DETAIL_MARK: bytes
SHIFTS: int
NEVER_ROUGH: int
NOT_INKED: int
TREE: int
CELL: int
TABLE_SIZE: int

def tables() -> Array: ...

class Payload:
    def __init__(self, data: bytes) -> None: ...
    def open(self, width: int, height: int, planes: int, job: Job) -> None: ...
    @property
    def shift(self) -> int: ...
    @property
    def steps(self) -> tuple[int, int]: ...
    @property
    def has_ink(self) -> bool: ...
    @property
    def has_repeats(self) -> bool: ...
    @property
    def kernels(self) -> bytes: ...

class Detailed(Source):
    def __init__(self, payload: Payload, kernels: Source, table: Array | None = None) -> None: ...

class Census:
    def __init__(self, colours: Array, channels: int, weights: Array | None) -> None: ...

class Ink:
    tree_bytes: Array
    def __init__(self, census: Census, lam: float, job: Job) -> None: ...
    def channel(self, channel: int) -> Array: ...

class Examples:
    log_sides: Array
    def __init__(self, shape: tuple[int, ...], share: float, room: int) -> None: ...
    @property
    def levels(self) -> Array: ...
    @property
    def rings(self) -> Array: ...
    @property
    def model_counts(self) -> Array: ...

def share_of_marks(pixels: Array, units: Units) -> float: ...
def encode(
    pixels: Array,
    units: Units,
    kernels: Source,
    payload: bytes,
    wish: DetailWish,
    job: Job,
    *,
    ink: Ink | None = None,
    tree_costs: Array | None = None,
    table: Array | None = None,
    examples: Examples | None = None,
) -> bytes: ...
