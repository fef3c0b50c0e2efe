"""The package's exceptions."""

import importlib
from types import ModuleType


class DecodeError(ValueError):
    """A stream is truncated, altered, foreign, too new or beyond a limit. The message says which.

    Example:
        >>> try:
        ...     pysmoe.decode(b"GIF89a")
        ... except pysmoe.DecodeError as error:
        ...     print(error)
        not a pysmoe stream: the signature is missing
    """


class BudgetError(Exception):
    """A method can't meet its budget. The API turns this into a ValueError about `max_bytes`."""

    def __init__(self, smallest: int) -> None:
        super().__init__(smallest)
        self.smallest = smallest

    def about(self, max_bytes: int | None) -> ValueError:
        """The error for the caller, once `smallest` is that of the whole file."""
        return ValueError(
            f"max_bytes is {max_bytes}, but the smallest file for this picture and these options "
            f"has {self.smallest} bytes"
        )


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {module}: pip install 'pysmoe[{extra}]'") from error
