"""What a decoder accepts. Each limit is checked before anything of that size is allocated."""

import math
from dataclasses import replace

from pysmoe.control.options import check_integer
from pysmoe.control.user_warnings import warn
from pysmoe.errors import DecodeError
from pysmoe.stream import container
from pysmoe.stream.container import Header, Tag

# The default `max_pixels`, for a picture or for all that one call returns.
MAX_PIXELS = 1 << 28
MAX_VIEWS_A_SIDE, MAX_FRAMES = 64, 1 << 20
# A flat picture of any size fits a few bytes. The encoder pads such a file, so that the decoder
# can refuse a few bytes that declare a huge picture.
PIXELS_PER_BYTE = 1 << 17
PADDING_OVERHEAD = 6


def pixels_in(header: Header) -> int:
    return math.prod((header.width, header.height, *header.leading))


def least_size(header: Header) -> int:
    return pixels_in(header) // PIXELS_PER_BYTE


def pack_padded(header: Header, payload: bytes) -> bytes:
    """Pack a stream, and pad it if it is below `least_size`, so that a decoder accepts it.

    A padded stream exceeds that size by PADDING_OVERHEAD at most.
    """
    data = container.pack(header, payload)
    if (missing := least_size(header) - len(data)) <= 0:
        return data
    return container.pack(
        replace(header, chunks={**header.chunks, Tag.PADDING: bytes(missing)}), payload
    )


def exceeded_count_limit(leading: tuple[int, ...]) -> str | None:
    """What is wrong with this many frames or views, if anything."""
    if len(leading) == 1 and leading[0] > MAX_FRAMES:
        return f"{leading[0]} frames, and the limit is {MAX_FRAMES}"
    if len(leading) == 2 and max(leading) > MAX_VIEWS_A_SIDE:
        return f"{leading[0]} x {leading[1]} views, and the limit is {MAX_VIEWS_A_SIDE} a side"
    return None


def check_stream(header: Header, size: int) -> None:
    if excess := exceeded_count_limit(header.leading):
        raise DecodeError(f"the stream declares {excess}")
    if size < least_size(header):
        raise DecodeError(
            f"the stream declares {pixels_in(header)} pixels in {size} bytes, and the limit is "
            f"{PIXELS_PER_BYTE} pixels a byte"
        )


def check_pixels(pixels: int, max_pixels: int | None) -> None:
    if max_pixels is not None and pixels > check_integer("max_pixels", max_pixels, 1):
        raise DecodeError(
            f"this takes {pixels} pixels, but max_pixels is {max_pixels}: raise it, or give None"
        )


def warn_if_refused_by_default(pixels: int, stacklevel: int) -> None:
    if pixels > MAX_PIXELS:
        warn(f"to decode all {pixels} pixels of this stream at once, raise max_pixels", stacklevel)


def pack_padded_anew(header: Header, payload: bytes) -> bytes:
    """For a header read from a stream, whose padding was sized for another payload."""
    chunks = {tag: chunk for tag, chunk in header.chunks.items() if tag != Tag.PADDING}
    return pack_padded(replace(header, chunks=chunks), payload)
