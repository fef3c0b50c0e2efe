"""Messages, the progress bar, and `-` for pipes."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from pysmoe.files.atomic import write_atomically
from pysmoe.files.runner import one_line

PIPE = Path("-")


def say(message: str) -> None:
    tqdm.write(f"pysmoe: {message}", file=sys.stderr)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint about its contents."""
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ValueError(
            f"{'standard input' if path == PIPE else path}: {one_line(error)}"
        ) from error


class Bar:
    """Progress through some files, shown on a terminal alone."""

    def __init__(self, files: int = 1) -> None:
        self._done = 0
        form = "{percentage:3.0f}% {bar} {elapsed}<{remaining}"
        self._bar = tqdm(total=files, disable=None, leave=False, bar_format=form, miniters=0)

    def __enter__(self) -> "Bar":
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def within_file(self, fraction: float) -> None:
        self._bar.update(max(self._done + 0.999 * fraction - self._bar.n, 0))

    def next_file(self) -> None:
        self.within_file(1)
        self._done += 1


def read_input(path: Path) -> bytes:
    return sys.stdin.buffer.read() if path == PIPE else path.read_bytes()


def write_output(path: Path, data: bytes, force: bool) -> None:
    if path == PIPE:
        sys.stdout.buffer.write(data)
    else:
        write_atomically(path, data, force)
