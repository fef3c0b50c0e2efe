"""The names that release 1 gave to modules which have since moved. Its pickles hold them."""

import importlib
import sys

MOVED = {
    "pysmoe.alpha": "pysmoe.stream.alpha",
    "pysmoe.colour": "pysmoe.picture.colour",
    "pysmoe.container": "pysmoe.stream.container",
    "pysmoe.grid": "pysmoe.picture.grid",
    "pysmoe.layout": "pysmoe.stream.layout",
    "pysmoe.options": "pysmoe.control.options",
}


def register_old_names() -> None:
    """Unpickling imports `pysmoe` first, and then finds the old name in `sys.modules`."""
    for old, new in MOVED.items():
        sys.modules[old] = importlib.import_module(new)
