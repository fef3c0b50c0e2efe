"""Each revision has its own reader."""

from collections.abc import Callable

from pysmoe._core.job import Job
from pysmoe.methods.ams.published import picture as published
from pysmoe.methods.ams.revised import picture as revised
from pysmoe.stream import detail
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Picture
from pysmoe.stream.revisions import for_revision


def _read_with_detail(payload: bytes, header: Header, job: Job) -> Picture:
    found, payload, reduced = detail.split(payload, header)
    kernels = revised.read(payload, reduced, job)
    if found is None:
        return kernels
    found.open(header.width, header.height, header.channels, job)
    return detail.DetailedPicture(kernels, found, header.width, header.height)


READERS: dict[int, Callable[[bytes, Header, Job], Picture]] = {
    0: published.read,
    1: revised.read,
    2: _read_with_detail,
}


def read(payload: bytes, header: Header, job: Job) -> Picture:
    return for_revision("ams", header.revision, READERS)(payload, header, job)
