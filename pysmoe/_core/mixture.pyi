from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array

PREDICTION_RUN: int
KINDS: tuple[str, ...]

class Samples:
    def __init__(self, points: Array, scored: Array | None = None) -> None: ...

def seed(mixture: object, samples: Samples, variance_floor: Array, seed: int, job: Job) -> None: ...
def fit(
    mixture: object,
    samples: Samples,
    variance_floor: Array,
    iterations: int,
    keep_best: bool,
    fixed_priors: bool,
    job: Job,
) -> float: ...
def predict(mixture: object, points: Samples, what: str, max_relevant: int, job: Job) -> Array: ...
