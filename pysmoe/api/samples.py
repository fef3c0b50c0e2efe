"""The caller's arrays: whatever holds them, their dtype, and the range of their values."""

import math
import os
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from pysmoe._core import encoder
from pysmoe.control.options import check_number
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import DTYPES, OWN_WHITES, DataRange, Units
from pysmoe.stream.container import MAX_SIDE

# A float may lie outside its range by this share of that, or by so many steps of its own dtype.
# The share allows for an array that was worked out in float32 and widened later.
ROUNDING_SHARE, ROUNDING_STEPS = 1e-5, 2


def as_array(name: str, given: object) -> Array | None:
    """What offers NumPy's protocols, DLPack or a buffer, as an array. Anything else gives None."""
    if isinstance(given, str | bytes | bytearray | os.PathLike):
        return None  # a file's name or its contents
    has_dlpack = hasattr(given, "__dlpack__")
    if any(hasattr(given, f"__array{kind}__") for kind in ("", "_interface", "_struct")):
        with suppress(*(Exception,) * has_dlpack):
            return np.asarray(given)
    if has_dlpack:
        try:
            return np.from_dlpack(given)  # type: ignore[arg-type]
        except (BufferError, RuntimeError, TypeError, ValueError) as error:
            raise TypeError(
                f"{name} is a tensor that NumPy can't read ({error}): it must be on the CPU, "
                "detached, and of a dtype that NumPy has"
            ) from error
    with suppress(TypeError):
        return np.asarray(memoryview(given))  # type: ignore[arg-type]
    return None


def check_data_range(given: object) -> DataRange:
    message = f"data_range must be (low, high), with low below high, not {given!r}"
    if isinstance(given, str | bytes) or not isinstance(given, Collection):
        raise TypeError(message)
    if len(given) != 2:
        raise ValueError(message)
    low, high = (check_number("each end of data_range", end) for end in given)
    if not (low < high and math.isfinite(high - low)):
        raise ValueError(message)
    return low, high


def units_of(
    name: str, array: Array, data_range: DataRange | None = None, *, has_option: bool = False
) -> Units:
    """`has_option` tells whether the caller can give a `data_range`, for an error to name."""
    dtype = array.dtype.name
    if dtype in OWN_WHITES and data_range in (None, Units(dtype).ends):
        return Units(dtype)
    if dtype in DTYPES and data_range:
        return Units(dtype, data_range)
    hint = ""
    if dtype == "bool":
        hint = ": multiply a mask by np.uint8(255)"
    elif dtype in DTYPES:
        hint = ": convert it with astype"
        hint += ", or give the values of black and white as data_range" if has_option else ""
    raise TypeError(f"{name} has dtype {array.dtype}; accepted are {', '.join(OWN_WHITES)}{hint}")


def _remedy(least: float, greatest: float, has_option: bool) -> str:
    if least >= 0 and 2 < greatest <= 255:
        guess = ": if white is 255, divide by that"
    elif least > -0.25 and greatest < 1.25:
        guess = ": if a filter has overshot, clip it"
    else:
        guess = ": undo any normalisation, or scale it"
    return guess + (", or give data_range=(low, high)" if has_option else "")


def check_values(name: str, array: Array, units: Units, *, has_option: bool = False) -> None:
    """Raise unless all values lie within the range, or a rounding error outside it."""
    is_float, (low, high) = array.dtype.kind == "f", units.ends
    if not (is_float or units.data_range):
        return
    least, greatest, slack = array.min(), array.max(), 0.0
    rule = "floats must lie in [0, 1]"
    if units.data_range:
        rule = f"all samples, and any alpha too, must lie in data_range=({low:.15g}, {high:.15g})"
    if is_float:
        if np.isnan(least):
            raise ValueError(f"{name} holds NaN; {rule}: np.nan_to_num fills the gaps")
        step = float(np.finfo(array.dtype).eps) * max(abs(low), abs(high))
        slack = max(ROUNDING_SHARE * (high - low), ROUNDING_STEPS * step)
    if float(least) < low - slack or float(greatest) > high + slack:
        remedy = ": widen that, or clip them"
        if not units.data_range:
            remedy = _remedy(float(least), float(greatest), has_option)
        raise ValueError(f"{name} ranges from {least!s} to {greatest!s}; {rule}{remedy}")


def check_sides(name: str, shape: tuple[int, ...], sides: tuple[int, ...]) -> None:
    if min(sides) < 1 or max(sides) > MAX_SIDE:
        raise ValueError(f"{name} has shape {shape}; each side must be from 1 to {MAX_SIDE}")


def for_libsmoe(array: Array) -> Array:
    """One picture as (H, W, C), in C order and in the machine's byte order."""
    return np.ascontiguousarray(np.atleast_3d(array), array.dtype.name)


def to_grey_levels(name: str, array: Array) -> Array:
    """One picture as (H, W, C) on the 0-255 scale: uint8 as it is, and any other as float32."""
    check_values(name, array, units := units_of(name, array))
    samples = for_libsmoe(array)
    return samples if array.dtype == np.uint8 else encoder.grey_levels(samples, units)
