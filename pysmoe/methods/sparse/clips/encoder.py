"""Coding a clip take by take, with one lam for its backdrops and its groups."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods import action, groups
from pysmoe.methods.sparse.clips.forecast import Forecast, Study, study
from pysmoe.methods.sparse.clips.purse import LEAST_GROUP_BYTES, Purse
from pysmoe.methods.sparse.clips.shots import Take, find_takes
from pysmoe.methods.sparse.clips.writer import BACKDROP_TIME, Writer
from pysmoe.picture.arrays import Array
from pysmoe.stream import limits
from pysmoe.stream.container import Header
from pysmoe.stream.groups import join_varied
from pysmoe.stream.payload import SequenceEncoder


def takes_within(
    max_bytes: float, read_frames: Callable[[], Iterator[Array]], header: Header, job: Job
) -> list[Take] | None:
    """None if a file of this size has too few bytes for their groups to say anything."""
    room = (max_bytes - len(limits.pack_padded(header, b""))) / (2 * LEAST_GROUP_BYTES)
    if room < len(groups.lengths_for(header)):
        return None
    size = header.width, header.height
    takes = find_takes(read_frames(), size, groups.most_frames(header), job)
    return takes if room >= sum(len(take.lengths) for take in takes) else None


def _lam_for(forecasts: list[Forecast], size: int) -> float:
    totals = [sum(forecast.at(lam).size for forecast in forecasts) for lam in action.LAMS]
    return action.lam_at(np.array(totals), size)


def encode(
    takes: list[Take],
    method: SequenceEncoder,
    read_frames: Callable[[], Iterator[Array]],
    header: Header,
    options: Options,
    job: Job,
) -> bytes:
    """The payload of revision 2."""

    def each_study() -> Iterator[Study]:
        frames = read_frames()
        for take in takes:
            with job.part(0, 0):
                found = study(take, frames, job)
            yield found

    studies = each_study()
    purse = Purse(options.budget, sum(len(take.lengths) for take in takes), 0)
    if options.budget is not None:
        # With several takes, mosaics are made a second time, so that they don't pile up in memory.
        first = next(studies)
        forecasts = [first.forecast, *(found.forecast for found in studies)]
        studies = each_study() if len(takes) > 1 else iter([first])
        lam = _lam_for(forecasts, options.budget - LEAST_GROUP_BYTES * purse.groups_left)
        options = replace(options, lam=lam)
        purse.expected = sum(forecast.at(lam).size for forecast in forecasts)
    work = header.leading[0] + BACKDROP_TIME * len(takes)
    writer = Writer(method, header, options, purse, job, work, read_frames(), read_frames())
    for take, found in zip(takes, studies, strict=True):
        if found.forecast.is_in_doubt(options.lam):
            writer.add_better_way(take, found)
        else:
            writer.add_take(take, found, found.forecast.at(options.lam))
    return join_varied(writer.groups)
