"""A decoded array as a Pillow image."""

import numpy as np
from PIL import Image

from pysmoe.picture.arrays import Array

MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}


def mode_for(shape: tuple[int, ...], dtype: str) -> str:
    """Pillow has deep modes for plain grey alone."""
    channels = shape[2] if len(shape) > 2 else 1
    if channels > 1 or dtype == "uint8":
        return MODES[channels]
    return "I;16" if dtype == "uint16" else "F"


def to_depth(array: Array, dtype: type[np.uint8 | np.uint16]) -> Array:
    if array.dtype == dtype:
        return array
    white = 1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    return np.asarray(np.rint(array.astype(np.float32) * (np.iinfo(dtype).max / white)), dtype)


def to_image(array: Array) -> Image.Image:
    mode = mode_for(array.shape, array.dtype.name)
    deep = {"I;16": "<u2", "F": "=f4"}
    samples = array.astype(deep[mode]) if mode in deep else to_depth(array, np.uint8)
    return Image.frombytes(mode, (array.shape[1], array.shape[0]), samples.tobytes())
