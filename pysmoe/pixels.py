"""From what the caller has to the pixels that methods take."""

import numpy as np
from PIL import Image

from pysmoe.arrays import Array
from pysmoe.container import MAX_SIDE


def take_image(image: object) -> Array:
    """Pixels (H, W, C), with C of 1 or 3."""
    if not isinstance(image, np.ndarray | Image.Image):
        raise TypeError(f"image must be an array or a Pillow image, not {type(image).__name__}")
    array = np.asarray(image)
    if array.dtype != np.uint8:
        raise TypeError(f"image has dtype {array.dtype}; accepted is uint8")
    if array.shape[2:] not in ((), (3,)) or array.ndim < 2 or not array.size:
        raise ValueError(f"image has shape {array.shape}; accepted are (H, W) and (H, W, 3)")
    if max(array.shape) > MAX_SIDE:
        raise ValueError(f"image has shape {array.shape}; a side may be {MAX_SIDE} at most")
    return np.atleast_3d(array)
