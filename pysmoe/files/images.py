"""Between image files and streams. Bytes go in and out, so a remote worker needs no files."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

import pysmoe
from pysmoe.control.options import check_integer
from pysmoe.picture.arrays import Array
from pysmoe.picture.pillow_output import to_depth, to_image

# Pictures that Pillow can't open by itself. In a folder they are errors, and are not skipped.
OTHER_PICTURE_SUFFIXES = frozenset(
    {".heic", ".heif", ".jxl", ".dng", ".cr2", ".cr3", ".nef", ".arw"}
)
FORMATS_WITHOUT_ALPHA = ("JPEG", "PPM", "BMP")


def picture_suffixes() -> set[str]:
    known = {suffix for suffix, name in Image.registered_extensions().items() if name in Image.OPEN}
    return (known | OTHER_PICTURE_SUFFIXES) - {".smoe", ".mpg", ".mpeg"}


def open_image(data: bytes) -> Image.Image:
    try:
        return Image.open(io.BytesIO(data))
    except UnidentifiedImageError:
        hint = ": give --video" if data.startswith(b"YUV4MPEG2") else ""
        raise ValueError(f"not a picture that Pillow can open{hint}") from None


def check_encoding_options(options: dict[str, Any]) -> None:
    """Raise once what would otherwise fail every file of a batch."""
    trial: dict[str, Any] = {**options, "max_bytes": None}
    if options.get("max_bytes") is not None:
        check_integer("max_bytes", options["max_bytes"], 0)
    pysmoe.encode(np.zeros((1, 1), np.uint8), **trial)


def budget_for(bpp: float | None, shape: tuple[int, ...]) -> dict[str, Any]:
    """The option that holds a file to so many bits per pixel, if any."""
    return {} if bpp is None else {"max_bytes": int(bpp * math.prod(shape) / 8)}


def encode_image_file(data: bytes, bpp: float | None = None, **options: Any) -> list[bytes]:
    if not data.startswith(np.lib.format.MAGIC_PREFIX):
        with open_image(data) as image:
            return [pysmoe.encode(image, **options | budget_for(bpp, image.size))]
    if (array := np.load(io.BytesIO(data))).ndim > 3:
        raise ValueError(f"the array has shape {array.shape}: give --video or --light-field")
    return [pysmoe.encode(array, **options | budget_for(bpp, array.shape[:2]))]


def format_for(suffix: str) -> str:
    if suffix.lower() == ".npy":
        return "NPY"
    name = Image.registered_extensions().get(suffix.lower())
    if name not in Image.SAVE:
        raise ValueError(f"can't write a picture as {suffix!r}: use .png, .tiff, .npy or the like")
    return str(name)


def image_file_of(array: Array, suffix: str, **metadata: bytes | None) -> bytes:
    name, file = format_for(suffix), io.BytesIO()
    if name == "NPY":
        np.save(file, array)
        return file.getvalue()
    if name in FORMATS_WITHOUT_ALPHA and array.shape[2:] in ((2,), (4,)):
        raise ValueError(f"{name} can't hold this picture's alpha: write .png")
    if name != "TIFF" and array.dtype != np.uint8:
        array = to_depth(array, np.uint16 if name == "PNG" else np.uint8)
    to_image(array).save(file, name, **{key: value for key, value in metadata.items() if value})
    return file.getvalue()
