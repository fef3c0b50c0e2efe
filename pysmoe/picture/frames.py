"""The frames of an animation or the pages of a file, each read as a single image is."""

import warnings
from collections.abc import Iterator

import numpy as np
from PIL import Image

from pysmoe.picture import pillow_input
from pysmoe.picture.arrays import Array


def each_frame(image: Image.Image) -> Iterator[tuple[Array, float | None]]:
    """Every true frame or page, with its duration in seconds if it has one."""
    shown = image.tell()
    try:
        for number in range(getattr(image, "n_frames", 1)):
            image.seek(number)
            array = pillow_input.read(image.copy(), keep_profile=False).array
            milliseconds = image.info.get("duration")
            yield array, milliseconds / 1000 if milliseconds else None
    finally:
        image.seek(shown)


def flatten(array: Array) -> Array:
    """A picture (H, W[, C]) over white, as (H, W) or (H, W, 3). Without alpha, it is as it was."""
    if array.shape[2:] not in ((2,), (4,)):
        return array
    white = 1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max
    colour, alpha = array[..., :-1], array[..., -1:]
    if (alpha != white).any():
        warnings.warn("transparency is flattened over white: only an image has alpha", stacklevel=2)
        shown = white - (white - colour) * (alpha / np.float32(white))
        colour = (shown if white == 1 else np.rint(shown)).astype(array.dtype)
    return colour[..., 0] if array.shape[2] == 2 else colour
