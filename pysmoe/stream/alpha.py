"""Alpha: an exact stencil of clear, translucent and opaque, and lossy translucent values."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.picture.arrays import Array
from pysmoe.stream import container
from pysmoe.stream.payload import Method, Picture, PixelPicture

CLEAR, TRANSLUCENT, OPAQUE = range(3)
LAYERED_ALPHA_REVISION = 1  # in a progressive file, the values never have detail


def stencil_of(alpha: Array) -> Array:
    """The class of each pixel of a plane on the 0-255 scale."""
    return np.asarray((alpha > 0).astype(np.uint8) + (alpha == 255))


@dataclass(frozen=True)
class Alpha:
    stencil: Array
    translucent: Picture | None  # None if no pixel is translucent

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of release 1 holds the whole plane."""
        if (plane := state.get("plane")) is not None:
            state = {"stencil": stencil_of(plane), "translucent": PixelPicture([plane])}
        vars(self).update(state)


def read(
    method: Method, payload: bytes, header: container.Header, job: Job
) -> tuple[Picture, Alpha | None]:
    """A plain file's payload starts with its alpha. A progressive file has a chunk, or none yet."""
    coded = header.chunks.get(container.Tag.ALPHA) if header.layers else payload
    if coded is None:
        return method.read(payload, header, job), None
    reader = container.Reader(coded)
    coder, values = Coder(reader.sized()), reader.sized()
    stencil = np.zeros((header.height, header.width), np.uint8)
    coder.stencil(stencil, job)
    coder.finish()
    translucent = None
    if any(TRANSLUCENT in row for row in stencil):  # row by row, which needs no second plane
        revision = LAYERED_ALPHA_REVISION if header.layers else header.revision
        grey = replace(header, revision=revision, channels=1, chunks={}, layers=(), reference=None)
        translucent = method.read(values, grey, job)
    colour = method.read(payload if header.layers else reader.rest(), header, job)
    return colour, Alpha(stencil, translucent)
