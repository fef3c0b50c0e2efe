"""A video's payload: groups of frames, each coded on its own. Memory goes with one group."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.picture.arrays import Array
from pysmoe.stream import container
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Encoder, Method, Picture, Views

MAX_FRAMES = 64  # in a group that a decoder takes
ENCODER_MAX_FRAMES, ENCODER_MAX_PIXELS = 32, 1 << 24  # in a group


def _lengths(frames: int, group_length: int) -> list[int]:
    return [min(group_length, frames - start) for start in range(0, frames, group_length)]


def encode(
    method: Encoder, frames: Iterator[Array], header: Header, options: Options, job: Job
) -> bytes:
    """`frames` are (H, W, C) on the 0-255 scale. A group's unspent budget goes to the next."""
    (total,) = header.leading
    most = min(max(ENCODER_MAX_PIXELS // (header.width * header.height), 1), ENCODER_MAX_FRAMES)
    lengths = _lengths(total, -(-total // -(-total // most)))
    parts, done = [container.varint(lengths[0])], 0
    for number, length in enumerate(lengths, 1):
        views = Views(np.stack(list(islice(frames, length))), np.ones(length, bool))
        budget, is_last = options.budget, number == len(lengths)
        if budget is not None:
            budget = 1 + (budget - 1) * number // len(lengths) - sum(map(len, parts))
            budget -= 0 if is_last else len(container.varint(max(budget, 0)))
        try:
            with job.part(done / total, (done := done + length) / total):
                payload = method.encode_views(views, replace(options, budget=budget), job)
        except BudgetError as error:
            each = error.smallest + (len(lengths) > 1) * len(container.varint(error.smallest + 1))
            raise BudgetError(1 + each * len(lengths)) from None
        parts.append(payload if is_last else container.sized(payload))
    return b"".join(parts)


class Groups:
    """Reads a group when it is asked for, and keeps the last one."""

    def __init__(self, method: Method, payload: bytes, header: Header) -> None:
        reader = container.Reader(payload)
        self.length = reader.varint()
        if not 0 < self.length <= MAX_FRAMES:
            raise DecodeError(f"the stream is corrupt: it has groups of {self.length} frames")
        self._lengths = _lengths(header.leading[0], self.length)
        self._payloads = [*(reader.sized() for _ in self._lengths[1:]), reader.rest()]
        self._method, self._header = method, header
        self._cached: tuple[int, Picture] | None = None

    def __len__(self) -> int:
        return len(self._lengths)

    def number_at(self, t: float) -> int:
        return min(max(int((t + 0.5) // self.length), 0), len(self) - 1)

    def picture(self, number: int, job: Job) -> Picture:
        cached = self._cached
        if cached is None or cached[0] != number:
            header = replace(self._header, leading=(self._lengths[number],))
            cached = self._cached = number, self._method.read(self._payloads[number], header, job)
        return cached[1]
