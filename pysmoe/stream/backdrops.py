"""A video's backdrop: a still picture's payload, after a few bytes in place of its container."""

from pysmoe._core.job import Job
from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid
from pysmoe.stream import container, limits
from pysmoe.stream.container import COLOUR_FLAG, MAX_SIDE, Header
from pysmoe.stream.payload import Reader

MOST_FRAMES_A_SIDE = 3


def pack(still: Header, payload: bytes) -> bytes:
    flags = still.revision << 4 | COLOUR_FLAG * (still.channels == 3)
    return bytes([flags]) + container.varint(still.width) + container.varint(still.height) + payload


def longest_side(of_frame: int) -> int:
    return min(MOST_FRAMES_A_SIDE * of_frame, MAX_SIDE)


def draw(method: Reader, coded: bytes, video: Header, max_pixels: int | None, job: Job) -> Array:
    """The planes (C, H, W). A grey backdrop has one, even in a colour video."""
    reader = container.Reader(coded)
    revision, flags = divmod(reader.take(1)[0], 16)
    width, height, channels = reader.varint(), reader.varint(), 3 if flags & COLOUR_FLAG else 1
    if not (0 < width <= longest_side(video.width) and 0 < height <= longest_side(video.height)):
        raise DecodeError(f"the stream is corrupt: it has a backdrop of {width} x {height} pixels")
    if flags & ~COLOUR_FLAG or revision > video.revision or channels > video.channels:
        raise DecodeError(
            "the stream is corrupt: a backdrop is of a kind that its video can't have"
        )
    limits.check_pixels(width * height, max_pixels)
    still = method.read(reader.rest(), Header(video.method, revision, width, height, channels), job)
    return still.render(Grid.whole(width, height), job).values
