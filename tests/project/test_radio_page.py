"""docs/radio.md runs as it is written, and over real Reticulum on the loopback address."""

import re
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count, islice
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from places import ROOT
from scipy.stats import binom

import pysmoe
from pysmoe import packets
from pysmoe.picture.metrics import psnr

PAGE = (ROOT / "docs/radio.md").read_text("utf-8")
PATIENCE = 120  # seconds, after which a program is ended


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, photograph):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photograph[::2, ::2]).save("photo.jpg")
    for function in packets.encode, pysmoe.encode:  # to save time
        monkeypatch.setitem(function.__kwdefaults__, "effort", 0)


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_python_examples():
    names = {}
    for block in blocks("python"):
        if not block.startswith("# link.py"):
            exec(block, names)
    assert names["picture"].shape == (480, 640, 3) and len(names["ends"]) == 3
    (saved,) = Path().glob("*.png")
    with Image.open(saved) as received:
        assert np.array_equal(received, packets.decode(names["parts"]))


def loopback_socket():
    bound = socket.socket(type=socket.SOCK_DGRAM)
    bound.bind(("127.0.0.1", 0))
    return bound


def free_port():
    with loopback_socket() as probe:
        return probe.getsockname()[1]


def relay(air, port, lost):
    """Loses every third datagram, but not the announcement. An empty one ends it."""
    for number in count():
        if not (datagram := air.recv(2048)):
            return
        if number % 3 == 2:
            lost.append(datagram)
        else:
            air.sendto(datagram, ("127.0.0.1", port))


def start_end(stack, role, port, air, *arguments):
    (config,) = blocks("ini")
    assert set(re.findall(r"_ip = (.*)", config)) == {"127.0.0.1"} and config.count("[[") == 1
    Path(role).mkdir()
    Path(role, "config").write_text(
        config.replace("4242", str(port)).replace("4243", str(air.getsockname()[1]))
    )
    command = [sys.executable, "link.py", role, *arguments]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    watchdog = threading.Timer(PATIENCE, process.kill)
    watchdog.start()
    stack.callback(watchdog.cancel)
    stack.callback(process.kill)
    return process


def test_several_pictures_over_reticulum(photograph):
    pytest.importorskip("RNS")
    (program,) = (block for block in blocks("python") if block.startswith("# link.py"))
    Path("link.py").write_text(program)
    originals = [
        np.ascontiguousarray(view) for view in (photograph, photograph[::-1], photograph[:, ::-1])
    ]
    for number, original in enumerate(originals):
        Image.fromarray(original).save(f"{number}.ppm")
    ports, lost = {"viewer": free_port(), "camera": free_port()}, []
    with ExitStack() as stack:
        pool, airs = stack.enter_context(ThreadPoolExecutor(2)), {}
        for role, port in ports.items():
            air = airs[role] = stack.enter_context(loopback_socket())
            relaying = pool.submit(relay, air, port, lost)
            stack.callback(relaying.result)
            stack.callback(air.sendto, b"", air.getsockname())
        viewer = start_end(stack, "viewer", ports["viewer"], airs["camera"])
        assert "listening" in viewer.stdout.readline()
        start_end(stack, "camera", ports["camera"], airs["viewer"], "0.ppm", "1.ppm", "2.ppm")
        names = [*islice((line.split()[0] for line in viewer.stdout if "whole" in line), 3)]
    assert len(set(names)) == 3 and len(lost) >= 7
    received = [np.asarray(Image.open(f"{name}.png")) for name in names]
    assert all(max(psnr(original, picture) for picture in received) > 25 for original in originals)


def test_the_command_line_examples(cli, tmp_path):
    for line in re.findall(r"^pysmoe ([^#\n]*)", "".join(blocks("sh")), re.MULTILINE):
        done = cli(line)
        assert (done.code, done.err) == (0, ""), line
    assert len(list(tmp_path.glob("sent/*.bin"))) == 18
    assert {*map(len, (tmp_path / "lines.txt").read_text().split())} == {160}


def test_the_table_of_repair_packets():
    losses, repairs = (
        map(int, re.findall(r"\d+", re.search(rf"^\| {name} \|.*", PAGE, re.MULTILINE)[0]))
        for name in ("packets lost", "`repair`")
    )
    for loss, repair in zip(losses, repairs, strict=True):
        fewer, enough = (binom.cdf(n, 12 + n, loss / 100) for n in (repair - 1, repair))
        assert fewer < 0.95 <= enough
