"""Converts many files. One failure does not stop the rest."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pysmoe.files.atomic import Contents, refuse_existing, write_atomically
from pysmoe.files.tasks import Task

# Files read but not yet written: enough for a large cluster, and few enough for the memory.
MAX_PENDING_FILES, MAX_PENDING_BYTES = 256, 1 << 29


@dataclass(frozen=True)
class Result:
    """What became of one file in a batch.

    Attributes:
        source: The file that was to be read.
        target: The file that was to be written.
        status: "done", "skipped" or "failed".
        error: A failure's cause in one line, or None.

    Example:
        >>> from pysmoe.batch import encode_files
        >>> (result,) = encode_files("missing.png")
        >>> result.status, result.error
        ('failed', 'No such file or directory: missing.png')
    """

    source: Path
    target: Path
    status: str
    error: str | None = None


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    return " ".join(str(error).split()) or type(error).__name__


def _attempt(task: Task, produce: Callable[[], Contents], force: bool) -> Result:
    try:
        write_atomically(task.target, produce(), force)
    except Exception as error:
        return Result(*task, "failed", one_line(error))
    return Result(*task, "done")


def _all_at_once(convert: Callable[[bytes], Contents], data: bytes) -> Contents:
    """A worker can't send back pieces that are still to be made."""
    contents = convert(data)
    return contents if isinstance(contents, dict) else list(contents)


def run(
    tasks: list[Task],
    convert: Callable[[bytes], Contents],
    from_paths: Mapping[Path, Callable[[Path], Contents]],
    executor: Executor | None,
    force: bool,
    skip_existing: bool,
) -> Iterator[Result]:
    """Yield each task's result as it ends. This process does all reading and writing.

    A source in `from_paths` is a folder or too large to send, and is converted here.
    """
    pending: dict[Future[Contents], tuple[Task, int]] = {}

    def collect() -> Iterator[Result]:
        # A timeout, since an endless wait can't be interrupted everywhere.
        for future in wait(pending, 0.5, FIRST_COMPLETED).done:
            yield _attempt(pending.pop(future)[0], future.result, force)

    try:
        for task in tasks:
            if skip_existing and task.target.exists():
                yield Result(*task, "skipped")
                continue
            try:
                if not force:
                    refuse_existing(task.target)
                produce: Callable[[], Contents] | None = None
                if task.source in from_paths:
                    produce = partial(from_paths[task.source], task.source)
                elif executor:
                    data = task.source.read_bytes()
                    pending[executor.submit(_all_at_once, convert, data)] = task, len(data)
                else:
                    produce = partial(convert, task.source.read_bytes())
            except Exception as error:
                yield Result(*task, "failed", one_line(error))
                continue
            if produce:
                yield _attempt(task, produce, force)
            while (
                len(pending) >= MAX_PENDING_FILES
                or sum(size for _, size in pending.values()) > MAX_PENDING_BYTES
            ):
                yield from collect()
        while pending:
            yield from collect()
    finally:
        for future in pending:
            future.cancel()
