from collections.abc import Sequence

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array

SHIFTS: range
CELL: int
MAX_NODES: int
GRADES: int
LEAF: int
VISIBLE_STRENGTH: int
STRENGTHS: range
STREAKS: int
ALONG_KERNEL: int
NO_DIRECTION: int

class Texture:
    def __init__(self, chunk: bytes, settings: object, kernels: Array, job: Job) -> None: ...

def traits_of(settings: object, kernels: Array, shift: int, job: Job) -> Array: ...
def write_tree(shift: int, nodes: Sequence[object]) -> bytes: ...
