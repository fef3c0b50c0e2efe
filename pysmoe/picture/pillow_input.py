"""A Pillow image of any mode as an upright array of grey or RGB, with alpha if it has any."""

import io
import warnings
from typing import NamedTuple

import numpy as np
from PIL import ExifTags, Image, ImageOps

from pysmoe.picture.arrays import Array

GREY_MODES = ("1", "L", "LA", "La")
# Pillow scales 2-bit and 4-bit greys to 8 bits, but not their colour key.
KEY_SCALES = {"L;2": 85, "L;4": 17}


class Picture(NamedTuple):
    array: Array
    icc_profile: bytes | None  # None once the array is sRGB
    exif: bytes | None


def _count_pictures(image: Image.Image) -> int:
    count: int = getattr(image, "n_frames", 1)
    if image.format == "PSD":  # its frames are the layers of its one picture
        return 1
    if image.format != "MPO":
        return count
    # Phones add smaller previews, gain maps and depth maps to a photograph.
    shown, sizes = image.tell(), []
    for frame in range(count):
        image.seek(frame)
        sizes.append(image.size)
    image.seek(shown)
    return sizes.count(sizes[0])


def _key_scale(image: Image.Image) -> int:
    if image.format != "PNG" or image.mode != "L" or "transparency" not in image.info:
        return 1
    if tiles := getattr(image, "tile", None):
        return KEY_SCALES.get(tiles[0].args, 1)
    greys = np.flatnonzero(image.histogram())  # it is loaded, so only its greys tell its depth
    key = image.info["transparency"]
    return next((s for s in KEY_SCALES.values() if key * s in greys and not (greys % s).any()), 1)


def _split(image: Image.Image, key_scale: int) -> tuple[Array, Array | None]:
    """The colour (H, W[, 3]), or CMYK's (H, W, 4), and the alpha."""
    key = image.info.get("transparency")
    if image.mode in ("F", "CMYK"):
        return np.asarray(image), None
    if image.mode.startswith("I"):
        grey = np.asarray(image)
        if grey.min() < 0 or grey.max() > 65535:
            raise ValueError(
                f"image of mode I ranges from {grey.min()} to {grey.max()}; accepted is 0 to 65535"
            )
        return grey.astype(np.uint16), None if key is None else np.where(
            grey == key, 0, 65535
        ).astype(np.uint16)
    if key_scale > 1:
        image.info["transparency"] *= key_scale
    base = "L" if image.mode in GREY_MODES else "RGB"
    if image.has_transparency_data:
        pixels = np.asarray(image.convert(base + "A"))
        colour, alpha = pixels[..., 0] if base == "L" else pixels[..., :3], pixels[..., -1]
    else:
        colour, alpha = np.asarray(image if image.mode == base else image.convert(base)), None
    if image.mode in ("P", "PA") and (colour == colour[..., :1]).all():
        colour = colour[..., 0]
    return colour, alpha


def _as_image(colour: Array) -> Image.Image:
    mode = "L" if colour.ndim == 2 else "CMYK" if colour.shape[2] == 4 else "RGB"
    return Image.frombytes(mode, colour.shape[1::-1], colour.tobytes())


def _to_srgb(colour: Array, icc_profile: bytes) -> Array:
    from PIL import ImageCms

    profile = ImageCms.ImageCmsProfile(io.BytesIO(icc_profile))
    mode = {"GRAY": "L", "RGB ": "RGB", "CMYK": "CMYK"}.get(profile.profile.xcolor_space)

    def convert(pixels: Array) -> Array:
        image = _as_image(pixels).convert(mode)
        srgb = ImageCms.createProfile("sRGB")
        return np.asarray(ImageCms.profileToProfile(image, profile, srgb, outputMode="RGB"))

    if colour.ndim == 3:
        fits = mode == ("CMYK" if colour.shape[2] == 4 else "RGB")
        return convert(colour) if fits else colour  # Pillow keeps a profile across convert()
    if mode not in ("L", "RGB"):
        return colour
    # Greys of any depth go through the profile's curve.
    curve = convert(np.arange(256, dtype=np.uint8)[None])[0, :, 1]
    if colour.dtype == np.uint8:
        return np.asarray(curve[colour])
    white = 65535 if colour.dtype == np.uint16 else 1
    mapped = colour + np.interp(
        colour, np.linspace(0, white, 256), curve / 255 * white - np.linspace(0, white, 256)
    )
    return np.asarray(mapped.round() if white > 1 else mapped, colour.dtype)


def read(image: Image.Image, keep_profile: bool) -> Picture:
    if (count := _count_pictures(image)) > 1:
        raise ValueError(
            f"the image is an animation or a multi-page file of {count} frames: give one frame "
            "(image.copy() takes the current one), or code them as a video"
        )
    key_scale = _key_scale(image)
    upright = ImageOps.exif_transpose(image)  # always a copy
    colour, alpha = _split(upright, key_scale)
    profile = upright.info.get("icc_profile") or None
    if profile and not (keep_profile and image.mode != "CMYK"):
        from PIL.ImageCms import PyCMSError

        try:
            colour = _to_srgb(colour, profile)
        except (OSError, PyCMSError):
            warnings.warn("the image's ICC profile is unreadable, so sRGB is assumed", stacklevel=4)
        profile = None
    if colour.shape[2:] == (4,):
        colour = np.asarray(_as_image(colour).convert("RGB"))
    exif = upright.getexif() if keep_profile else Image.Exif()
    exif.pop(ExifTags.Base.Orientation, None)
    array = colour if alpha is None else np.dstack([colour, alpha])
    return Picture(array, profile, exif.tobytes() if exif else None)
