"""A Pillow image as a viewer shows it: an upright array of grey or RGB, with any alpha."""

import struct
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from pysmoe.control.user_warnings import warn
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import DataRange
from pysmoe.pillow import (
    bitmaps,
    exif,
    headers,
    icons,
    kept_exif,
    modes,
    origin,
    pages,
    srgb,
    tiff_samples,
)

TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


class Picture(NamedTuple):
    array: Array
    icc_profile: bytes | None  # None once the array is sRGB
    exif: bytes | None


def _load(image: Image.Image) -> None:
    is_in_memory = hasattr(image, "_decoder")  # as WebP and AVIF are
    if getattr(image, "tile", None) and getattr(image, "fp", True) is None and not is_in_memory:
        raise ValueError("the image's file was closed before its pixels were loaded")
    try:
        image.load()
    except (LookupError, TypeError, ValueError, OverflowError, struct.error):
        # Pillow reads a TIFF's EXIF after its pixels. If only that failed, the pixels are good.
        if image.format != "TIFF" or not origin.is_loaded(image):
            raise


def _to_srgb(
    colour: Array, info: Mapping[Any, Any], points: headers.CodePoints | None, keep_profile: bool
) -> tuple[Array, bytes | None]:
    """The colours in sRGB; or else unchanged, with the profile that is kept for them.

    Code points, the profile and PNG's older chunks are tried in turn, until one can be read.
    """
    if points and (shown := srgb.from_code_points(colour, points)) is not None:
        return shown, None
    if profile := info.get("icc_profile"):
        if keep_profile and isinstance(profile, bytes) and srgb.can_keep(profile, colour):
            return colour, profile
        if (shown := srgb.from_profile(colour, profile)) is not None:
            return shown, None
    return srgb.from_png_chunks(colour, info), None


def turn_of(image: Image.Image, tags: exif.Tags | None = None) -> int:
    """The orientation from 1 to 8, by these tags or the image's own EXIF, and else by its XMP."""
    tags = exif.of_image(image) if tags is None else tags
    return exif.orientation(tags) or exif.xmp_orientation(image) or 1


def _is_signed_tiff(image: Image.Image) -> bool:
    return isinstance(image, TiffImageFile) and tiff_samples.is_signed(image.tag_v2)


def _as_measured(
    upright: Image.Image, image: Image.Image, data_range: DataRange
) -> tuple[Array, Array | None]:
    grey = np.asarray(upright)
    if isinstance(image, TiffImageFile):
        grey = tiff_samples.as_stored(grey, image.tag_v2)
    key = upright.info.get("transparency") if upright.mode != "F" else None
    return grey, modes.keyed_alpha(grey, key, *data_range)


