"""A wrong argument gets an error that names the value and what is accepted."""

from pathlib import Path

import numpy as np
import pytest

import pysmoe

GREY = np.zeros((8, 8), np.uint8)


@pytest.mark.parametrize(
    ("image", "error", "message"),
    [
        ("cat.png", TypeError, "array or a Pillow image, not str"),
        (GREY.astype(np.int32), TypeError, "int32.*uint8"),
        (GREY[0], ValueError, r"\(8,\).*\(H, W\)"),
        (GREY[:0], ValueError, r"\(0, 8\)"),
        (np.zeros((3, 8, 8), np.uint8), ValueError, r"\(3, 8, 8\)"),
        (np.zeros((3, 8, 8), np.uint8), ValueError, "channels last, with np.moveaxis"),
        (np.zeros((1, 3, 8, 8), np.float32), ValueError, "of a batch.*channels last"),
        (np.zeros((2, 8, 8, 3), np.uint8), ValueError, "of a batch.*encode_video$"),
        (np.zeros((8, 8, 7), np.uint8), ValueError, "each band"),
        (GREY.astype(np.int64), TypeError, "astype.*data_range"),
        (GREY > 0, TypeError, "multiply a mask"),
        (GREY + 200.0, ValueError, "if white is 255.*data_range"),
        (GREY - 2.1, ValueError, "normalisation"),
        (GREY + 1.02, ValueError, "clip it"),
        (Path("cat.png"), TypeError, "PIL.Image.open"),
        (np.zeros((1, 70_000), np.uint8), ValueError, "70000.*65535"),
    ],
)
def test_a_wrong_image(image, error, message):
    with pytest.raises(error, match=message):
        pysmoe.encode(image)


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        ("lam", 0, ValueError),
        ("lam", float("nan"), ValueError),
        ("lam", "100", TypeError),
        ("effort", 10, ValueError),
        ("effort", 1.5, TypeError),
        ("method", "jpeg", ValueError),
        ("tune", "ssim", ValueError),
        ("tune", "vmaf", ValueError),
        ("threads", 0, ValueError),
        ("seed", -1, ValueError),
        ("max_bytes", 1e3, TypeError),
        ("progress", True, TypeError),
    ],
)
def test_a_wrong_encoding_option(option, value, error):
    with pytest.raises(error, match=f"{option}.* must be .*not {value!r}"):
        pysmoe.encode(GREY, **{option: value})


@pytest.mark.parametrize(
    "option",
    [
        {"size": (0, 4)},
        {"size": (4,)},
        {"region": (0, 0, 9, 8)},
        {"region": (3, 0, 3, 8)},
        {"postfilter": "blur"},
    ],
)
def test_a_wrong_decoding_option(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        pysmoe.decode(pysmoe.encode(GREY), **option)


def test_foreign_data():
    with pytest.raises(pysmoe.DecodeError, match="not a pysmoe stream"):
        pysmoe.decode(b"\x89PNG\r\n\x1a\n" + bytes(20))
    with pytest.raises(TypeError, match="bytes of a stream, not str"):
        pysmoe.info("cat.smoe")


def test_an_unknown_simd_level(monkeypatch):
    monkeypatch.setenv("PYSMOE_SIMD", "mmx")
    with pytest.raises(ValueError, match=r"'mmx'.*portable"):
        pysmoe.encode(GREY)
