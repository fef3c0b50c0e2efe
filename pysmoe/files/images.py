"""Between image files and streams. Bytes go in and out, so a remote worker needs no files."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

import pysmoe
from pysmoe.api.importance import check_weights, is_auto
from pysmoe.api.reference import Reference
from pysmoe.api.samples import check_data_range
from pysmoe.api.source import shrunk_size
from pysmoe.control.interruptible import call_interruptibly
from pysmoe.control.options import check_integer
from pysmoe.control.user_warnings import warn
from pysmoe.errors import import_extra
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import DataRange
from pysmoe.pillow import (
    camera_raw,
    exif,
    exif_fields,
    kept_exif,
    srgb,
    tiff_directories,
    tiff_samples,
    to_array,
)
from pysmoe.pillow.exif_fields import MARK as EXIF_MARK
from pysmoe.pillow.from_array import DEEP_MODES, mode_for, to_depth, to_image
from pysmoe.stream import container

# Pictures that Pillow can't open by itself. In a folder they are errors, and are not skipped.
OTHER_PICTURE_SUFFIXES = camera_raw.SUFFIXES | {".avif", ".heic", ".heif", ".hif", ".jxl"}
HEIF_BRANDS = b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1"
FORMATS_WITHOUT_ALPHA = ("JPEG", "MPO", "PPM", "BMP", "DIB")
FORMATS_WITH_PROFILE = ("JPEG", "MPO", "PNG", "TIFF", "WEBP", "AVIF")
SLOW_FORMATS = ("WEBP", "AVIF")  # Pillow writes these in one long call, deaf to Ctrl-C
JPEG_EXIF_BYTES = 65533


def picture_suffixes() -> set[str]:
    known = {suffix for suffix, name in Image.registered_extensions().items() if name in Image.OPEN}
    return (known | OTHER_PICTURE_SUFFIXES) - {".smoe", ".mpg", ".mpeg"}


def _open_past_exif(jpeg: bytes) -> Image.Image:
    """Pillow gives up on a JPEG over some odd tags, so they are hidden while it opens it."""
    start = jpeg.index(EXIF_MARK)
    image = Image.open(io.BytesIO(jpeg.replace(EXIF_MARK, bytes(len(EXIF_MARK)), 1)))
    # The two bytes before the mark give the segment's length, which counts those two as well.
    length = int.from_bytes(jpeg[start - 2 : start]) - 2
    image.info["exif"] = jpeg[start : start + length]
    return image


def _why_unreadable(data: bytes) -> str:
    if first := next(tiff_directories.chain(data), None):
        return f"Pillow can't open a TIFF with {tiff_samples.describe(first)}"
    if data[4:11] == b"ftypavi" and "AVIF" not in Image.OPEN:
        return "AVIF needs Pillow 11.3 or later"
    hint = ": give --video" if data.startswith(b"YUV4MPEG2") else ""
    return f"not a picture that Pillow can open{hint}"


def open_image(data: bytes) -> Image.Image:
    camera_raw.refuse(data)
    with suppress(UnidentifiedImageError):
        return Image.open(io.BytesIO(data))
    with suppress(UnidentifiedImageError):
        if data[4:8] == b"ftyp" and data[8:12] in HEIF_BRANDS:
            import_extra("pillow_heif", "heic", "HEIC").register_heif_opener()
            return Image.open(io.BytesIO(data))
        if data.startswith(exif.JPEG_START) and EXIF_MARK in data:
            return _open_past_exif(data)
    raise ValueError(_why_unreadable(data))


def check_encoding_options(options: dict[str, Any]) -> None:
    """Try the options on one pixel, so that a bad one is one error and not one for each file."""
    trial: dict[str, Any] = {**options, "max_bytes": None, "data_range": None}
    if options.get("data_range") is not None:
        check_data_range(options["data_range"])
    if options.get("max_bytes") is not None:
        check_integer("max_bytes", options["max_bytes"], 0)
    if options.get("importance") is not None and not is_auto(options["importance"]):
        check_weights(options["importance"])
        trial["importance"] = np.ones((1, 1))
    pixel = np.zeros((1, 1), np.uint8)
    if options.get("reference") is not None:
        trial["reference"] = pixel
    pysmoe.encode(pixel, **trial)


def read_importance(data: bytes) -> Array:
    """The weights in a grey picture file or a .npy file."""
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        return check_weights(np.load(io.BytesIO(data)))
    with open_image(data) as mask:
        return check_weights(mask)


def budget_for(bpp: float | None, shape: tuple[int, ...]) -> dict[str, Any]:
    """The option that holds a file to so many bits per pixel, if any."""
    return {} if bpp is None else {"max_bytes": int(bpp * math.prod(shape) / 8)}


@contextmanager
def opened_picture(data: bytes) -> Iterator[Array | Image.Image]:
    """The picture in an image file or a .npy file."""
    if not data.startswith(np.lib.format.MAGIC_PREFIX):
        with open_image(data) as image:
            yield image
    elif (array := np.load(io.BytesIO(data))).ndim > 3:
        raise ValueError(f"the array has shape {array.shape}: give --video or --light-field")
    else:
        yield array


@contextmanager
def opened_reference(given: Reference | bytes) -> Iterator[Reference]:
    """Bytes are those of a picture file or a .smoe file. Anything else is passed on."""
    if not isinstance(given, bytes):
        yield given
    elif given.startswith(container.SIGNATURE):
        yield pysmoe.decode(given)  # Pillow would lose some depths
    else:
        with opened_picture(given) as picture:
            yield picture


def encode_image_file(
    data: bytes, bpp: float | None = None, reference: Reference | bytes = None, **options: Any
) -> list[bytes]:
    with opened_picture(data) as picture, opened_reference(reference) as earlier:
        sides = picture.size if isinstance(picture, Image.Image) else np.atleast_2d(picture).shape
        coded_size = shrunk_size(sides[0], sides[1], options.get("max_side"))
        return [pysmoe.encode(picture, reference=earlier, **options | budget_for(bpp, coded_size))]


def format_for(suffix: str) -> str:
    if suffix.lower() == ".npy":
        return "NPY"
    name = Image.registered_extensions().get(suffix.lower())
    if name not in Image.SAVE:
        raise ValueError(f"can't write a picture as {suffix!r}: use .png, .tiff, .npy or the like")
    return str(name)


def _exif_for(block: bytes | None, name: str, size: tuple[int, int], is_converted: bool) -> bytes:
    """The stream's EXIF, made true of the file that is written in the format `name`.

    The picture may have been decoded at another size, and old streams hold stale tags.
    """
    block = kept_exif.block_for(kept_exif.of_given(block), size, is_converted=is_converted) or b""
    if name in ("JPEG", "MPO") and len(block) > JPEG_EXIF_BYTES:
        warn("the EXIF is too long for JPEG, and is left out", stacklevel=2)
        return b""
    return block


def _image_for(name: str, array: Array, data_range: DataRange | None) -> Image.Image:
    """Samples keep their values if the format `name` can hold them, and else fill its range."""
    mode = mode_for(array.shape, array.dtype.name, data_range)
    stays_deep = name in ("PNG", "TIFF") and mode in DEEP_MODES
    if array.dtype == np.uint8 or (stays_deep and (name == "TIFF" or mode == "I;16")):
        return to_image(array, data_range)
    if not stays_deep:
        warn(f"the {name} is written as 8-bit; .npy keeps the depth", stacklevel=3)
    elif data_range:
        ends = "{:g} as black and {:g} as white".format(*data_range)
        warn(f"the PNG has {ends}; .tiff and .npy keep the values", stacklevel=3)
    return to_image(to_depth(array, np.uint16 if stays_deep else np.uint8, data_range))


def image_file_of(
    array: Array, suffix: str, data_range: DataRange | None = None, **metadata: bytes | None
) -> bytes:
    name, file = format_for(suffix), io.BytesIO()
    if name == "NPY":
        np.save(file, array)
        return file.getvalue()
    if name in FORMATS_WITHOUT_ALPHA and array.shape[2:] in ((2,), (4,)):
        raise ValueError(f"{name} can't hold this picture's alpha: write .png")
    image, profile = _image_for(name, array, data_range), metadata.get("icc_profile")
    if name == "GIF" and image.mode != "L":
        warn("GIF holds 256 colours at most, and no partial transparency", stacklevel=2)
    mode = "RGB" if name == "WEBP" else Image.getmodebase(image.mode)  # WebP has no grey
    is_converted = False
    if profile and not (name in FORMATS_WITH_PROFILE and srgb.profile_fits(profile, mode)):
        # The file can't carry the profile, so the colours are converted to sRGB.
        image.info["icc_profile"] = profile
        shown = to_array.read(image, keep_profile=False)
        image, profile, is_converted = to_image(shown.array), None, True
    block = _exif_for(metadata.get("exif"), name, image.size, is_converted)
    # Pillow's TIFF writer would parse the EXIF and mangle it. Its other writers copy the bytes.
    kept = {"icc_profile": profile, "exif": block if name != "TIFF" else None}
    save = partial(image.save, file, name, **{key: value for key, value in kept.items() if value})
    if name in SLOW_FORMATS:
        call_interruptibly(save)
    else:
        save()
    data = file.getvalue()
    return exif_fields.added_to_tiff(data, block) if block and name == "TIFF" else data
