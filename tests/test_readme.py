"""The examples in the README and the docs run as they are written."""

import re
from pathlib import Path

import drawn
import pytest
from PIL import Image

import pysmoe

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, photograph):
    monkeypatch.chdir(tmp_path)
    Path("photos").mkdir()
    for name in "photo.jpg", "photos/a.png":
        Image.fromarray(photograph).save(name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_python_examples(page):
    names = {"views": drawn.light_field((3, 3), (16, 24)), "frames": drawn.clip(4, (16, 24))}
    for block in blocks(page, "python"):
        exec(block, names)
    assert pysmoe.decode(names["data"]).size


def test_the_command_line_examples(cli):
    lines = re.findall(r"^pysmoe ([^#\n]*)", "".join(blocks("README.md", "sh")), re.MULTILINE)
    assert lines
    for line in lines:
        assert cli(line).code == 0, line


def test_links_lead_somewhere():
    for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        for target in re.findall(
            r"\]\((?!http|#)([^)#\s]+)", re.sub(r"`[^`]*`", "", page.read_text())
        ):
            assert (page.parent / target).exists(), (page.name, target)
