"""The caller's options, checked."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypeAlias

from numpy.typing import NDArray

from pysmoe._core.job import Job

Progress: TypeAlias = Callable[[float], object]

TUNES = ("psnr", "ssim", "perceptual")
# Beyond these, a file no longer changes. Detail goes on until 16 bits are within a level.
LEAST_LAM, LEAST_DETAIL_LAM, GREATEST_LAM = 0.01, 3e-7, 1e9


@dataclass(frozen=True)
class Options:
    """What an encoder is asked for: a `budget` in bytes, or else `lam`."""

    lam: float
    effort: int
    tune: str
    seed: int
    budget: int | None = None
    detail: bool = False  # whether the file may have any
    # The rest is of the part in hand: a picture's colour, or the translucent values of its alpha.
    weights: NDArray[Any] | None = None  # what an error counts for, in each 4 x 4 pixels
    shown: NDArray[Any] | None = None  # whether each pixel shows, unless all do
    is_alpha: bool = False


def check_integer(name: str, value: object, least: int, greatest: int | None = None) -> int:
    accepted = f"from {least} to {greatest}" if greatest is not None else f"of {least} or more"
    message = f"{name} must be an integer {accepted}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(message)
    if int(value) < least or (greatest is not None and int(value) > greatest):
        raise ValueError(message)
    return int(value)


def check_integers(name: str, values: object, parts: Sequence[str], least: int) -> list[int]:
    message = f"{name} must be ({', '.join(parts)}), not {values!r}"
    if isinstance(values, str | bytes) or not isinstance(values, Collection):
        raise TypeError(message)
    if len(values) != len(parts):
        raise ValueError(message)
    return [check_integer(f"{name}'s {p}", v, least) for p, v in zip(parts, values, strict=True)]


def check_number(name: str, value: object) -> float:
    message = f"{name} must be a finite number, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(message)
    if not math.isfinite(value):
        raise ValueError(message)
    return float(value)


def check_positive(name: str, value: object) -> float:
    if (number := check_number(name, value)) <= 0:
        raise ValueError(f"{name} must be above 0, not {value!r}")
    return number


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
    return value


def check_options(
    lam: object, effort: object, tune: object, seed: object, detail: bool = False
) -> Options:
    least_lam = LEAST_DETAIL_LAM if detail else LEAST_LAM
    return Options(
        lam=min(max(check_positive("lam", lam), least_lam), GREATEST_LAM),
        effort=check_integer("effort", effort, 0, 9),
        tune=check_choice("tune", tune, TUNES),
        seed=check_integer("seed", seed, 0, 2**64 - 1),
        detail=detail,
    )


def start_job(threads: object, progress: Progress | None = None) -> Job:
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of one number or None, not {progress!r}")
    return Job(None if threads is None else check_integer("threads", threads, 1), progress)
