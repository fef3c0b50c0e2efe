"""Deep samples keep their depth, and `data_range` gives them back in the caller's own units."""

import io
import json
from dataclasses import replace

import drawn
import numpy as np
import pytest
import tifffile
from PIL import Image

import pysmoe
import pysmoe.plugin
from pysmoe import packets
from pysmoe._core.encoder import grey_levels
from pysmoe.methods import METHODS
from pysmoe.picture.metrics import psnr
from pysmoe.picture.units import Units
from pysmoe.stream import container

GREY = drawn.scene((32, 40))[..., 1]
WAVE = np.sin(np.arange(64) / 9) * np.cos(np.arange(64) / 11)[:, None]
QUICK = {"effort": 1, "threads": 1}
RANGES = {
    "uint8": (16, 235),
    "uint16": (0, 4095),
    "uint32": (10**9, 4 * 10**9),
    "uint64": (0, 2**64 - 1),
    "int8": (-128, 127),
    "int16": (-1000, 3000),
    "int32": (-(2**31), 2**31 - 1),
    "int64": (-5000, 5000),
    "float16": (-1, 1),
    "float32": (-40.1, 2600.7),
    "float64": (1e9, 1e9 + 0.001),
}


def in_units(levels, dtype):
    low, high = RANGES[dtype]
    return (low + (high - low) * (levels / 255)).astype(dtype)


def in_levels(samples):
    low, high = RANGES[samples.dtype.name]
    return (samples.astype(float) - low) * (255 / (high - low))


@pytest.mark.parametrize("dtype", RANGES)
def test_any_dtype_is_as_large_and_as_good_as_8_bits(dtype):
    samples, plain = in_units(GREY, dtype), pysmoe.encode(GREY, **QUICK)
    data = pysmoe.encode(samples, data_range=RANGES[dtype], **QUICK)
    found, back = pysmoe.info(data), pysmoe.decode(data)
    assert (found.dtype, back.dtype.name) == (dtype, dtype)
    assert found.data_range == tuple(map(float, RANGES[dtype]))
    assert len(data) < 1.1 * len(plain) + 19
    assert psnr(in_levels(samples), in_levels(back)) > psnr(GREY, pysmoe.decode(plain)) - 1


@pytest.mark.parametrize("method", METHODS)
def test_min_psnr_and_max_bytes_count_on_the_range_by_any_method(method):
    samples = in_units(GREY, "int16")
    options = {"method": method, "data_range": RANGES["int16"], **QUICK}
    data = pysmoe.encode(samples, min_psnr=26, **options)
    assert 26 <= psnr(in_levels(samples), in_levels(pysmoe.decode(data))) < 31
    assert len(pysmoe.encode(samples, max_bytes=len(data), **options)) <= len(data)


@pytest.mark.parametrize("dtype", ["uint16", "int16", "float16", "float32"])
def test_alpha_counts_on_the_range_and_its_ends_are_exact(dtype):
    alpha = np.resize([0, 0, 100, 255, 255], GREY.shape)
    samples = in_units(np.dstack([GREY, alpha]), dtype)
    back = pysmoe.decode(pysmoe.encode(samples, data_range=RANGES[dtype], **QUICK))
    assert np.array_equal(back[alpha != 100, 1], samples[alpha != 100, 1])
    assert np.allclose(in_levels(back[alpha == 100, 1]), 100, atol=10)


def test_the_range_goes_through_shrinking_layers_and_packets():
    samples, options = in_units(GREY, "float32"), {"data_range": RANGES["float32"], **QUICK}
    small = pysmoe.decode(pysmoe.encode(samples, 1, max_side=20, **options))
    assert psnr(Image.fromarray(GREY).resize((20, 16), Image.LANCZOS), in_levels(small)) > 35
    parts = packets.encode(samples, 60, 4, **options)
    for some in parts[:1], parts:
        assert psnr(GREY, in_levels(packets.decode(some))) > 17


def test_the_dtypes_own_range_is_not_written():
    for samples, ends in (
        (GREY, (0, 255)),
        (GREY * np.uint16(257), (0, 65535)),
        (GREY / 255, [0, 1]),
    ):
        assert pysmoe.encode(samples, data_range=ends, **QUICK) == pysmoe.encode(samples, **QUICK)


def test_values_stay_within_a_dtype_that_is_narrower_than_the_range():
    samples = np.uint8(255 * np.eye(16))
    back = pysmoe.decode(pysmoe.encode(samples, 1, data_range=(-100, 400), **QUICK), size=(40, 40))
    assert (back.min(), back.max()) == (0, 255)
    assert np.diagonal(back).min() > 100  # an overshoot would have wrapped around


def test_float16_is_read_and_rounded_as_numpy_does():
    halves = np.arange(0x3C01, dtype=np.uint16).view(np.float16).reshape(1, -1, 1)
    assert np.allclose(grey_levels(halves, Units("float16")), halves.astype(float) * 255, 1e-7, 0)
    header, payload = container.unpack(pysmoe.encode(np.float32((WAVE + 1) ** 4 / 16), 1, **QUICK))
    as_float32, as_float16 = (
        pysmoe.decode(container.pack(replace(header, chunks={0: bytes([n])}), payload))
        for n in (3, 2)
    )
    assert np.array_equal(as_float32.astype(np.float16), as_float16)


