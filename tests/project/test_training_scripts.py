"""The scripts in training/ take too long to run here, but what they name must exist."""

import ast
import importlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import pytest
from places import ROOT

TRAINING, PAGE = ROOT / "training", ROOT / "docs/training.md"
SCRIPTS = sorted(path.stem for path in TRAINING.glob("*.py"))
THIRD_PARTY = {"dlib", "ssimulacra2", "torch"}  # that an installation may lack
SOURCE_SUFFIXES = {".c", ".h", ".inc", ".py", ".pyx", ".txt"}
CONSTANT = r"[A-Z][A-Z_0-9]+"


@pytest.fixture(autouse=True)
def scripts_on_the_path(monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """The scripts have common names, so they are forgotten afterwards."""
    monkeypatch.syspath_prepend(TRAINING)
    before = set(sys.modules)
    yield
    for name in set(SCRIPTS) - before:
        sys.modules.pop(name, None)


def imported(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name not in THIRD_PARTY:
            raise
        pytest.skip(f"{error.name} is not installed")


def tree_of(name: str) -> ast.Module:
    return ast.parse((TRAINING / f"{name}.py").read_text("utf-8"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_imports_and_the_constants_that_it_fits_exist(name: str) -> None:
    script = imported(name)
    assert Path(script.__file__).parent == TRAINING
    # mypy checks the script's other names, but these are strings.
    modules = [value for value in vars(script).values() if isinstance(value, ModuleType)]
    if hasattr(script, "descend_constants"):
        rows = [node for node in ast.walk(tree_of(name)) if isinstance(node, ast.List | ast.Tuple)]
        for node in (item for row in rows for item in row.elts):
            if isinstance(node, ast.Constant) and re.fullmatch(CONSTANT, str(node.value)):
                assert any(hasattr(module, node.value) for module in modules), node.value


def test_the_constants_in_usages_and_in_the_manual_can_be_varied() -> None:
    search = imported("sparse_search")
    usages = [ast.get_docstring(tree_of(name)) or "" for name in SCRIPTS]
    text = "\n".join([*usages, PAGE.read_text("utf-8")])
    in_c = re.findall(rf"[\w/]+\.c:{CONSTANT}", text)
    in_python = re.findall(rf"\b(?:[a-z_]+\.){{2,}}{CONSTANT}", text)
    assert in_c and in_python
    for constant in in_c:
        assert "(12345)" in search.with_value(constant, 12345)[1]
    for constant in in_python:
        search.home_of(constant)


@pytest.mark.parametrize("constant", ["schedule.c:NOTHING", "nothing.c:GAIN", "errors.NOTHING"])
def test_a_constant_that_does_not_exist_is_refused(constant: str) -> None:
    search = imported("sparse_search")
    with pytest.raises(ValueError, match=r"does not define|0 files"):
        search.with_value(constant, 1) if ":" in constant else search.home_of(constant)


def test_a_value_is_replaced_whole_and_its_comment_is_kept() -> None:
    _, edited = imported("sparse_search").with_value("tracking.c:MOST_SAMPLES", 5)
    assert re.search(r"#define MOST_SAMPLES \(5\) +//", edited)


def test_the_scripts_that_are_credited_exist() -> None:
    sources = [
        path
        for folder in ("csrc", "pysmoe", "training")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in SOURCE_SUFFIXES
    ]
    for path in PAGE, *sources:
        for name in re.findall(r"training/(\w+)\.py", path.read_text("utf-8")):
            assert name in SCRIPTS, path


def test_the_manual_names_each_script() -> None:
    named = re.findall(r"(?:`|training/)(\w+)\.py", PAGE.read_text("utf-8"))
    assert set(SCRIPTS) <= set(named)
