"""A Pillow image of any mode as arrays of colour and alpha."""

import numpy as np
from PIL import Image

from pysmoe.picture.arrays import Array

GREY_MODES = ("1", "L", "LA", "La")
# Pillow scales 2-bit and 4-bit greys to 8 bits, but not their colour key.
KEY_SCALES = {2: 85, 4: 17}


def colour_key(image: Image.Image, stored_bits: int | None) -> object:
    """The image's "transparency", on the scale of its pixels."""
    key = image.info.get("transparency")
    if image.format != "PNG":
        return key
    if isinstance(key, tuple) and stored_bits == 16:
        return tuple(part >> 8 for part in key)
    if image.mode == "1":
        return 255 if key else 0
    if not isinstance(key, int) or image.mode != "L":
        return key
    if stored_bits:
        scale = KEY_SCALES.get(stored_bits, 1)
        return key * scale if key * scale < 256 else key
    # Without the file, the depth is guessed from the greys: those of 4 bits are multiples of 17.
    greys = np.flatnonzero(image.histogram())
    scales = (s for s in KEY_SCALES.values() if key * s in greys and not (greys % s).any())
    return key * next(scales, 1)


def keyed_alpha(grey: Array, key: object, clear: float, opaque: float) -> Array | None:
    """The alpha that a colour key gives deep grey, in its dtype."""
    if key is None:
        return None
    limits = np.iinfo(grey.dtype)
    return np.where(grey == key, clear, opaque).clip(limits.min, limits.max).astype(grey.dtype)


def is_deep(image: Image.Image) -> bool:
    return image.mode == "F" or image.mode.startswith("I")


def split(image: Image.Image) -> tuple[Array, Array | None]:
    """The colour (H, W[, 3]), or CMYK's (H, W, 4), and the alpha."""
    if image.mode in ("F", "CMYK"):
        return np.asarray(image), None
    if image.mode.startswith("I"):
        grey, key = np.asarray(image), image.info.get("transparency")
        if grey.min() < 0 or grey.max() > 65535:
            raise ValueError(
                f"image of mode I ranges from {grey.min()} to {grey.max()}; accepted is 0 to "
                "65535: scale the samples, or give the values of black and white as data_range"
            )
        grey = grey.astype(np.uint16)
        return grey, keyed_alpha(grey, key, 0, 65535)
    base = "L" if image.mode in GREY_MODES else "RGB"
    if image.has_transparency_data:
        pixels = np.asarray(image.convert(base + "A"))
        colour, alpha = pixels[..., 0] if base == "L" else pixels[..., :3], pixels[..., -1]
    else:
        colour, alpha = np.asarray(image if image.mode == base else image.convert(base)), None
    if image.mode in ("P", "PA") and (colour == colour[..., :1]).all():
        colour = colour[..., 0]
    return colour, alpha
