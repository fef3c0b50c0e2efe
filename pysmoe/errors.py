"""The package's exceptions."""

import importlib
from types import ModuleType


class DecodeError(ValueError):
    """The bytes are not a whole, unaltered stream that this version can open."""


class BudgetError(Exception):
    """A method can't meet its budget. The API turns this into a ValueError about `max_bytes`."""

    def __init__(self, smallest: int) -> None:
        super().__init__(smallest)
        self.smallest = smallest


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {module}: pip install 'pysmoe[{extra}]'") from error
