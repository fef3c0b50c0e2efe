"""Independent fits on the job's threads. The C core gives up Python's lock while it works."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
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


def side_by_side(
    work: Callable[[Item, Job], Result], items: Sequence[Item], job: Job
) -> list[Result]:
    """As `parallel_map`, for a few long items. They share the threads, and report as they go."""
    if len(items) == 1:
        return [work(items[0], job)]
    fractions, stopping = [0.0] * len(items), False

    def note(number: int, fraction: float) -> None:
        if stopping:
            raise InterruptedError
        fractions[number] = fraction

    pool, threads = ThreadPoolExecutor(job.threads), max(job.threads // len(items), 1)
    try:
        futures = [
            pool.submit(work, item, Job(threads, partial(note, number)))
            for number, item in enumerate(items)
        ]
        for future in futures:
            while wait([future], POLL_SECONDS).not_done:
                with job.part(0, sum(fractions) / len(items)):
                    pass  # as above
            future.result()  # so that an error stops the others at once
        return [future.result() for future in futures]
    finally:
        stopping = True
        pool.shutdown(cancel_futures=True)
