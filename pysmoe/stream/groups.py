"""A video's payload: groups of frames, coded apart so that only one need be in memory."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from pysmoe._core.job import Job
from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.stream import backdrops, container
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Picture, Reader

MAX_FRAMES = 64  # in a group that a decoder takes
NO_PATH = container.sized(b"")  # starts a sparse group, from revision 1 on, that has no path
VARIED_REVISION = 2  # in which each group starts with a byte: its length less 1, and these flags
SHOWS_BACKDROP, BRINGS_BACKDROP = 64, 128


class Group(NamedTuple):
    frames: int
    payload: bytes
    backdrop: bytes | None = None  # that it shows


def group_lengths(frames: int, group_length: int) -> list[int]:
    return [min(group_length, frames - start) for start in range(0, frames, group_length)]


def _split_even(reader: container.Reader, frames: int) -> list[Group]:
    if not 0 < (length := reader.varint()) <= MAX_FRAMES:
        raise DecodeError(f"the stream is corrupt: it has groups of {length} frames")
    *earlier, last = group_lengths(frames, length)
    return [*(Group(count, reader.sized()) for count in earlier), Group(last, reader.rest())]


def _split_varied(reader: container.Reader, frames_left: int) -> list[Group]:
    groups, backdrop = [], None
    while frames_left:
        (start,) = reader.take(1)
        frames = 1 + start % MAX_FRAMES
        if start & BRINGS_BACKDROP:
            backdrop = reader.sized()
        if (frames_left := frames_left - frames) < 0:
            raise DecodeError("the stream is corrupt: its groups have too many frames")
        if start & SHOWS_BACKDROP and backdrop is None:
            raise DecodeError("the stream is corrupt: a group shows a backdrop before any has come")
        payload = reader.sized() if frames_left else reader.rest()
        groups.append(Group(frames, payload, backdrop if start & SHOWS_BACKDROP else None))
    return groups


def split(payload: bytes, header: Header) -> list[Group]:
    split_as = _split_varied if header.revision == VARIED_REVISION else _split_even
    return split_as(container.Reader(payload), *header.leading)


def join_even(groups: Sequence[Group]) -> bytes:
    """A payload of revision 0 or 1. The groups have one length, but the last may be shorter."""
    earlier = (container.sized(group.payload) for group in groups[:-1])
    return b"".join([container.varint(groups[0].frames), *earlier, groups[-1].payload])


def join_varied(groups: Sequence[Group]) -> bytes:
    parts, brought = [], None
    for count, (frames, payload, backdrop) in enumerate(groups, 1):
        start, new = frames - 1 + SHOWS_BACKDROP * (backdrop is not None), b""
        if backdrop is not None and backdrop != brought:
            start, new, brought = start + BRINGS_BACKDROP, container.sized(backdrop), backdrop
        parts += [bytes([start]), new, container.sized(payload) if count < len(groups) else payload]
    return b"".join(parts)


class Groups:
    """Reads a group when it is asked for. It keeps the last one, and the last backdrop."""

    # A pickle of release 1 lacks these.
    _backdrops: Sequence[bytes | None] = ()
    _drawn: tuple[bytes, Array] | None = None

    def __init__(
        self, method: Reader, payload: bytes, header: Header, max_pixels: int | None
    ) -> None:
        self._lengths, self._payloads, self._backdrops = zip(*split(payload, header), strict=True)
        self._method, self._header, self._max_pixels = method, header, max_pixels
        self._cached: tuple[int, Picture] | None = None

    def __len__(self) -> int:
        return len(self._lengths)

    @cached_property
    def starts(self) -> list[int]:
        """The first frame of each group."""
        return list(accumulate(self._lengths[:-1], initial=0))

    def number_at(self, t: float) -> int:
        return max(bisect_right(self.starts, t + 0.5) - 1, 0)

    def _backdrop_of(self, number: int, job: Job) -> Array | None:
        if not self._backdrops or (coded := self._backdrops[number]) is None:
            return None
        drawn = self._drawn
        if drawn is None or drawn[0] is not coded:
            planes = backdrops.draw(self._method, coded, self._header, self._max_pixels, job)
            drawn = self._drawn = coded, planes
        return drawn[1]

    def picture(self, number: int, job: Job) -> Picture:
        cached = self._cached
        if cached is None or cached[0] != number:
            backdrop = self._backdrop_of(number, job)
            header = replace(self._header, leading=(self._lengths[number],), backdrop=backdrop)
            cached = self._cached = number, self._method.read(self._payloads[number], header, job)
        return cached[1]
