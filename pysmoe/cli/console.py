"""Messages, the progress bar, and `-` for pipes."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from pysmoe.control.user_warnings import has_listener, warn, warnings_named_after
from pysmoe.files.batches.runner import one_line
from pysmoe.files.writing import pipes
from pysmoe.files.writing.atomic import Contents, write_atomically, write_to_pipe

PIPE = Path("-")
# Those of ASCII and Latin-1, those that turn text around, and such bytes in a name of no UTF-8.
CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\udc80-\udc9f]")


def as_text(line: str) -> str:
    """The line with control codes spelt out. A file's name may hold some, to steer a terminal."""
    return CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], line)


def print_message(message: str) -> None:
    tqdm.write(f"pysmoe: {as_text(message)}", file=sys.stderr)


def print_result(line: str) -> None:
    """A program that reads the output gets a file's name as it is."""
    print(as_text(line) if sys.stdout.isatty() else line)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    if has_listener():
        # This is another library's warning about the file that is being read. The listener puts
        # the file's name before it, and then it comes back here.
        warn(str(message))
    else:
        print_message(f"warning: {message}")


@contextmanager
def warnings_printed() -> Iterator[None]:
    """Print each warning as one line. The command line owns its process, so it may take all."""
    with warnings.catch_warnings():
        # By default Python gives a warning once, but it may be true of many files.
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = _show_warning
        yield


@contextmanager
def errors_named_after(path: Path) -> Iterator[None]:
    """Put the file's name before any error or warning about its contents."""
    name = "standard input" if path == PIPE else path
    try:
        with warnings_named_after(name):
            yield
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name}: {one_line(error)}") from error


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


def is_standard_output(path: Path) -> bool:
    return path == PIPE or pipes.descriptor_of(path) == 1


def has_no_name(source: Path) -> bool:
    """True of standard input and of a shell's `<(...)`. No result can go beside such a source."""
    return source == PIPE or pipes.descriptor_of(source) is not None


def read_input(path: Path) -> bytes:
    return sys.stdin.buffer.read() if path == PIPE else pipes.read_once(path)


def write_output(path: Path, contents: Contents, force: bool) -> None:
    if path == PIPE:
        write_to_pipe(sys.stdout.buffer, contents)
    else:
        write_atomically(path, contents, force)
