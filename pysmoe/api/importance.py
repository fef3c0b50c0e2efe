"""The caller's importance map, checked."""

from typing import Literal, TypeAlias

import numpy as np
from PIL import Image, ImageOps

from pysmoe._core.encoder import expected_size
from pysmoe._core.job import Job
from pysmoe.api.samples import as_array
from pysmoe.api.source import Source
from pysmoe.api.subjects import weigh_subjects
from pysmoe.control.options import Options
from pysmoe.picture.arrays import Array

Importance: TypeAlias = Array | Image.Image | Literal["auto"] | None


def is_auto(given: object) -> bool:
    return isinstance(given, str) and given == "auto"


def _grey_levels(mask: Image.Image) -> Array:
    """A mask's grey levels: upright as the picture is, 0 where it is clear, and not converted."""
    mask = ImageOps.exif_transpose(mask)
    if mask.mode in ("I", "F") or mask.mode.startswith("I;"):
        return np.asarray(mask)
    red, green, blue, opacity = np.moveaxis(np.asarray(mask.convert("RGBA")), -1, 0)
    if not (np.array_equal(red, green) and np.array_equal(red, blue)):
        raise ValueError(f"importance must be grey, but this {mask.mode} image has colours")
    return np.asarray(red * opacity.astype(np.uint16))


def check_weights(given: object) -> Array:
    """The map as an array (H, W)."""
    array = _grey_levels(given) if isinstance(given, Image.Image) else as_array("importance", given)
    weights = np.asarray(given) if array is None else array
    if weights.dtype.kind not in "buif":
        found = weights.dtype if isinstance(given, np.ndarray) else type(given).__name__
        raise TypeError(
            f"importance must be an array of numbers, a Pillow image or 'auto', not {found}"
        )
    if weights.ndim != 2 or not weights.size:
        raise ValueError(f"importance has shape {weights.shape}; accepted is the picture's (H, W)")
    if not np.isfinite(weights).all():
        raise ValueError("importance holds NaN or infinity; weights must be finite")
    if (least := weights.min()) < 0:
        raise ValueError(f"importance holds the negative weight {least}; weights must be 0 or more")
    if not weights.any():
        raise ValueError("importance is all zeros; some weight must be above 0")
    return weights


def _expected_size(source: Source, options: Options, error: float, job: Job) -> float:
    if options.budget is not None and not error:
        return options.budget
    size = expected_size(source.samples, source.layout.units, options.lam, error, job)
    return size if options.budget is None else min(size, options.budget)


def take_importance(
    given: object, source: Source, options: Options, job: Job, error: float = 0
) -> Array | None:
    """Weights of float32, which the encoder stretches over the picture.

    Unless it is 0, `error` is the mean squared error that takes the place of the options' lam.
    """
    if given is None:
        return None
    if is_auto(given):
        levels = source.grey_levels()
        pixels = levels if levels.dtype == np.uint8 else np.rint(levels).astype(np.uint8)
        return weigh_subjects(pixels, _expected_size(source, options, error, job), job)
    shape = source.given_shape or source.samples.shape[:2]
    if (weights := check_weights(given)).shape != shape:
        raise ValueError(
            f"importance has shape {weights.shape}, but the upright picture has {shape}"
        )
    return np.ascontiguousarray(weights / np.float64(weights.max()), np.float32)
