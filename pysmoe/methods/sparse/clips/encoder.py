"""Coding a clip take by take, with one lam for its backdrops and its groups."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.control.parallel import side_by_side
from pysmoe.errors import BudgetError
from pysmoe.methods import action, groups, sparse
from pysmoe.methods.sparse.clips import backdrop
from pysmoe.methods.sparse.clips.forecast import Expected, Study, study
from pysmoe.methods.sparse.clips.mosaic import Mosaic
from pysmoe.methods.sparse.clips.purse import LEAST_GROUP_BYTES, Purse
from pysmoe.methods.sparse.clips.shots import Take, find_takes
from pysmoe.methods.sparse.clips.staging import over_backdrop, stage
from pysmoe.picture.alignment import shift
from pysmoe.picture.arrays import Array
from pysmoe.stream import limits
from pysmoe.stream.container import Header
from pysmoe.stream.groups import Group, join_varied
from pysmoe.stream.payload import SequenceEncoder, Staging, Views

TRIAL_EFFORT = 1
BACKDROP_TIME = 8  # in frames of a group, for the progress
# Threads get in each other's way within a small frame, so several groups are coded at once: up to
# so many, with so many pixels in all. Their budgets, and so the bytes, don't depend on the threads.
BATCH_GROUPS, BATCH_PIXELS = 4, 1 << 23


class _Waiting(NamedTuple):
    views: Views
    budget: int | None
    backdrop: bytes | None


def _guessed_warps(take: Take, found: Study, frames: range) -> list[Array]:
    """Each frame's is that of the nearest of the mosaic's own, moved as the thumbnails were."""
    assert found.mosaic
    nearest = np.abs(np.subtract.outer(frames, found.sampled)).argmin(axis=1)
    moves = (take.places[frames] - take.places[found.sampled[nearest]]) * found.mosaic.moves
    return [shift(*move) @ found.mosaic.warps[n] for move, n in zip(moves, nearest, strict=True)]


@dataclass
class _Writer:
    method: SequenceEncoder
    header: Header
    options: Options  # with the lam that is expected to meet any budget
    purse: Purse
    job: Job
    all_work: int  # in frames
    work_done: int = 0
    batch: list[_Waiting] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)

    def working_on(self, work: int) -> AbstractContextManager[None]:
        start, self.work_done = self.work_done, self.work_done + work
        return self.job.part(start / self.all_work, self.work_done / self.all_work)

    def code_batch(self) -> None:
        def code(waiting: _Waiting, job: Job) -> bytes:
            options = replace(self.options, budget=waiting.budget)
            return self.method.encode_views(waiting.views, options, job)

        with self.working_on(sum(len(waiting.views.pixels) for waiting in self.batch)):
            payloads = side_by_side(code, self.batch, self.job)
        for waiting, payload in zip(self.batch, payloads, strict=True):
            self.purse.give_back(waiting.budget, payload)
            self.groups.append(Group(len(waiting.views.pixels), payload, waiting.backdrop))
        self.batch = []

    def _add_group(self, views: Views, coded_backdrop: bytes | None) -> None:
        frames = len(views.pixels) + sum(len(waiting.views.pixels) for waiting in self.batch)
        is_full = frames * self.header.width * self.header.height > BATCH_PIXELS
        if self.batch and (is_full or len(self.batch) == BATCH_GROUPS):
            self.code_batch()
        assert views.staging
        budget = self.purse.for_group(views.staging.expected_size)
        self.batch.append(_Waiting(views, budget, coded_backdrop))

    def _views_of(self, pixels: Array, staging: Staging) -> Views:
        return Views(pixels, np.ones(len(pixels), bool), self.header.revision, staging)

    def _staged(self, take: Take, found: Study, start: int, pixels: Array) -> Staging:
        assert found.mosaic
        guesses = _guessed_warps(take, found, range(start, start + len(pixels)))
        with self.working_on(0):
            return stage(found.mosaic, pixels, guesses, self.options.lam, self.job)

    def _tried(
        self, expected: Expected, mosaic: Mosaic, still: Options, pixels: Array, staging: Staging
    ) -> Expected:
        """The forecast is off by a quarter or so. Quick trials of the backdrop and of the take's
        first group tell better how the two should share their bytes."""
        with self.working_on(0):
            coded = backdrop.as_detail(mosaic, self.header, still, self.job)
            planes = backdrop.planes_of(coded, self.header, self.job)
            staging = staging._replace(expected_size=expected.groups[0], backdrop=planes)
            quick = replace(
                self.options, budget=None, effort=min(self.options.effort, TRIAL_EFFORT)
            )
            payload = sparse.encode_views(self._views_of(pixels, staging), quick, self.job)
        return expected.corrected(len(coded), max(len(payload) - LEAST_GROUP_BYTES, 1))

    def _code_backdrop(self, mosaic: Mosaic, still: Options, expected: float) -> bytes | None:
        budget, coded = self.purse.for_backdrop(expected), b""
        with suppress(BudgetError):
            coded = backdrop.code(mosaic, self.header, replace(still, budget=budget), self.job)
        self.purse.give_back(budget, coded)
        return coded or None

    def add_take(self, take: Take, found: Study, frames: Iterator[Array]) -> None:
        expected, coded, planes = found.forecast.at(self.options.lam), None, None
        for number, start in enumerate(accumulate(take.lengths[:-1], initial=0)):
            pixels = np.stack(list(islice(frames, take.lengths[number])))
            shows = expected.shows[number]
            staging = self._staged(take, found, start, pixels) if shows else Staging()
            if number == 0 and found.mosaic and expected.backdrop:
                still = replace(self.options, budget=None)
                still = backdrop.for_one_frame(still, int(expected.shows @ take.lengths))
                if shows and self.options.budget is not None:
                    expected = self._tried(expected, found.mosaic, still, pixels, staging)
                with self.working_on(BACKDROP_TIME):
                    coded = self._code_backdrop(found.mosaic, still, expected.backdrop)
                with self.working_on(0):
                    planes = backdrop.planes_of(coded, self.header, self.job) if coded else None
            if shows and found.mosaic and planes is not None:
                with self.working_on(0):
                    staging = over_backdrop(staging, found.mosaic, planes, pixels, self.job)
            else:
                staging = Staging()
            staging = staging._replace(expected_size=expected.groups[number])
            self._add_group(self._views_of(pixels, staging), coded if shows else None)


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
        totals = [sum(f.at(lam).size for f in forecasts) for lam in action.LAMS]
        spare = options.budget - LEAST_GROUP_BYTES * purse.groups_left
        options = replace(options, lam=action.lam_at(np.array(totals), spare))
        purse.expected = sum(f.at(options.lam).size for f in forecasts)
    work = header.leading[0] + BACKDROP_TIME * len(takes)
    writer, frames = _Writer(method, header, options, purse, job, work), read_frames()
    for take, found in zip(takes, studies, strict=True):
        writer.add_take(take, found, frames)
    writer.code_batch()
    return join_varied(writer.groups)
