"""Coding a video by any method: cutting it into groups of frames, and sharing out the budget."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.errors import BudgetError
from pysmoe.methods.action import LAMS, shares_of, sizes_by_lam
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, limits
from pysmoe.stream.container import Header
from pysmoe.stream.groups import NO_PATH, Group, group_lengths, join_even, split
from pysmoe.stream.payload import SequenceEncoder, Views

MOST_FRAMES, MOST_PIXELS = 32, 1 << 24  # in a group
# Each group has so many bytes before the rest is shared. That is enough for its smallest payload.
LEAST_GROUP_BYTES = 24


def most_frames(header: Header) -> int:
    return min(max(MOST_PIXELS // (header.width * header.height), 1), MOST_FRAMES)


def even_lengths(total: int, most: int) -> list[int]:
    """The fewest groups, of which the last is as long as it can be."""
    return group_lengths(total, ceil_div(total, ceil_div(total, most)))


def lengths_for(header: Header) -> list[int]:
    return even_lengths(header.leading[0], most_frames(header))


def _budget_of_group(left: int, later_sizes: Array, is_last: bool) -> int:
    """`later_sizes` starts with this group's. It may have what earlier ones left unspent."""
    least = min(LEAST_GROUP_BYTES, left // len(later_sizes))
    spare = left - least * len(later_sizes)
    budget = left if is_last else least + int(spare * shares_of(later_sizes, spare)[0])
    # All groups but the last have their size before them.
    return budget - (0 if is_last else len(container.varint(max(budget, 0))))


def _smallest_payload(smallest_group: int, groups: int) -> int:
    size_bytes = len(container.varint(smallest_group + 1)) if groups > 1 else 0
    return 1 + (smallest_group + size_bytes) * groups


def encode(
    method: SequenceEncoder,
    read_frames: Callable[[], Iterator[Array]],
    header: Header,
    options: Options,
    job: Job,
) -> bytes:
    """The payload of a video. Its frames are (H, W, C) from 0 to 255, and may be read twice."""
    (total,), lengths = header.leading, lengths_for(header)

    def each_group() -> Iterator[Array]:
        frames = read_frames()
        return (np.stack(list(islice(frames, length))) for length in lengths)

    sizes = np.ones((len(lengths), len(LAMS)))
    if options.budget is not None and len(lengths) > 1:
        with job.part(0, 0):
            sizes = np.array([sizes_by_lam(group, job) for group in each_group()])
    coded, done, spent = [], 0, 1
    for number, group in enumerate(each_group()):
        views = Views(group, np.ones(len(group), bool), header.revision)
        budget, is_last = options.budget, number + 1 == len(lengths)
        if budget is not None:
            budget = _budget_of_group(budget - spent, sizes[number:], is_last)
        try:
            with job.part(done / total, (done + len(group)) / total):
                payload = method.encode_views(views, replace(options, budget=budget), job)
        except BudgetError as error:
            raise BudgetError(_smallest_payload(error.smallest, len(lengths))) from None
        coded.append(Group(len(group), payload))
        done, spent = done + len(group), spent + len(container.sized(payload))
    return join_even(coded)


def without_unused_paths(data: bytes) -> bytes:
    """A sparse video at revision 0, which old decoders read, if no group has a camera path."""
    header, payload = container.unpack(data)
    groups = split(payload, header)
    if header.revision != 1 or not all(group.payload.startswith(NO_PATH) for group in groups):
        return data
    payload = join_even([g._replace(payload=g.payload.removeprefix(NO_PATH)) for g in groups])
    return limits.pack_padded_anew(replace(header, revision=0), payload)
