"""The command line on still pictures: encode, decode, info and compare."""

import io
import json
import os
import pty
import signal
import subprocess
import sys
import termios
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pysmoe

COMMAND = [sys.executable, "-m", "pysmoe"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, photograph):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photograph).save("a.png")


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def test_encode_info_and_decode(cli, photograph):
    assert (
        cli("encode a.png --bytes 300 --method sparse --effort 0 --tune ssim --threads 1").code == 0
    )
    data = Path("a.smoe").read_bytes()
    assert data == pysmoe.encode(photograph, max_bytes=300, method="sparse", effort=0, tune="ssim")
    facts = json.loads(cli("info a.smoe --json").out)
    assert (facts["method"], facts["shape"], facts["bytes"]) == ("sparse", [96, 128, 3], len(data))
    assert "128 x 96" in cli("info .").out
    assert cli("decode a.smoe b.png --size 50x20 --region 8,8,108,48").code == 0
    with Image.open("b.png") as image:
        assert np.array_equal(image, pysmoe.decode(data, size=(50, 20), region=(8, 8, 108, 48)))


def test_bpp(cli):
    cli("encode a.png -o deep/b.smoe --bpp 0.25 --effort 1")
    assert 0.95 * 384 <= Path("deep/b.smoe").stat().st_size <= 384


def test_pipes(photograph):
    def pipe(data, *arguments):
        return subprocess.run(
            [*COMMAND, *arguments], input=data, capture_output=True, check=True
        ).stdout

    data = pipe(Path("a.png").read_bytes(), "encode", "-", "--effort", "1")
    assert data == pysmoe.encode(photograph, effort=1)
    assert np.array_equal(
        Image.open(io.BytesIO(pipe(data, "decode", "-", "-o", "-"))), pysmoe.decode(data)
    )


def test_nothing_is_overwritten_without_force(cli):
    Path("a.smoe").write_text("precious")
    result = cli("encode a.png --effort 1")
    assert result.code == 1
    assert "--force" in result.err
    assert Path("a.smoe").read_text() == "precious"
    assert cli("encode a.png --effort 1 --force").code == 0
    assert cli("decode a.smoe").code == 1  # it would replace the original
    assert files() == ["a.png", "a.smoe"]


def test_a_folder_with_a_bad_file_and_a_rerun(cli, photograph):
    Path("in/sub").mkdir(parents=True)
    Path("in/bad.jpg").write_text("no picture")
    Path("in/notes.txt").write_text("not meant")
    Image.fromarray(photograph).save("in/sub/B.JPG")
    result = cli("encode in a.png -o out --effort 1")
    assert result.code == 1
    assert result.err.splitlines() == [
        "pysmoe: in/bad.jpg: not a picture that Pillow can open",
        "pysmoe: 2 done, 0 skipped, 1 failed",
    ]
    Image.fromarray(photograph).save("in/bad.jpg")
    assert (
        "1 done, 2 skipped, 0 failed"
        in cli("encode in a.png -o out --effort 1 --skip-existing").err
    )
    assert cli("decode out -o back --format tiff").code == 0
    assert [f for f in files() if f.startswith("back")] == [
        "back/a.tiff",
        "back/bad.tiff",
        "back/sub/B.tiff",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode a.png -o a.png --force", "is an input"),
        ("encode a.png a.bmp -o one.smoe", "must name a folder"),
        ("encode a.png a.bmp -o -", "a pipe carries one file"),
        ("encode missing.png", "missing.png: No such file"),
        ("encode a.png --lam 1 --bytes 99", "not allowed with"),
        ("encode a.png --lam nan", "not a number above 0"),
        ("encode a.png --tune ssim", "tune for method 'ams'"),
        ("encode a.png --bytes 3", "smallest file"),
        ("decode a.png -o b.png", "a.png: not a pysmoe stream"),
        ("decode a.png -o b.xyz", "can't write a picture as '.xyz'"),
        ("decode a.png --size 3", "WIDTHxHEIGHT"),
        ("info a.png", "a.png: not a pysmoe stream"),
        ("", "required"),
    ],
)
def test_a_mistake_gets_one_line(cli, line, message):
    Path("a.bmp").touch()
    result = cli(line)
    assert result.code != 0
    assert message in result.err
    assert len(result.err.splitlines()) == 1
    assert files() == ["a.bmp", "a.png"]


def test_compare(cli):
    lines = cli("compare a.png --bytes 900 --effort 1").out.splitlines()
    assert [line.split(":")[0] for line in lines] == [
        "pysmoe ams",
        "JPEG",
        "JPEG 2000",
        "WebP",
        "AVIF",
    ]
    assert all(600 < int(line.split(": ")[1].split()[0]) <= 900 for line in lines)
    with Image.open("a-compare.png") as sheet:
        assert sheet.height > 2 * 96


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_no_file(method, photograph):
    Image.fromarray(np.tile(photograph, (8, 8, 1))).save("a.png")
    terminal, their_end = pty.openpty()
    termios.tcsetwinsize(their_end, (24, 80))
    arguments = ["encode", "a.png", "--effort", "9", "--method", method]
    # A shell's background job would pass on that it ignores Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*COMMAND, *arguments], stderr=their_end, preexec_fn=heed) as process:
        shown = b""
        while shown.count(b"%") < 4:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert b"Traceback" not in os.read(terminal, 10_000)
    assert files() == ["a.png"]
    os.close(terminal)
    os.close(their_end)


def test_min_psnr_is_passed_on_and_yields_to_bytes(cli, photograph):
    assert cli("encode a.png --min-psnr 24 --effort 1").code == 0
    assert Path("a.smoe").read_bytes() == pysmoe.encode(photograph, min_psnr=24, effort=1)
    assert "not reached" in cli("encode a.png b.smoe --min-psnr 30 --bytes 99 --effort 1").err
    assert "not both" in cli("encode a.png c.smoe --min-psnr 30 --lam 9").err


@pytest.mark.parametrize("line", ["info in", "placeholder in", "decode in", "info in --\x1b[31m"])
def test_a_name_does_not_steer_the_terminal(line, cli, monkeypatch):
    Path("in").mkdir()
    Path("in/\x1b[31m\x9b.smoe").write_bytes(pysmoe.encode(np.eye(8)))
    Path("in/\x1b[31m\x9b.png").write_bytes(Path("a.png").read_bytes())
    monkeypatch.setattr(type(sys.stdout), "isatty", lambda _: True)
    shown = "".join(map(str, vars(cli(line)).values()))
    assert "\\x1b[31m" in shown
    assert "\x1b[31m" not in shown and "\x9b" not in shown