def read_frame(
    image: Image.Image,
    stored: bytes,
    keep_profile: bool = False,
    given: Mapping[str, Any] | None = None,
    pixels: Image.Image | None = None,
) -> Picture:
    """Read the current frame. `stored` is its file, and `pixels` a twin to load in its place."""
    given, pixels = given or {}, pixels or image
    points, bits = headers.code_points(image, stored), headers.stored_bits(image, stored)
    if isinstance(image, TiffImageFile):
        tiff_samples.check_layout(image)
    _load(pixels)

    tagged = pixels if image.format == "TIFF" else image
    tags = exif.of_image(tagged)
    turn = turn_of(pixels, tags)
    if "exif" in given:
        turn = exif.orientation(exif.parse(given["exif"])) or turn
    upright = pixels.transpose(TURNS[turn]) if turn in TURNS else pixels.copy()
    if "transparency" in image.info:
        upright.info["transparency"] = modes.colour_key(image, bits if stored else None)
    # With a range, deep samples are measurements, and nothing may change their values.
    is_measured = "data_range" in given and (modes.is_deep(upright) or _is_signed_tiff(image))
    if is_measured:
        colour, alpha = _as_measured(upright, image, given["data_range"])
    else:
        colour, alpha = modes.split(upright)
        if isinstance(image, TiffImageFile):
            colour = tiff_samples.as_shown(colour, image.tag_v2)
    if bits > 8 and colour.dtype == np.uint8:
        warn(
            f"Pillow reads this {bits}-bit {image.format} as 8-bit; an array keeps its depth",
            stacklevel=2,
        )

    given_profile = given.get("icc_profile")
    if given_profile and srgb.can_keep(given_profile, colour):
        shown, profile = colour, given_profile
    elif is_measured and not given_profile:
        shown, profile = colour, None
    else:
        if given_profile:
            message = f"icc_profile is not for pixels of mode {image.mode}, and is not written"
            warn(message, stacklevel=2)
        info = headers.colour_info(image, stored)
        if given_profile:
            info["icc_profile"] = given_profile
        shown, profile = _to_srgb(colour, info, points, keep_profile and "icc_profile" not in given)
    if shown.shape[2:] == (4,):  # CMYK that no profile has converted
        shown = np.asarray(srgb.as_image(shown).convert("RGB"))
    kept = None
    if "exif" in given:
        kept = kept_exif.of_given(given["exif"])
    elif keep_profile:
        kept = kept_exif.of_image(tagged, stored, tags)
    block = kept_exif.block_for(kept, upright.size, turn, shown is not colour) if kept else None
    return Picture(shown if alpha is None else np.dstack([shown, alpha]), profile, block)


def seek_twin(twin: Image.Image, page: int) -> None:
    if isinstance(twin, TiffImageFile):
        if page != twin.tell():
            twin.info.pop("icc_profile", None)  # Pillow would hand it on to a page without one
        twin.seek(page)
        tiff_samples.set_right(twin)
    else:
        twin.seek(page)


def read_held(
    image: Image.Image, stored: bytes, keep_profile: bool, given: Mapping[str, Any] | None = None
) -> Picture:
    """Read the frame that the caller holds, through a twin where Pillow needs that."""
    pixels = None
    if isinstance(image, TiffImageFile):
        pixels = tiff_samples.rightly_read(image, stored)
    elif image.format in bitmaps.FORMATS:
        _load(image)
        pixels = bitmaps.rightly_read(image, stored)
    elif image.format in icons.FORMATS:
        _load(image)
        image, stored = icons.best_picture(image, stored) or (image, stored)
    elif image.format == "AVIF" and not (getattr(image, "filename", "") or origin.is_loaded(image)):
        # Loading the caller's image would make it forget its file, and with that its colour space.
        pixels = origin.twin_at_frame(image, "to load", lambda: origin.reopen(image, stored))
    return read_frame(image, stored, keep_profile, given, pixels)


def read(image: Image.Image, keep_profile: bool, given: Mapping[str, Any] | None = None) -> Picture:
    """Read an image's one picture. An "exif" or an "icc_profile" in `given` replaces its own.

    With a "data_range" there, deep grey is read as it is stored, and not as a viewer shows it.
    """
    image = origin.usable(image)
    stored = origin.stored_bytes(image)
    numbers, is_seeked = pages.true_pages(image, stored), pages.is_seeked(image)
    if len(numbers) > 1 and not is_seeked:
        raise ValueError(
            f"the image is an animation or a multi-page file of {len(numbers)} frames: give one "
            "frame (image.copy() takes the current one), or code them as a video"
        )
    if len(numbers) > 1:
        message = f"of the image's {len(numbers)} frames, only the current one is coded"
        warn(message, stacklevel=2)
    # A file may start with a preview. That is coded only if the caller has edited it, and otherwise
    # a twin reads the true picture.
    twin = None if is_seeked or image.tell() in numbers else origin.reopen(image, stored)
    if twin and (not origin.is_loaded(image) or origin.have_same_pixels(image, twin)):
        seek_twin(twin, numbers[0])
        return read_frame(twin, stored, keep_profile, given)
    return read_held(image, stored, keep_profile, given)
