from numpy.typing import DTypeLike

from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array

def pack(planes: Array, matrix: Array, dtype: DTypeLike, job: Job) -> Array: ...
