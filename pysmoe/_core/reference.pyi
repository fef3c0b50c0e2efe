from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array

NAME_BYTES: int

def name_of(pixels: Array) -> int: ...

class Reference:
    def __init__(self, chunk: bytes, pixels: Array, shape: tuple[int, ...], job: Job) -> None: ...
