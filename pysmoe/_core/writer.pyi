from collections.abc import Callable

from pysmoe._core.drawing import Source
from pysmoe._core.job import Job

FULL_BUDGET: float

class WithDetail(bytes): ...

class PythonWriter:
    def __init__(
        self,
        number: int,
        new_fitter: Callable[..., object],
        read: Callable[[bytes, int, tuple[int, int, int]], Source],
        *,
        meets_budget: bool,
        closes_gaps: bool,
        may_add_detail: bool,
    ) -> None: ...

class Search:
    def run(self, payload_at: Callable[[float], bytes], setting: float) -> None: ...
    def settle_for(self, payload: bytes) -> None: ...
    @property
    def budget(self) -> int | None: ...
    @property
    def best(self) -> bytes: ...
    @property
    def distance(self) -> float: ...
    @property
    def jump(self) -> tuple[float, bytes] | None: ...

def first_lam_for(budget: int, pixels: float) -> float: ...
def payload_within(
    payload_at: Callable[[float], bytes], budget: int, first_lam: float, job: Job
) -> bytes: ...
