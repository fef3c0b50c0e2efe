"""What a TIFF's samples mean, where Pillow hands them on as stored or reads them wrongly."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from PIL import Image
from PIL.ExifTags import Base
from PIL.TiffImagePlugin import TiffImageFile

from pysmoe.picture.arrays import Array
from pysmoe.pillow import origin
from pysmoe.pillow.tiff_directories import Directory, number, numbers

UNCOMPRESSED, LZW = 1, 5
WHITE_IS_ZERO, YCBCR = 0, 6
SEPARATE_PLANES, SIGNED, ASSOCIATED_ALPHA = 2, 2, 1
SAMPLE_FORMATS = {1: "unsigned", SIGNED: "signed", 3: "float"}
# libtiff gives samples in the machine's byte order, and Pillow would swap these once more.
NATIVE_RAW_MODES = {"F;32BF": "F;32NF", "I;16BS": "I;16NS", "I;32BS": "I;32NS"}


def describe(tags: Directory) -> str:
    kind = SAMPLE_FORMATS.get(number(tags, Base.SampleFormat, 1), "complex")
    return (
        f"{number(tags, Base.SamplesPerPixel, 1)} {kind} samples of "
        f"{number(tags, Base.BitsPerSample, 1)} bits a pixel, photometric interpretation "
        f"{number(tags, Base.PhotometricInterpretation)} and compression "
        f"{number(tags, Base.Compression, UNCOMPRESSED)}"
    )


def _misread_part(image: TiffImageFile) -> str | None:
    """What Pillow gets wrong of this page unless `set_right` steps in."""
    tags = image.tag_v2
    if number(tags, Base.Compression, UNCOMPRESSED) != UNCOMPRESSED:
        swapped = (tags.prefix == b"MM") != (sys.byteorder == "big")
        return "byte order" if swapped and image.mode in ("I", "F") else None
    if number(tags, Base.PlanarConfiguration) == SEPARATE_PLANES and (
        number(tags, Base.BitsPerSample) != 8
        or number(tags, Base.PhotometricInterpretation) == WHITE_IS_ZERO
        or ASSOCIATED_ALPHA in numbers(tags, Base.ExtraSamples)
    ):
        return "separate planes"
    if number(tags, Base.PhotometricInterpretation) == YCBCR and image.mode != "L":
        is_plain = image.mode == "YCbCr" and numbers(tags, Base.YCbCrSubSampling) == (1, 1)
        return None if is_plain else "YCbCr"
    return None


def set_right(twin: TiffImageFile) -> None:
    """Have libtiff read a page that Pillow would misread. The page is not yet loaded."""
    if not _misread_part(twin):
        return
    if number(twin.tag_v2, Base.Compression, UNCOMPRESSED) == UNCOMPRESSED:
        # Any compression makes Pillow call libtiff, which reads the true one from the file.
        twin.tag_v2[Base.Compression] = LZW
        twin._setup()
    tile: Any = twin.tile[0]
    raw_mode, *rest = tile.args
    twin.tile = [tile._replace(args=(NATIVE_RAW_MODES.get(raw_mode, raw_mode), *rest))]


def _is_mapped_askew(image: TiffImageFile, twin: TiffImageFile) -> bool:
    """Whether Pillow may map a turned page into memory with its width and height swapped.

    It maps only files that were opened by name.
    """
    is_turned = twin.width != number(twin.tag_v2, Base.ImageWidth)
    may_map = getattr(image, "map", None) if origin.is_loaded(image) else image.filename
    return is_turned and bool(may_map)


def rightly_read(image: TiffImageFile, stored: bytes) -> Image.Image:
    """The image itself, or a twin where Pillow would misread it or has done so."""
    twin = origin.twin_at_frame(image, "to correct", lambda: origin.reopen(image, stored))
    part = _misread_part(image)
    if isinstance(twin, TiffImageFile):
        if not part and not _is_mapped_askew(image, twin):
            return image
        set_right(twin)
        if not origin.is_loaded(image):
            return twin
        # The image is loaded, so the caller may have edited it. A fresh reading tells: the image
        # stands if Pillow reads this file rightly after all, and the twin if nothing was edited.
        with suppress(*origin.READ_ERRORS), _unedited(image, stored) as unedited:
            if origin.have_same_pixels(unedited, twin):
                return image
            if origin.have_same_pixels(unedited, image):
                return twin
    elif not part:
        return image
    raise ValueError(
        f"Pillow has misread this TIFF's {part or 'orientation'}: give the image as it was opened"
    )


@contextmanager
def _unedited(image: TiffImageFile, stored: bytes) -> Iterator[Any]:
    """The page as Pillow reads it. Only a file that is opened by name is mapped into memory."""
    if getattr(image, "map", None):
        with Image.open(image.filename) as mapped:
            mapped.seek(image.tell())
            yield mapped
    else:
        yield origin.twin_at_frame(image, "to compare", lambda: Image.open(io.BytesIO(stored)))


def check_layout(image: TiffImageFile) -> None:
    is_planar = number(image.tag_v2, Base.PlanarConfiguration) == SEPARATE_PLANES
    if is_planar and image.mode in ("LA", "La", "PA"):
        raise ValueError("Pillow can't read a TIFF with grey and alpha in separate planes")


def is_signed(tags: Directory) -> bool:
    return number(tags, Base.SampleFormat) == SIGNED


def as_stored(grey: Array, tags: Directory) -> Array:
    """Integers in the file's own dtype. Pillow widens some, and mistakes the sign of others."""
    bits = number(tags, Base.BitsPerSample)
    if grey.dtype.kind == "f" or bits not in (8, 16, 32):
        return grey
    stored = grey.astype(f"{'int' if is_signed(tags) else 'uint'}{bits}")
    # A caller who has edited the image may have left values that the file's dtype can't hold.
    return stored if np.array_equal(stored.astype(grey.dtype), grey) else grey


def as_shown(colour: Array, tags: Directory) -> Array:
    """The samples with black at 0, and white at the top of the dtype's range."""
    if colour.dtype == np.uint8:
        if is_signed(tags) and colour.max() > 127:
            raise ValueError("the TIFF has signed samples below 0: scale them, or give data_range")
        return colour
    if number(tags, Base.BitsPerSample) == 12:
        colour = np.rint(colour.clip(0, 4095) * (65535 / 4095)).astype(np.uint16)
    if numbers(tags, Base.PhotometricInterpretation) == (WHITE_IS_ZERO,):
        return 1 - colour if colour.dtype.kind == "f" else ~colour
    return colour
