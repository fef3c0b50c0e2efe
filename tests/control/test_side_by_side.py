"""A few long items on fewer threads."""

import threading

import pytest

from pysmoe._core.job import Job
from pysmoe.control.parallel import side_by_side


@pytest.mark.parametrize("threads", [1, 2, 3, 8])
def test_no_more_items_work_at_once_than_there_are_threads(threads):
    slots = threading.BoundedSemaphore(threads)

    def work(item, job):
        for step in range(1, 30):
            assert slots.acquire(blocking=False)
            threading.Event().wait(0.001)
            slots.release()
            job.reach(step / 30)
        return -item

    assert side_by_side(work, [1, 2, 3], Job(threads)) == [-1, -2, -3]


def test_an_error_in_the_progress_stops_every_item():
    def work(item, job):
        for step in range(1, 10**9):
            job.reach(1 - 1 / step)

    def refuse(fraction):
        raise KeyError

    with pytest.raises(KeyError):
        side_by_side(work, [1, 2, 3], Job(2, refuse))