@pytest.mark.parametrize(
    ("value", "error"),
    [
        ((5, 5), ValueError),
        ((9, 0), ValueError),
        ((0, np.inf), ValueError),
        ((-1e308, 1e308), ValueError),
        ((0, 1, 2), ValueError),
        ((1, 200), ValueError),  # the samples are 0
        (4095, TypeError),
        ("0,9", TypeError),
        ((0, None), TypeError),
    ],
)
def test_a_bad_range_is_named(value, error):
    with pytest.raises(error, match="data_range"):
        pysmoe.encode(GREY * 0, data_range=value)


@pytest.mark.parametrize(
    "chunk", [b"", b"\x10", b"\x12\x40", b"\x11\x40\x40", b"\x10\x7f\xf0", b"\x10" + b"\x40" * 9]
)
def test_a_broken_range_is_refused(chunk):
    header, payload = container.unpack(pysmoe.encode(GREY, **QUICK))
    with pytest.raises(pysmoe.DecodeError, match="range is broken"):
        pysmoe.decode(container.pack(replace(header, chunks={container.Tag.RANGE: chunk}), payload))


@pytest.mark.filterwarnings("ignore:the samples span")
@pytest.mark.parametrize("middle", [70, 30000, 65460])
@pytest.mark.parametrize("tune", ["psnr", "perceptual"])
def test_sparse_keeps_a_relief_of_less_than_a_grey_level(middle, tune):
    samples = np.uint16(middle + 60 * WAVE)
    data = pysmoe.encode(samples, method="sparse", max_bytes=300, tune=tune, **QUICK)
    assert np.std(pysmoe.decode(data) - samples.astype(float)) < 0.85 * samples.std()


@pytest.mark.filterwarnings("ignore:the samples span")
@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_min_psnr_goes_far_beyond_8_bits_on_such_a_relief(method):
    samples = np.uint16(30000 + 200 * WAVE)
    data = pysmoe.encode(samples, method=method, min_psnr=71, **QUICK)
    assert psnr(samples / 257, pysmoe.decode(data) / 257) >= 71


def test_a_full_budget_hides_no_picture_that_is_rounded_away():
    with pytest.warns(UserWarning, match="detail is lost"):
        data = pysmoe.encode(GREY * np.uint16(8), method="chroma", max_bytes=195)
    assert len(data) > 0.9 * 195


@pytest.mark.parametrize("options", [{}, {"method": "sparse"}, {"min_psnr": 40}], ids=str)
@pytest.mark.parametrize("samples", [GREY * np.uint16(16), np.float32(GREY / 20000)], ids=len)
def test_a_picture_that_is_lost_in_its_dtype_warns_and_names_the_option(samples, options):
    with pytest.warns(UserWarning, match="detail is lost.*data_range=") as caught:
        pysmoe.encode(samples, **options, **QUICK)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_picture_that_is_kept_or_flat_or_of_8_bits_does_not_warn():
    for samples, lam in (
        (GREY * np.uint16(16), 0.01),
        (np.full((9, 9), 0.1), 100),
        (GREY // 16, 100),
    ):
        assert pysmoe.encode(samples, lam, **QUICK)


def test_frames_that_are_lost_in_their_dtype_warn_too():
    with pytest.warns(UserWarning, match="detail is lost.*scale them"):
        pysmoe.encode_video([GREY * np.uint16(4)] * 2, effort=0)


@pytest.mark.parametrize(("dtype", "mode"), [("uint16", "I;16"), ("int32", "I"), ("float32", "F")])
def test_the_plugin_keeps_the_values(dtype, mode):
    samples, file = in_units(GREY, dtype), io.BytesIO()
    Image.fromarray(samples).save(file, "SMOE", data_range=RANGES[dtype], **QUICK)
    assert file.getvalue() == pysmoe.encode(samples, data_range=RANGES[dtype], **QUICK)
    image = Image.open(file)
    assert (image.mode, image.info["data_range"]) == (mode, RANGES[dtype])
    assert np.array_equal(image, pysmoe.decode(file.getvalue()))
    if mode == "F":
        assert psnr(GREY, np.asarray(image.convert("L"))) > 28


@pytest.mark.parametrize("dtype", ["int8", "int16", "uint16", "uint32", "float32"])
def test_the_command_line_takes_a_tiff_as_it_is_stored(dtype, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("in.tiff", samples := in_units(GREY, dtype))
    assert cli("encode in.tiff --effort 1 --data-range {},{}".format(*RANGES[dtype])).code == 0
    data = (tmp_path / "in.smoe").read_bytes()
    assert data == pysmoe.encode(samples, data_range=RANGES[dtype], effort=1)
    assert json.loads(cli("info in.smoe --json").out)["data_range"] == list(RANGES[dtype])
    assert cli("decode in.smoe -o out.tiff").err == ""
    assert np.allclose(tifffile.imread("out.tiff"), pysmoe.decode(data))


def test_a_format_that_cannot_hold_the_values_shows_the_range(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = pysmoe.encode(in_units(GREY, "int16"), data_range=RANGES["int16"], **QUICK)
    (tmp_path / "a.smoe").write_bytes(data)
    assert "-1000 as black and 3000 as white" in cli("decode a.smoe -o a.png").err
    assert "8-bit" in cli("decode a.smoe -o a.bmp").err
    for name, scale in ("a.png", 257), ("a.bmp", 1):
        with Image.open(name) as image:
            assert np.allclose(np.asarray(image) / scale, in_levels(pysmoe.decode(data)), atol=0.51)
    assert cli("inspect a.smoe").code == 0
