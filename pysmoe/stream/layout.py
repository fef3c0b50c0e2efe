"""How the caller's array was laid out, and in what units, so that it comes back the same."""

import math
import struct
from typing import NamedTuple

from pysmoe.errors import DecodeError
from pysmoe.picture.units import DTYPES, OWN_WHITES, DataRange, Units
from pysmoe.stream.container import Header, Tag, needs_upgrade

CHANNEL_AXIS, GREY_AS_RGB, ALPHA = 8, 16, 32
DOUBLE = struct.Struct(">d")


def _read_range(chunk: bytes) -> Units:
    number, low_size = divmod(int.from_bytes(chunk[:1]), 16)
    if number >= len(DTYPES):
        raise needs_upgrade(f"samples of type {number}")
    ends = chunk[1 : 1 + low_size], chunk[1 + low_size :]
    if len(chunk) > low_size and max(map(len, ends)) <= DOUBLE.size:
        low, high = (DOUBLE.unpack(end.ljust(DOUBLE.size, b"\0"))[0] for end in ends)
        if low < high and math.isfinite(high - low):
            return Units(DTYPES[number], (low, high))
    raise DecodeError("the stream is corrupt: its data range is broken")


class Layout(NamedTuple):
    dtype: str = "uint8"
    channel_axis: bool = False  # grey came as (H, W, 1)
    grey_as_rgb: bool = False  # three equal channels are coded as one
    alpha: bool = False
    data_range: DataRange | None = None  # only a still picture has one

    @property
    def units(self) -> Units:
        return Units(self.dtype, self.data_range)

    @property
    def flags(self) -> int:
        return (
            CHANNEL_AXIS * self.channel_axis | GREY_AS_RGB * self.grey_as_rgb | ALPHA * self.alpha
        )

    def chunks(self) -> dict[int, bytes]:
        """For a video or a light field. libsmoe writes those of a still picture."""
        byte = self.units.number | self.flags
        return {Tag.LAYOUT: bytes([byte])} if byte else {}

    @classmethod
    def of(cls, header: Header) -> "Layout":
        chunk = header.chunks.get(Tag.LAYOUT, b"\0")
        if len(chunk) != 1 or chunk[0] >= 2 * ALPHA or chunk[0] % 8 >= len(OWN_WHITES):
            raise needs_upgrade(f"the layout {chunk[:8].hex()}")
        units = Units(DTYPES[chunk[0] % 8])
        if Tag.RANGE in header.chunks:
            units = _read_range(header.chunks[Tag.RANGE])
        axis, grey, alpha = (bool(chunk[0] & flag) for flag in (CHANNEL_AXIS, GREY_AS_RGB, ALPHA))
        return cls(units.dtype, axis, grey, alpha, units.data_range)

    def channel_shape(self, coded_channels: int) -> tuple[int, ...]:
        """What follows the width in the caller's shape."""
        count = (3 if self.grey_as_rgb else coded_channels) + self.alpha
        return (count,) if count > 1 or self.channel_axis else ()
