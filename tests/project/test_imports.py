"""Imports point one way between the parts of the package."""

import ast
import re
from importlib.util import resolve_name

import pytest
from places import ROOT

import pysmoe
from pysmoe.methods import METHODS

SOURCES = sorted(
    path.relative_to(ROOT)
    for path in (ROOT / "pysmoe").rglob("*")
    if path.suffix in (".py", ".pyx", ".pxd")
)
# A part imports from itself and from earlier parts. Stubs are left out, as they never run.
ORDER = [
    "errors",
    "_core",
    "control",
    "picture",
    "pillow",
    "mixture",
    "stream",
    "methods",
    "api",
    "moved_modules",
    "placeholder",
    "packets",
    "__init__",
    "files",
    "batch",
    "plugin",
    "web",
    "cli",
    "__main__",
]


def imported_by(path):
    """The dotted names, split up, that a file imports from the package, in functions too."""
    text, names = (ROOT / path).read_text("utf-8"), []
    if path.suffix != ".py":
        names = re.findall(r"^\s*(?:from|c?import) ([\w.]+)", text, re.MULTILINE)
    for node in ast.walk(ast.parse(text)) if path.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parts[:-1]))
            names += [f"{module}.{alias.name}" for alias in node.names]
    return [name.split(".")[1:] for name in names if name.split(".")[0] == "pysmoe"]


def rank_of(name):
    part = name[0] if name and name[0] not in pysmoe.__all__ else "__init__"
    assert part in ORDER, f"give pysmoe.{part} a place in ORDER"
    return ORDER.index(part)


def test_imports_point_one_way():
    upwards = [
        (str(path), name)
        for path in SOURCES
        for name in imported_by(path)
        if rank_of(name) > rank_of(path.with_suffix("").parts[1:])
    ]
    assert SOURCES
    assert upwards == []


def test_only_our_warn_and_the_command_line_use_pythons_warnings():
    """A warning that went past `warn` would not name its file in a batch."""
    importing = re.compile(r"^\s*(import|from) warnings\b", re.MULTILINE)
    users = [p.as_posix() for p in SOURCES if importing.search((ROOT / p).read_text("utf-8"))]
    assert users == ["pysmoe/cli/console.py", "pysmoe/control/user_warnings.py"]


@pytest.mark.parametrize("method", METHODS)
def test_a_method_knows_no_other_method(method):
    own = [path for path in SOURCES if path.parts[1:3] == ("methods", method)]
    names = [name for path in own for name in imported_by(path) if name[0] == "methods"]
    shared = {path.stem for path in SOURCES if path.parent.name == "methods"}
    assert names
    assert [name for name in names if len(name) < 2 or name[1] not in {method, *shared}] == []
