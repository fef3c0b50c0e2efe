"""Coding a clip's takes in turn: each one's backdrop, and then its groups."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.control.parallel import side_by_side
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.methods import groups, sparse
from pysmoe.methods.sparse import ground
from pysmoe.methods.sparse.clips import backdrop
from pysmoe.methods.sparse.clips.forecast import Expected, Study
from pysmoe.methods.sparse.clips.mosaic import Mosaic
from pysmoe.methods.sparse.clips.purse import LEAST_GROUP_BYTES, Purse
from pysmoe.methods.sparse.clips.shots import Take
from pysmoe.methods.sparse.clips.staging import over_backdrop, stage
from pysmoe.methods.sparse.encoder import encode_views, size_of_path
from pysmoe.picture.alignment import shift
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header
from pysmoe.stream.groups import Group, Groups, join_varied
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


class _Prepared(NamedTuple):
    """What a take's groups need to show its backdrop."""

    expected: Expected
    stagings: dict[int, Staging]  # by the numbers of those that do
    path_sizes: dict[int, int]  # likewise


def _groups_of(take: Take, frames: Iterator[Array]) -> Iterator[Array]:
    return (np.stack(list(islice(frames, length))) for length in take.lengths)


def _guessed_warps(take: Take, found: Study, frames: range) -> list[Array]:
    """Each frame's is that of the nearest of the mosaic's own, moved as the thumbnails were."""
    assert found.mosaic
    nearest = np.abs(np.subtract.outer(frames, found.sampled)).argmin(axis=1)
    moves = (take.places[frames] - take.places[found.sampled[nearest]]) * found.mosaic.moves
    return [shift(*move) @ found.mosaic.warps[n] for move, n in zip(moves, nearest, strict=True)]


