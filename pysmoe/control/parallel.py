"""Independent fits on the job's threads. The C core gives up Python's lock while it works."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from threading import Event, Lock
from typing import TypeVar

from pysmoe._core.job import Job
from pysmoe.control.interruptible import POLL_SECONDS

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(
    work: Callable[[Item, Job], Result], items: Sequence[Item], job: Job
) -> list[Result]:
    """Run `work` on each item. Each call gets a job of one thread, which stops when `job` does."""
    results: list[Result] = []
    stopping = False

    def raise_if_cancelled(_: float) -> None:
        if stopping:
            raise InterruptedError

    pool = ThreadPoolExecutor(job.threads)
    try:
        futures = [pool.submit(work, item, Job(1, raise_if_cancelled)) for item in items]
        for future in futures:
            while wait([future], POLL_SECONDS).not_done:
                pass  # on Windows, Ctrl-C can't interrupt a wait without an end
            results.append(future.result())
            with job.part(0, len(results) / len(items)):
                pass  # leaving the part reports the progress, which may cancel
    finally:
        stopping = True
        pool.shutdown(cancel_futures=True)
    return results


class _Turns:
    """Lets so many threads work at once. Unlike a semaphore, it serves those that wait in order."""

    def __init__(self, count: int) -> None:
        self._free, self._waiting, self._lock = count, deque[Event](), Lock()

    def take(self) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self._waiting.append(called := Event())
        called.wait()

    def give_up(self) -> None:
        with self._lock:
            if self._waiting:
                self._waiting.popleft().set()
            else:
                self._free += 1


def side_by_side(
    work: Callable[[Item, Job], Result], items: Sequence[Item], job: Job
) -> list[Result]:
    """As `parallel_map`, for a few long items. They share the threads, and report as they go.

    Three items on two threads take turns whenever they report, so that no thread idles at the end.
    """
    if len(items) == 1:
        return [work(items[0], job)]
    fractions, stopping, turns = [0.0] * len(items), False, _Turns(job.threads)

    def note(number: int, fraction: float) -> None:
        if stopping:
            raise InterruptedError
        if fraction > fractions[number]:
            fractions[number] = fraction
            turns.give_up()
            turns.take()

    def run(number: int) -> Result:
        turns.take()
        try:
            return work(
                items[number], Job(max(job.threads // len(items), 1), partial(note, number))
            )
        finally:
            turns.give_up()

    pool = ThreadPoolExecutor(len(items) if len(items) % job.threads else job.threads)
    try:
        futures = [pool.submit(run, number) for number in range(len(items))]
        for future in futures:
            while wait([future], POLL_SECONDS).not_done:
                with job.part(0, sum(fractions) / len(items)):
                    pass  # as above
            future.result()  # so that its error stops the later items
        return [future.result() for future in futures]
    finally:
        stopping = True
        pool.shutdown(cancel_futures=True)
