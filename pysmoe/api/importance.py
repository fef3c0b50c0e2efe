"""The caller's importance map, checked and scaled."""

import numpy as np
from PIL import Image, ImageOps

from pysmoe.picture.arrays import Array

# Of the largest weight. With none at all, a place could take any colour.
LEAST_WEIGHT = 1e-4


def _grey_levels(mask: Image.Image) -> Array:
    """Upright, as the picture is, and black where it is clear. Its values are taken as they are."""
    mask = ImageOps.exif_transpose(mask)
    if mask.mode in ("I", "F") or mask.mode.startswith("I;"):
        return np.asarray(mask)
    red, green, blue, opacity = np.moveaxis(np.asarray(mask.convert("RGBA")), -1, 0)
    if not (np.array_equal(red, green) and np.array_equal(red, blue)):
        raise ValueError(f"importance must be grey, but this {mask.mode} image has colours")
    return np.asarray(red * opacity.astype(np.uint16))


def take_importance(given: object, shape: tuple[int, ...] | None) -> Array | None:
    """Weights of float32, or None if all are equal. With no `shape`, any (H, W) will do."""
    weights = _grey_levels(given) if isinstance(given, Image.Image) else np.asarray(given)
    if weights.dtype.kind not in "buif":
        found = weights.dtype if isinstance(given, np.ndarray) else type(given).__name__
        raise TypeError(f"importance must be an array of numbers or a Pillow image, not {found}")
    if weights.ndim != 2 or not weights.size or weights.shape != (shape or weights.shape):
        raise ValueError(
            f"importance has shape {weights.shape}, but must have the upright picture's "
            f"{shape or '(H, W)'}"
        )
    least, greatest = float(weights.min()), float(weights.max())
    if not np.isfinite(greatest):
        raise ValueError("importance holds NaN or infinity; weights must be finite")
    if least < 0:
        raise ValueError(
            f"importance holds the negative weight {least:g}; weights must be 0 or more"
        )
    if greatest == 0:
        raise ValueError("importance is all zeros; some weight must be above 0")
    if least == greatest:
        return None
    weights = np.maximum(weights / np.float64(greatest), LEAST_WEIGHT).astype(np.float32)
    # Where the bits go, the weight comes out near 1, and so lam keeps its meaning there.
    return np.asarray(
        weights * float(weights.sum(dtype=float) / np.square(weights).sum(dtype=float))
    )
