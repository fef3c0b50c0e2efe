"""Running smoe-decode, for the tests and the fuzzer."""

import re
import subprocess

import numpy as np
from places import REFERENCE, REFERENCE_FILE

import pysmoe
from pysmoe.api.model import render_each

HEADER = re.compile(
    rb"P([56])\n(\d+) (\d+)\n255\n"
    rb"|P7\nWIDTH (\d+)\nHEIGHT (\d+)\nDEPTH (\d)\n.*?ENDHDR\n",
    re.DOTALL,
)


class RefusedError(Exception):
    pass


def decode(command, data, *options):
    """All pictures that the tool writes, as (count, H, W, C)."""
    words = [*command, "-", "-", "--reference", REFERENCE_FILE, *options]
    run = subprocess.run(words, input=data, capture_output=True)
    if run.returncode == 1 and run.stderr.startswith(b"smoe-decode: "):
        raise RefusedError(run.stderr.decode())
    assert (run.returncode, run.stderr) == (0, b"")
    header = HEADER.match(run.stdout)
    width, height = map(int, header.group(2, 3) if header[1] else header.group(4, 5))
    channels = {b"5": 1, b"6": 3}.get(header[1]) or int(header[6])
    records = np.frombuffer(run.stdout, np.uint8).reshape(
        -1, header.end() + height * width * channels
    )
    return records[:, header.end() :].reshape(-1, height, width, channels)


def reference_for(data):
    """The tool takes it as 8 bits, whatever range a mutated stream declares."""
    low, high = pysmoe.info(data).data_range or (0, 0)
    return low + REFERENCE / 255 * (high - low) if low < high else REFERENCE


def model_in_bytes(data, **options):
    """A model that draws 8 bits whatever was coded, as the tool and the browser do."""
    model = pysmoe.load(data, reference=reference_for(data), **options)
    model._layout = model._layout._replace(dtype="uint8", data_range=None)
    return model


def assert_agrees(command, data, max_pixels=1 << 15):
    """The tool and pysmoe give the same pixels, or both refuse. Returns which."""
    try:
        found = decode(command, data, "--max-pixels", str(max_pixels), "--partial")
    except RefusedError as refusal:
        found, other_method = None, "with pysmoe" in str(refusal)
    try:
        # Frame by frame, as the tool counts its limit.
        model = model_in_bytes(data, max_pixels=max_pixels, threads=1, partial=True)
        expected = np.array(list(render_each(model, None)))
    except pysmoe.DecodeError:
        assert found is None
        return "refused"
    if found is None:
        assert other_method and model.info.method != "sparse"
        assert (model.info.method, model.info.revision) not in [("ams", 1), ("ams", 2)]
        return "another method"
    assert np.array_equal(found.reshape(expected.shape), expected)
    return "decoded"
