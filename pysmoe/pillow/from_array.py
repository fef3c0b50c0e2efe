"""A decoded array as a Pillow image."""

from typing import Any

import numpy as np
from PIL import Image

from pysmoe.picture.arrays import Array, white_of
from pysmoe.picture.units import DataRange

MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
DEEP_MODES = {"I;16": "<u2", "I": "=i4", "F": "=f4"}


class UnitFloatImage(Image.Image):
    """An image of floats with white at 1. Pillow's own `convert` takes white to be 255.

    This one scales in `convert`. So the image holds the values that `decode` gives, and is still
    shown with the right brightness. A "data_range" in its `info` takes the place of 0 and 1.
    """

    def _new(self, im: Any) -> Image.Image:
        derived = super()._new(im)
        if derived.mode == "F":  # as from `copy`, `crop` or `resize`
            derived.__class__ = UnitFloatImage
        return derived

    def convert(self, mode: str | None = None, *args: Any, **options: Any) -> Image.Image:
        if self.mode != "F" or mode in (None, "F"):
            return super().convert(mode, *args, **options)
        low, high = self.info.get("data_range", (0, 1))
        # Resampling overshoots white a little. Far above it, the caller has scaled the values.
        if np.max(values := np.asarray(self), initial=low) > 2 * high - low:
            return super().convert(mode, *args, **options)
        dtype = np.uint16 if str(mode).startswith("I") else np.uint8
        scaled = to_image(to_depth(values, dtype, (low, high)))
        scaled.info = {key: value for key, value in self.info.items() if key != "data_range"}
        return scaled.convert(mode, *args, **options)


def mode_for(shape: tuple[int, ...], dtype: str, data_range: DataRange | None = None) -> str:
    """Pillow's mode for such an array. Only plain grey has modes of more than 8 bits."""
    channels = shape[2] if len(shape) > 2 else 1
    if channels > 1 or dtype == "uint8":
        return MODES[channels]
    if dtype == "uint16":
        return "I;16"
    fits_int32 = data_range and data_range[0] >= -(2**31) and data_range[1] < 2**31
    is_integer = np.dtype(dtype).kind != "f"
    return "I" if is_integer and (fits_int32 or np.can_cast(dtype, np.int32)) else "F"


def to_depth(
    array: Array, dtype: type[np.uint8 | np.uint16], data_range: DataRange | None = None
) -> Array:
    """The picture with black at 0, and white at the top of this dtype."""
    white = np.iinfo(dtype).max
    if data_range:
        low, high = data_range
        shares = (array.astype(float) - low) / (high - low)
        return np.asarray(np.rint(shares.clip(0, 1) * white), dtype)
    if array.dtype == dtype:
        return array
    return np.asarray(np.rint(array.astype(np.float32) * (white / white_of(array))), dtype)


def to_image(array: Array, data_range: DataRange | None = None) -> Image.Image:
    """Samples keep their values where a mode can hold them, and else become 8 bits."""
    mode = mode_for(array.shape, array.dtype.name, data_range)
    if mode in DEEP_MODES:
        array = array.astype(DEEP_MODES[mode])
    elif array.dtype != np.uint8:
        array = to_depth(array, np.uint8, data_range)
    return Image.frombytes(mode, (array.shape[1], array.shape[0]), array.tobytes())
