"""The examples in the README and the docs run as they are written."""

import io
import re
import sys
from pathlib import Path

import drawn
import numpy as np
import pytest
from distributed import LocalCluster
from PIL import Image
from places import ROOT
from watched import yard

import pysmoe
from pysmoe.files.video import y4m
from pysmoe.files.video.clip import Clip
from pysmoe.picture.metrics import psnr


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, photograph):
    monkeypatch.chdir(tmp_path)
    Path("photos").mkdir()
    for name in "photo.jpg", "photos/a.png":
        Image.fromarray(photograph).save(name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/api.md", "docs/methods.md"])
def test_the_python_examples(page):
    names = {"views": drawn.light_field((3, 3), (16, 24)), "frames": drawn.clip(4, (16, 24))}
    if page == "docs/methods.md":
        names |= {"np": np, "pysmoe": pysmoe, "image": Image.fromarray(drawn.scene((80, 96)))}
    for block in blocks(page, "python"):
        exec(block, names)
    assert pysmoe.decode(names["data"]).size


def test_the_examples_of_the_pipeline_page(photograph):
    Image.fromarray(photograph[:40, :, 1]).save("photos/grey.png")
    names = {}
    for block in blocks("docs/pipelines.md", "python"):
        exec(block, names)
    assert [crop.shape for crop in names["Crops"]("coded")] == 2 * [(224, 224, 3)]
    thumbnails = [names["thumbnail"](data, 32).shape for data, _ in names["stored"]]
    assert sorted(thumbnails) == [(10, 32), (24, 32, 3)]
    assert all(35 < len(text) <= 43 for _, text in names["stored"])
    error = np.mean(np.square(pysmoe.decode(names["data"]) - names["counts"].astype(float)))
    assert 45 <= 10 * np.log10(4095**2 / error) < 46


def test_the_command_line_examples(cli):
    lines = re.findall(r"^pysmoe ([^#\n]*)", "".join(blocks("README.md", "sh")), re.MULTILINE)
    assert lines
    for line in lines:
        assert cli(line).code == 0, line


def test_the_examples_of_the_camera_page(cli, monkeypatch):
    monkeypatch.setitem(pysmoe.encode.__kwdefaults__, "effort", 1)  # to save time
    Path("shots").mkdir()
    for seed, x in enumerate((20, 60, 100)):
        Image.fromarray(yard([(x, 70)], seed=seed)).save(f"shots/{seed}.png")
    Image.fromarray(now := yard([(40, 75)], light=0.2, seed=9)).save("now.png")
    names = {}
    for block in blocks("docs/cameras.md", "python"):
        exec(block, names)
    assert names["wanted"] in names["known"]
    assert psnr(yard(), names["reference"]) > 33
    assert 33 < psnr(now, names["picture"]) < psnr(now, names["better"])
    for line in "".join(blocks("docs/cameras.md", "sh")).splitlines():
        assert cli(line.removeprefix("pysmoe ").partition("#")[0]).code == 0, line


def save_sequences():
    Path("views").mkdir()
    Path("numbered").mkdir()
    for number, (row, col) in enumerate(np.ndindex(9, 9), 1):
        view = Image.fromarray(drawn.view(row, col, (9, 9), (48, 64)))
        view.save(f"views/{row:02}_{col:02}.png")
        view.reduce(4).save(f"numbered/cam{number}.png")
    Path("clip.y4m").write_bytes(b"".join(y4m.write(Clip(14, iter(drawn.clip(14, (16, 24)))))))


@pytest.mark.filterwarnings("ignore")  # Dask's own
def test_the_examples_of_the_command_line_page(cli, monkeypatch):
    """The test's own cluster stands in for the page's, and its clip for FFmpeg's output."""
    save_sequences()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("clip.y4m").read_bytes())))
    lines = "".join(blocks("docs/command-line.md", "sh")).splitlines()
    assert lines
    loopback = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        for line in lines:
            arguments = re.fullmatch(r"(?:ffmpeg .* - \| )?pysmoe ([^#]*)(?:#.*)?", line)[1]
            result = cli(re.sub(r"(?<=--scheduler )\S+", cluster.scheduler_address, arguments))
            assert result.code == 0, (line, result.err)
    assert len(list(Path("scene").iterdir())) == 81
    assert Path("piped.smoe").read_bytes() == Path("clip.smoe").read_bytes()


def anchors_in(page):
    """As GitHub makes them. A heading that comes again gets a number."""
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8").lower(), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
    return {*names, *(f"{name}-{n}" for name in names for n in range(1, names.count(name)))}


def test_links_lead_somewhere():
    for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
        for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors_in(target), (page.name, name, anchor)
