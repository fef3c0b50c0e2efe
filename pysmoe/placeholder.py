"""Previews of 16 to 1,000 bytes, to show while a picture loads or to send in one radio packet.

A code has no signature or checksum, so the wrong bytes may give a wrong picture.
"""

import base64
import io
import re
from dataclasses import replace

from PIL import Image, features

from pysmoe._core import encoder
from pysmoe._core import placeholder as core
from pysmoe._core.job import Job
from pysmoe.api.importance import Importance
from pysmoe.api.making import make
from pysmoe.api.source import take_image
from pysmoe.control.options import Progress, check_integer, check_integers, check_options, start_job
from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, limits

__all__ = ["decode", "encode", "to_data_uri", "to_text"]

LEAST_BYTES, MOST_BYTES = 16, core.MAX_BYTES
MOST_SIDE = 1 << 24  # floats count exactly up to here
URI_PIXELS_PER_BYTE, LEAST_URI_PIXELS, URI_QUALITY = 24, 700, 80
WEBP_SIDE = 16383


def encode(
    image: Array | Image.Image,
    max_bytes: int = 32,
    *,
    importance: Importance = None,
    effort: int = 5,
    progress: Progress | None = None,
) -> bytes:
    """Code a picture as a placeholder.

    Args:
        image: Any that `pysmoe.encode` takes. Its shape is kept to within 3%, and not its size.
        max_bytes: From 16 to 1,000. Under 50 is soft shapes; from 100 a scene can be recognised.
        importance: How much each pixel counts, as in `pysmoe.encode`.
        effort: From 0, the quickest, to 9, the best.
        progress: Called with the fraction done. An exception from it cancels.

    Returns:
        The code.

    Raises:
        TypeError: An argument has the wrong type, or the image the wrong dtype.
        ValueError: The image's shape or values, or an option, are out of range.
        ImportError: `importance="auto"` needs the extra `faces`.

    Example:
        >>> from pysmoe import placeholder
        >>> ramp = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (24, 1))
        >>> len(placeholder.encode(ramp, max_bytes=20)) <= 20
        True
    """
    budget = check_integer("max_bytes", max_bytes, LEAST_BYTES, MOST_BYTES)
    options = replace(check_options(lam=1, effort=effort, tune="psnr", seed=0), budget=budget)
    source, job = take_image(image, keep_metadata=False), start_job(1, progress)
    return make(encoder.PLACEHOLDER, source, options, job, importance=importance).data


def _from_text(text: str) -> bytes:
    letters = text.strip().rstrip("=")
    if stray := re.search(r"[^A-Za-z0-9_+/-]", letters):
        raise DecodeError(f"this is no placeholder's text: it holds {stray[0]!r}")
    if len(letters) % 4 == 1:
        raise DecodeError("this is no placeholder's text, or it is cut short")
    return base64.urlsafe_b64decode(letters + "==")


def _read(code: object) -> tuple[bytes, tuple[int, int, int]]:
    """The bytes, and the shape that they decode to by default."""
    try:
        data = _from_text(code) if isinstance(code, str) else container.as_bytes(code)
    except TypeError:
        kind = type(code).__name__
        raise TypeError(f"code must be a placeholder's bytes or text, not {kind}") from None
    try:
        if not 0 < len(data) <= MOST_BYTES:
            raise DecodeError(
                f"a placeholder has 1 to {MOST_BYTES} bytes, and this has {len(data)}"
            )
        return data, core.default_shape(data, Job(1))
    except DecodeError:
        if data.startswith(container.SIGNATURE):
            raise DecodeError("this is a .smoe file: open it with pysmoe.decode") from None
        raise


def decode(code: bytes | str, size: tuple[int, int] | None = None) -> Array:
    """Draw a placeholder.

    Args:
        code: Its bytes or its text.
        size: (width, height). By default about 192 x 128 pixels, in the original's shape.

    Returns:
        (H, W, 3) of uint8, or (H, W, 4) if the original had transparency.

    Raises:
        DecodeError: The code is cut short, altered, foreign or too new, as far as can be told.
        TypeError: An argument has the wrong type.
        ValueError: The size is out of range.

    Example:
        >>> from pysmoe import placeholder
        >>> code = placeholder.encode(np.zeros((20, 30), np.uint8))
        >>> placeholder.decode(code).shape, placeholder.decode(code, size=(96, 64)).shape
        ((128, 192, 3), (64, 96, 3))
    """
    data, (height, width, channels) = _read(code)
    if size is not None:
        width, height = check_integers("size", size, ("width", "height"), 1)
    if width * height > limits.MAX_PIXELS or max(width, height) > MOST_SIDE:
        raise ValueError(
            f"size {size} is beyond {limits.MAX_PIXELS} pixels, or {MOST_SIDE} on a side"
        )
    return core.draw(data, height, width, channels, Job(1))


def to_text(code: bytes | str) -> str:
    """Give a placeholder's text, which is safe in a URL, an HTML attribute and JSON.

    Args:
        code: Its bytes or its text.

    Returns:
        Base64url without padding: 43 letters for 32 bytes.

    Raises:
        DecodeError: As in `decode`.
        TypeError: `code` is neither bytes nor text.

    Example:
        >>> from pysmoe import placeholder
        >>> code = placeholder.encode(np.eye(24))
        >>> np.array_equal(placeholder.decode(placeholder.to_text(code)), placeholder.decode(code))
        True
    """
    return base64.urlsafe_b64encode(_read(code)[0]).rstrip(b"=").decode()


def to_data_uri(code: bytes | str) -> str:
    """Draw a placeholder as a small image that a browser shows without script.

    Args:
        code: Its bytes or its text.

    Returns:
        A `data:` URI of a WebP, or of a PNG where Pillow can't write that.

    Raises:
        DecodeError: As in `decode`.
        TypeError: `code` is neither bytes nor text.

    Example:
        >>> from pysmoe import placeholder
        >>> placeholder.to_data_uri(placeholder.encode(np.eye(24)))[:11]
        'data:image/'
    """
    data, (height, width, _) = _read(code)
    scale = (max(URI_PIXELS_PER_BYTE * len(data), LEAST_URI_PIXELS) / (width * height)) ** 0.5
    shorter = max(round(scale * min(width, height)), 1)
    columns, rows = (round(side * shorter / min(width, height)) for side in (width, height))
    name = "webp" if features.check("webp") and max(columns, rows) <= WEBP_SIDE else "png"
    file = io.BytesIO()
    Image.fromarray(decode(data, (columns, rows))).save(file, name, quality=URI_QUALITY)
    return f"data:image/{name};base64,{base64.b64encode(file.getvalue()).decode()}"
