"""Each revision has its own reader."""

from collections.abc import Callable
from functools import partial

from pysmoe._core.job import Job
from pysmoe.methods.ams.published import picture as published
from pysmoe.methods.ams.revised import picture as revised
from pysmoe.stream import detail
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Picture
from pysmoe.stream.revisions import for_revision

READERS: dict[int, Callable[[bytes, Header, Job], Picture]] = {
    0: published.read,
    1: revised.read,
    2: partial(detail.read, revised.read),
}


def read(payload: bytes, header: Header, job: Job) -> Picture:
    return for_revision("ams", header.revision, READERS)(payload, header, job)
