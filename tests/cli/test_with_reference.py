"""--reference, in each command that takes it."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from watched import yard

import pysmoe

NOW = yard([(40, 70)], light=0.2, seed=1)
ENCODE = "encode now.png --method sparse --effort 0 --bytes 150"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(NOW).save("now.png")
    Image.fromarray(yard()).save("earlier.png")
    Path("earlier.smoe").write_bytes(pysmoe.encode(yard(), lam=10, effort=1))


@pytest.mark.parametrize("name", ["earlier.png", "earlier.smoe"])
def test_from_a_picture_to_a_picture(cli, name):
    assert cli(f"{ENCODE} --reference {name}").code == 0
    wanted = json.loads(cli("info now.smoe --json").out)["reference"]
    assert cli(f"info --reference-name {name}").out == f"{name}: {wanted}\n"
    assert f"needs the reference {wanted}" in cli("info now.smoe").out
    for flags in "", "--reference now.png":
        failed = cli(f"decode now.smoe -o back.png {flags}")
        assert (failed.code, wanted in failed.err, Path("back.png").exists()) == (1, True, False)
    assert cli(f"decode now.smoe -o back.png --reference {name}").code == 0
    assert cli(f"decode now.smoe -o map.png --reference {name} --reliance --size 32x24").code == 0
    with Image.open("back.png") as back, Image.open("map.png") as shares:
        assert np.abs(np.asarray(back, int) - NOW).mean() < 5
        assert (shares.mode, shares.size) == ("L", (32, 24))
        assert np.median(shares) > 200
    assert cli(f"inspect now.smoe --reference {name}").code == 0


def test_packets(cli):
    make = "packets make now.png --size 60 --count 3 --effort 0 -o sent/ --reference earlier.smoe"
    assert cli(make).code == 0
    assert "--reference" in cli("packets read sent -o back.png").err
    assert cli("packets read sent -o back.png --reference earlier.smoe").code == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{ENCODE} --reference earlier.smoe -f -o earlier.smoe", "overwrite the reference"),
        ("decode earlier.smoe -f --reference earlier.png", "overwrite the reference"),
        ("encode now.png --reference earlier.png", "method must be 'sparse'"),
        (f"{ENCODE} --reference missing.png", "missing.png"),
    ],
)
def test_a_mistake_is_named_and_changes_no_file(cli, line, cause):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    failed = cli(line)
    assert (failed.code, cause in failed.err) == (1, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
