"""Writing a clip at revision 1, which older releases read, if that costs next to nothing."""

from contextlib import suppress
from dataclasses import replace

from pysmoe._core import sparse as core
from pysmoe._core.job import Job
from pysmoe.methods.sparse import stream
from pysmoe.stream import container, limits
from pysmoe.stream.container import Header
from pysmoe.stream.groups import Group, group_lengths, join_even, split

WORTHWHILE_SAVING = 0.01  # of the size, for which a file may need a newer decoder


def _rewritten(group: Group, video: Header, job: Job) -> Group | None:
    picture = stream.read(group.payload, replace(video, leading=(group.frames,)), job)
    assert isinstance(picture, stream.KernelPicture)
    ((settings, kernels),) = picture.layers
    if any(core.is_single(settings, span) for span in set(kernels["span"])):
        return None
    path = container.sized(container.Reader(group.payload).sized())
    # The sketch of a very large frame may be too coarse for revision 1 to name.
    with suppress(ValueError):
        older = core.Writer().write(settings._replace(revision=1), kernels, job)
        return group._replace(payload=path + older)
    return None


def oldest_form(data: bytes, max_bytes: float, job: Job) -> bytes:
    """The stream of revision 2 as it is, or one of revision 1 with the same pixels."""
    header, payload = container.unpack(data)
    groups, older = split(payload, header), []
    if [group.frames for group in groups] != group_lengths(header.leading[0], groups[0].frames):
        return data
    for group in groups:
        if group.backdrop is not None or not (rewritten := _rewritten(group, header, job)):
            return data
        older.append(rewritten)
    other = limits.pack_padded_anew(replace(header, revision=1), join_even(older))
    return other if len(other) <= min(len(data) / (1 - WORTHWHILE_SAVING), max_bytes) else data
