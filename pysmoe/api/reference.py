"""A fixed camera's earlier picture, as the caller gives it and as a stream names it."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
from PIL import Image

from pysmoe._core import reference as core
from pysmoe._core.job import Job
from pysmoe.api.source import Source, take_image
from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import DataRange
from pysmoe.stream.container import Header, Tag
from pysmoe.stream.layout import Layout

Reference: TypeAlias = Array | Image.Image | None


def _take(reference: object, data_range: DataRange | None) -> Source:
    try:
        return take_image(reference, keep_metadata=False, data_range=data_range)
    except (TypeError, ValueError) as error:
        is_stream = isinstance(reference, bytes | bytearray)
        hint = ", or decode a stream with pysmoe.decode" if is_stream else ""
        raise type(error)(f"the reference is no picture: {error}{hint}") from error


def _as_bytes(reference: Source) -> Array:
    """Whatever its samples are, a reference counts with 8 bits."""
    levels = reference.grey_levels()
    return levels if levels.dtype == np.uint8 else (levels + 0.5).astype(np.uint8)


def _describe(samples: Array) -> str:
    height, width, channels = samples.shape
    mode = ("grey", "grey with alpha", "RGB", "RGBA")[channels - 1]
    return f"{width} x {height}, {mode}, {samples.dtype}"


def name_in(header: Header) -> str | None:
    if (chunk := header.chunks.get(Tag.REFERENCE)) is None:
        return None
    if len(chunk) < core.NAME_BYTES:
        raise DecodeError("the stream is corrupt: the name of its reference is cut short")
    return chunk[: core.NAME_BYTES][::-1].hex()


def reference_name(picture: Array | Image.Image, *, data_range: DataRange | None = None) -> str:
    """Give the check of a picture's pixels, by which a stream names it as its reference.

    Args:
        picture: Any that `encode` takes.
        data_range: As in `encode`.

    Returns:
        Eight hexadecimal digits, as in `Info.reference`.

    Raises:
        TypeError: The picture has the wrong type or dtype.
        ValueError: Its shape or its values are out of range.

    Example:
        >>> earlier = np.random.default_rng(0).integers(0, 256, (24, 32), np.uint8)
        >>> data = pysmoe.encode(earlier // 2, method="sparse", reference=earlier)
        >>> pysmoe.info(data).reference == pysmoe.reference_name(earlier)
        True
    """
    return f"{core.name_of(_as_bytes(_take(picture, data_range))):08x}"


def for_encoding(reference: Reference, picture: Source) -> Array | None:
    """It may have the size that the picture had before it was shrunk, or the one it has now."""
    if reference is None:
        return None
    taken = _take(reference, picture.layout.data_range)
    own, other = picture.samples, taken.samples
    if (other.shape[2], other.dtype) != (own.shape[2], own.dtype) or other.shape[:2] not in (
        own.shape[:2],
        picture.given_shape,
    ):
        before = ", after max_side" if picture.given_shape else ""
        raise ValueError(
            f"the reference is {_describe(other)}, but the image is {_describe(own)}{before}: "
            "they must have the same size and mode"
        )
    return _as_bytes(taken)


def for_decoding(reference: Reference, header: Header, job: Job) -> tuple[Header, Array | None]:
    """The header with its reference, and the caller's samples. A plain stream ignores them."""
    if (wanted := name_in(header)) is None:
        return header, None
    if reference is None:
        raise DecodeError(
            f"the stream was coded against an earlier picture, whose name is {wanted}: give that "
            "as reference=, or with --reference"
        )
    taken = _take(reference, Layout.of(header).data_range)
    pixels = _as_bytes(taken)
    if (name := f"{core.name_of(pixels):08x}") != wanted:
        raise DecodeError(
            f"the stream was coded against the reference {wanted}, but the one given is {name} "
            f"({_describe(taken.samples)}). Every pixel must be the same, and JPEG decoders differ"
        )
    opened = core.Reference(header.chunks[Tag.REFERENCE], pixels, header.shape, job)
    return replace(header, reference=opened), taken.samples.copy()