@dataclass
class Writer:
    method: SequenceEncoder
    header: Header
    options: Options  # with the lam that is expected to meet any budget
    purse: Purse
    job: Job
    all_work: int  # in frames
    # Two readings of the clip. The first goes through a take before any of it is coded.
    frames_ahead: Iterator[Array]
    frames: Iterator[Array]
    groups: list[Group] = field(default_factory=list)
    _work_done: int = 0
    _batch: list[_Waiting] = field(default_factory=list)

    def _working_on(self, work: int) -> AbstractContextManager[None]:
        start, self._work_done = self._work_done, self._work_done + work
        return self.job.part(start / self.all_work, self._work_done / self.all_work)

    def _views_of(self, pixels: Array, staging: Staging) -> Views:
        return Views(pixels, np.ones(len(pixels), bool), self.header.revision, staging)

    def _code_group(self, waiting: _Waiting, job: Job) -> Group:
        (views, budget, shown), lam = waiting, self.options.lam
        # The path may come out a step finer than was set aside for. A higher lam coarsens it.
        for own_lam in (lam, 4 * lam) if shown else ():
            with suppress(BudgetError, DecodeError):
                options = replace(self.options, lam=own_lam, budget=budget)
                return Group(
                    len(views.pixels), self.method.encode_views(views, options, job), shown
                )
        assert views.staging
        plain = views._replace(staging=Staging(views.staging.expected_size))
        payload = self.method.encode_views(plain, replace(self.options, budget=budget), job)
        return Group(len(views.pixels), payload)

    def _code_batch(self) -> None:
        with self._working_on(sum(len(waiting.views.pixels) for waiting in self._batch)):
            coded = side_by_side(self._code_group, self._batch, self.job)
        for waiting, group in zip(self._batch, coded, strict=True):
            self.purse.give_back(waiting.budget, group.payload)
        self.groups += coded
        self._batch = []

    def _add_group(self, waiting: _Waiting) -> None:
        self._batch.append(waiting)
        frames = groups.most_frames(self.header) + sum(len(w.views.pixels) for w in self._batch)
        has_room = frames * self.header.width * self.header.height <= BATCH_PIXELS
        if not (has_room and len(self._batch) < BATCH_GROUPS and self.purse.groups_left):
            self._code_batch()

    def _options_for_backdrop(self, take: Take, expected: Expected) -> Options:
        frames = int(expected.shows @ take.lengths)
        return backdrop.for_one_frame(replace(self.options, budget=None), frames)

    def _quick_sizes(self, mosaic: Mosaic, still: Options, views: Views) -> tuple[int, int]:
        """Of the backdrop, and of a group's payload over it."""
        assert views.staging
        coded = backdrop.as_detail(mosaic, self.header, still, self.job)
        planes = backdrop.planes_of(coded, self.header, self.job)
        staging = views.staging._replace(backdrop=planes)
        # An even ground has large weights, so kernels would spend bytes on the backdrop's own
        # coding error there. The real groups leave that error alone, and so must this trial.
        if ground.is_in(views.pixels):
            staging = over_backdrop(staging, mosaic, planes, views.pixels, self.job)
        quick = replace(self.options, budget=None, effort=min(self.options.effort, TRIAL_EFFORT))
        return len(coded), len(encode_views(views._replace(staging=staging), quick, self.job))

    def _prepare(self, take: Take, found: Study, expected: Expected) -> _Prepared:
        stagings, path_sizes = dict[int, Staging](), dict[int, int]()
        starts = list(accumulate(take.lengths, initial=0))
        for number, pixels in enumerate(_groups_of(take, self.frames_ahead)):
            if not (found.mosaic and expected.shows[number]):
                continue
            guesses = _guessed_warps(take, found, range(*starts[number : number + 2]))
            staging = stage(found.mosaic, pixels, guesses, self.options.lam, self.job)
            stagings[number] = staging._replace(expected_size=expected.groups[number])
            if self.options.budget is None:
                continue
            views = self._views_of(pixels, stagings[number])
            path_sizes[number] = size_of_path(views, self.options, self.job)
            if len(stagings) == 1:
                # The forecast is off by a quarter or so. A trial tells better how to share.
                still = self._options_for_backdrop(take, expected)
                of_backdrop, of_group = self._quick_sizes(found.mosaic, still, views)
                of_kernels = max(of_group - path_sizes[number] - LEAST_GROUP_BYTES, 1)
                expected = expected.corrected(of_backdrop, number, of_kernels)
        return _Prepared(expected, stagings, path_sizes)

    def _code_backdrop(self, take: Take, mosaic: Mosaic, prepared: _Prepared) -> bytes | None:
        """None if it doesn't fit beside the paths. Without those, it would do only harm."""
        paths, coded = sum(prepared.path_sizes.values()), b""
        budget = self.purse.for_backdrop(prepared.expected.backdrop, paths)
        options = replace(self._options_for_backdrop(take, prepared.expected), budget=budget)
        with suppress(BudgetError):
            coded = backdrop.code(mosaic, self.header, options, self.job)
        self.purse.give_back(budget, coded)
        return coded or None

    def add_take(self, take: Take, found: Study, expected: Expected) -> None:
        mosaic, coded = found.mosaic, None
        with self._working_on(0):
            prepared = self._prepare(take, found, expected)
        with self._working_on(BACKDROP_TIME):
            if mosaic and prepared.stagings:
                coded = self._code_backdrop(take, mosaic, prepared)
        with self._working_on(0):
            planes = backdrop.planes_of(coded, self.header, self.job) if coded else None
        for number, pixels in enumerate(_groups_of(take, self.frames)):
            size = prepared.expected.groups[number]
            staging, shown = Staging(size), None
            if mosaic and planes is not None and number in prepared.stagings:
                staging, shown = prepared.stagings[number]._replace(expected_size=size), coded
                with self._working_on(0):
                    staging = over_backdrop(staging, mosaic, planes, pixels, self.job)
            budget = self.purse.for_group(size, prepared.path_sizes.get(number, 0))
            self._add_group(_Waiting(self._views_of(pixels, staging), budget, shown))

    def _cost_of(self, group: Group, frames: list[Array]) -> float:
        """J."""
        payload, header = join_varied([group]), replace(self.header, leading=(len(frames),))
        picture = Groups(sparse, payload, header, None).picture(0, self.job)
        grid, space = Grid.whole(header.width, header.height), CENTRED[header.channels]
        errors = (
            np.square(picture.render(grid, self.job, (t,)).values - space.split(frame)).sum()
            for t, frame in enumerate(frames)
        )
        return float(sum(errors)) + 8 * self.options.lam * len(payload)

    def add_better_way(self, take: Take, found: Study) -> None:
        """For a take of one group: with a backdrop or without, in the same bytes."""
        if self._batch:
            self._code_batch()
        (length,), lam = take.lengths, self.options.lam
        frames = list(islice(self.frames, length))
        list(islice(self.frames_ahead, length))  # so that both readings stay in step
        budget = self.purse.for_group(found.forecast.at(lam).size, 0)
        with_first_byte = None if budget is None else budget + 1

        def coded(favour: float) -> Group:
            expected = found.forecast.at(lam, favour)
            purse = Purse(with_first_byte, 1, expected.size)
            work = length + BACKDROP_TIME
            alone = Writer(
                self.method,
                self.header,
                self.options,
                purse,
                self.job,
                work,
                iter(frames),
                iter(frames),
            )
            alone.add_take(take, found, expected)
            return alone.groups[0]

        with self._working_on(BACKDROP_TIME):
            with_backdrop = coded(np.inf)
        with self._working_on(length):
            without = coded(-np.inf)
        with self._working_on(0):
            better = min(without, with_backdrop, key=lambda group: self._cost_of(group, frames))
        self.purse.give_back(budget, join_varied([better])[1:])
        self.groups.append(better)
