"""Streams with a valid checksum that no encoder wrote, and the limits that keep them harmless."""

import io
import subprocess
import sys
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from places import REFERENCE, STREAMS
from sealing import sealed

import pysmoe
from pysmoe._core import sparse as core
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods import METHODS
from pysmoe.methods.gmm import stream as gmm
from pysmoe.methods.sparse.settings import Settings
from pysmoe.stream import container, limits
from pysmoe.stream.container import Header, Tag


def altered(name, **changes):
    header, payload = container.unpack(STREAMS[name])
    return container.pack(replace(header, **changes), payload)


def run_capped(script, *arguments):
    """The script's output, with 1 GB of address space."""
    start = "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2)\n"
    command = [sys.executable, "-c", start + script, *map(str, arguments)]
    return subprocess.check_output(command, text=True).splitlines()


@pytest.fixture(autouse=True)
def few_threads(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each would reserve address space


def is_decoded(body, max_pixels):
    """Whether these bytes give a picture. Anything but that or a DecodeError fails the test."""
    try:
        pixels = pysmoe.decode(sealed(body), max_pixels=max_pixels, reference=REFERENCE)
    except pysmoe.DecodeError:
        return False
    assert pixels.shape == pysmoe.info(body).shape
    return True


def with_another_ending(body):
    for place in range(len(body) - 1, len(body) - 9, -1):
        for change in range(1, 256):
            yield body[:place] + bytes([body[place] ^ change]) + body[place + 1 :]


@pytest.mark.parametrize("name", STREAMS)
def test_any_bytes_give_a_picture_or_a_decode_error_and_some_give_a_picture(name):
    original = STREAMS[name][: -container.CHECKSUM_BYTES]

    @settings(max_examples=60)
    @given(st.lists(st.tuples(st.integers(2, 2000), st.binary(max_size=3)), min_size=1))
    def try_edits(edits):
        body = bytearray(original)
        for place, new in edits:
            body[place % len(body) : place % len(body) + 1] = new
        is_decoded(body, max_pixels=1 << 17)

    try_edits()
    # An edit turns all that follows it into noise, which is mostly refused. Near the end little
    # follows, so some of those edits must get through to the renderer.
    assert any(is_decoded(body, max_pixels=None) for body in with_another_ending(original))


@pytest.mark.parametrize(
    "data",
    [
        sealed(b"\x9eS\x20" + STREAMS["ams-grey"][3:-4]),
        altered("ams-grey", method=9),
        altered("ams-grey", revision=3),
        altered("ams-grey", leading=(2,)),
        altered("ams-grey", chunks={40: b""}),
        altered("ams-grey", chunks={Tag.LAYOUT: b"\x40"}),
    ],
    ids=["version", "method", "revision", "kind", "chunk", "layout"],
)
def test_a_newer_stream_says_to_upgrade(data):
    with pytest.raises(pysmoe.DecodeError, match="upgrade pysmoe"):
        pysmoe.decode(data)


def crowded_sparse(side, count):
    """Kernels of the largest size, eight to a position."""
    chosen = Settings(side, side, 1, finest=8, coarsest=8)
    kernels = np.zeros(count, core.KERNEL)
    kernels["level"], (kernels["y"], kernels["x"]) = 8, divmod(np.arange(count) // 8, side // 128)
    return core.Writer().write(chosen, kernels, Job())  # it stops at a reader's limits


def crowded_gmm(count):
    """Kernels that all lie on one another."""
    shapes = (4,), (1, 2), (count,), (count,), (count, 2), (count, 1), (count, 2)
    return gmm.write(gmm.Quantised(*(np.zeros(shape, int) for shape in shapes)))


def with_jpeg(**options):
    file = io.BytesIO()
    Image.new("L", options.pop("size")).save(file, "JPEG", **options)
    return container.pack(Header(3, 0, 64, 48, 1), container.sized(file.getvalue()))


def test_a_few_bytes_that_ask_for_much_are_refused_within_a_gigabyte(tmp_path):
    bomb = zlib.compress(bytes(1 << 25), 9, -15)
    (many := Coder()).laplacian([[500_000]])
    cases = [
        *((altered(f"{m}-colour", width=60_000, height=60_000), "pixels a byte") for m in METHODS),
        (altered("sparse-video", leading=(1 << 30,)), "frames, and the limit"),
        (altered("gmm-light-field", leading=(65, 1)), "views, and the limit"),
        (altered("ams-grey", chunks={Tag.ICC_PROFILE: bomb}), "broken or too large"),
        (container.pack(Header(1, 0, 8, 8, 1, (99,)), container.varint(99)), "groups of 99"),
        (container.pack(Header(2, 0, 4000, 4000, 1), crowded_gmm(1500)), "more work"),
        (container.pack(Header(2, 0, 8, 8, 1), many.finish()), "declares 500001 kernels"),
        (with_jpeg(size=(2000, 2000)), "not a grey baseline picture of 64 x 48"),
        (with_jpeg(size=(64, 48), progressive=True), "not a grey baseline"),
    ]
    for number, (data, _) in enumerate(cases):
        (tmp_path / str(number)).write_bytes(data)
    script = """
import pysmoe
for name in sys.argv[1:]:
    try:
        print(pysmoe.decode(open(name, "rb").read(), threads=2).shape)
    except pysmoe.DecodeError as error:
        print(error)
"""
    lines = run_capped(script, *(tmp_path / str(number) for number in range(len(cases))))
    for line, (_, cause) in zip(lines, cases, strict=True):
        assert cause in line


def test_the_walk_over_sparse_kernels_stops_at_too_much_work():
    assert len(crowded_sparse(1280, 100)) > 0
    with pytest.raises(pysmoe.DecodeError, match="more work"):
        crowded_sparse(1280, 800)


def in_blank_layers(count, **lattice):
    writer, body = core.Writer(), b"\x9eS\x11\x13\x08\x08"
    for layer in range(count):
        chosen = Settings(8, 8, 1, revision=1, layer=layer, **{} if layer else lattice)
        payload = writer.write(chosen, np.zeros(0, core.KERNEL), Job())
        body += bytes([4 * len(payload) + (layer + 1 < count)]) + payload + bytes(4)
    return sealed(body[:-4])


def test_the_limits_on_layers():
    assert len(pysmoe.load(in_blank_layers(8)).info.layers) == 8
    with pytest.raises(pysmoe.DecodeError, match="more layers than the limit"):
        pysmoe.decode(in_blank_layers(9), partial=True)
    with pytest.raises(pysmoe.DecodeError, match="corrupt"):
        pysmoe.decode(in_blank_layers(2, peak_slope=48))


def test_an_hevc_picture_of_another_size_is_refused():
    header, payload = container.unpack(STREAMS["hybrid-grey"])
    other = container.unpack(
        pysmoe.encode(np.zeros((400, 400), np.uint8), method="hybrid", effort=0)
    )[1]
    ours, theirs = container.Reader(payload), container.Reader(other)
    theirs.sized()
    with pytest.raises(pysmoe.DecodeError, match="HEVC"):
        pysmoe.decode(container.pack(header, container.sized(ours.sized()) + theirs.rest()))


def test_max_pixels_covers_the_picture_and_the_result():
    data = STREAMS["sparse-video"]
    for options in {"max_pixels": 700}, {"max_pixels": 20_000}, {"size": (60_000, 60_000)}:
        with pytest.raises(pysmoe.DecodeError, match="max_pixels"):
            pysmoe.decode(data, **options)
    assert pysmoe.load(data, max_pixels=20_000).frame(3).shape == (24, 32, 3)


def test_the_encoder_warns_of_what_a_default_decoder_refuses(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PIXELS", 63)
    with pytest.warns(UserWarning, match="raise max_pixels"):
        pysmoe.encode(np.zeros((8, 8), np.uint8))


def test_out_of_memory_in_c_is_a_memory_error():
    script = """
import numpy, pysmoe
try:
    pysmoe.MixtureRegression(2000, threads=2).fit(*numpy.random.rand(2, 2000, 60))
except MemoryError as error:
    print(error)
"""
    assert run_capped(script) == ["pysmoe ran out of memory"]
