"""A file's samples are given the meaning that its header gives them."""

import io
import struct
import warnings
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin
from stills import (
    COLOUR,
    GREY,
    SWAPPING_PROFILE,
    assert_near,
    file_of,
    needs_avif,
    opened,
    shown,
)

from pysmoe.files.images import image_file_of, open_image
from pysmoe.pillow import headers

LINEAR = {b"gAMA": struct.pack(">I", 100_000)}
P3 = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
DEEP_GREY, DEEP_COLOUR = GREY * np.uint16(257), COLOUR * np.uint16(257)


def png_with(colour, chunks, **options):
    data = file_of(np.full((2, 2, 3), colour, np.uint8), **options)
    for name, body in chunks.items():
        crc = struct.pack(">I", zlib.crc32(name + body))
        data = data[:33] + struct.pack(">I", len(body)) + name + body + crc + data[33:]
    return opened(data)


@pytest.mark.parametrize(
    ("chunks", "profile", "expected"),
    [
        (LINEAR, None, (229, 168, 122)),
        ({b"gAMA": struct.pack(">I", 45455)}, None, (200, 100, 50)),
        ({b"gAMA": bytes(4), b"cHRM": bytes(32)}, None, (200, 100, 50)),
        ({b"cHRM": P3}, None, (215, 93, 31)),
        (LINEAR | {b"sRGB": b"\0"}, None, (200, 100, 50)),
        (LINEAR, SWAPPING_PROFILE, (50, 100, 200)),
        (LINEAR | {b"cICP": bytes([12, 13, 0, 1])}, SWAPPING_PROFILE, (215, 93, 31)),
        ({b"cICP": bytes([1, 13, 0, 0])}, None, (214, 98, 40)),
    ],
    ids=["gamma", "2.2", "zeros", "cHRM", "sRGB", "profile", "cICP", "narrow range"],
)
def test_pngs_colour_chunks_and_their_precedence(chunks, profile, expected):
    image = png_with((200, 100, 50), chunks, icc_profile=profile)
    for _ in "unloaded", "loaded":
        assert_near(shown(image)[0, 0], expected, 0.7)


def test_a_one_bit_pngs_white_may_be_clear():
    assert_near(shown(opened(file_of(GREY > 100, transparency=1)))[..., 1], 255 * (GREY <= 100))


def test_gamma_applies_to_deep_grey():
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", LINEAR[b"gAMA"])
    assert_near(shown(opened(file_of(np.uint16([[32768]]), pnginfo=chunks))), [[48192]], 2)


@pytest.mark.parametrize(("transfer", "message"), [(16, "HDR .PQ"), (99, "unknown")])
def test_hdr_and_unknown_code_points_are_named(transfer, message):
    with pytest.warns(UserWarning, match=message):
        shown(png_with(100, {b"cICP": bytes([9, transfer, 0, 1])}))


@needs_avif
def test_avifs_code_points():
    data = file_of(np.full((8, 8, 3), (200, 100, 50), np.uint8), "AVIF", quality=100)
    at = data.index(b"nclx") + 4
    image = opened(data[:at] + struct.pack(">HH", 12, 13) + data[at + 4 :])
    for _ in range(2):
        assert_near(shown(image)[0, 0], (215, 93, 31), 2)


def test_heics_code_points():
    heif = pytest.importorskip("pillow_heif")
    if int(Image.__version__.split(".")[0]) < 12:
        pytest.skip("the installed pillow-heif needs a newer Pillow")
    file, points = io.BytesIO(), {"color_primaries": 12, "transfer_characteristics": 13}
    picture = heif.from_pillow(Image.new("RGB", (64, 64), (200, 100, 50)))
    picture.save(file, quality=95, save_nclx_profile=True, **points)
    assert_near(shown(open_image(file.getvalue()))[0, 0], (215, 93, 31), 3)


PLANES = {"photometric": "rgb", "planarconfig": "separate"}
WHITE_IS_ZERO = {"photometric": "miniswhite"}
ALPHA = np.full_like(GREY, 170)
PREMULTIPLIED = np.dstack([np.rint(COLOUR * (2 / 3)).astype(np.uint8), ALPHA])
ASSOCIATED = {"photometric": "rgb", "extrasamples": ["assocalpha"]}
TURNED = {"extratags": [(274, "H", 1, 6)]}
FLOATS = GREY / np.float32(255)
TIFFS = {
    "white is zero": (~GREY, WHITE_IS_ZERO, GREY),
    "deep white is zero": (~DEEP_GREY, WHITE_IS_ZERO, DEEP_GREY),
    "float white is zero": (1 - FLOATS, WHITE_IS_ZERO, FLOATS),
    "big-endian": (DEEP_GREY, {"byteorder": ">"}, DEEP_GREY),
    "big-endian floats": (FLOATS, {"byteorder": ">"}, FLOATS),
    "big-endian signed": (GREY.astype(np.int16), {"byteorder": ">"}, GREY),
    "planes": (COLOUR.transpose(2, 0, 1), PLANES, COLOUR),
    "deep planes": (DEEP_COLOUR.transpose(2, 0, 1), PLANES, COLOUR),
    "deep tiled planes": (DEEP_COLOUR.transpose(2, 0, 1), PLANES | {"tile": (16, 16)}, COLOUR),
    "associated": (PREMULTIPLIED, ASSOCIATED, np.dstack([COLOUR, ALPHA])),
    "associated planes": (
        PREMULTIPLIED.transpose(2, 0, 1),
        ASSOCIATED | PLANES,
        np.dstack([COLOUR, ALPHA]),
    ),
    "turned": (np.rot90(GREY), TURNED, GREY),
    "turned deep": (np.rot90(DEEP_GREY), TURNED, DEEP_GREY),
    "turned colour": (np.rot90(COLOUR), TURNED, COLOUR),
    "YCbCr": (
        np.asarray(Image.fromarray(COLOUR).convert("YCbCr")),
        {"photometric": "ycbcr", "subsampling": (1, 1)},
        COLOUR,
    ),
}


@pytest.mark.filterwarnings("ignore:Pillow reads this 16-bit")
@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("kind", TIFFS)
def test_tiff_samples(kind, compression, tmp_path):
    stored, options, expected = TIFFS[kind]
    tifffile.imwrite(path := tmp_path / "a.tif", stored, compression=compression, **options)
    tolerance = 1e-6 if "float" in kind else 1
    with Image.open(path) as image:
        assert_near(shown(image), expected, tolerance)
    with Image.open(path) as image:
        try:
            image.load()
        except (OSError, ValueError):
            return  # then no caller holds it loaded
        assert_near(shown(image), expected, tolerance)


def test_a_misread_tiff_that_was_edited_is_refused(tmp_path):
    tifffile.imwrite(path := tmp_path / "a.tif", DEEP_COLOUR.transpose(2, 0, 1), **PLANES)
    with Image.open(path) as image, pytest.raises(ValueError, match="planes"):
        image.paste("black", (0, 0, 4, 4))
        shown(image)


def test_twelve_bits_reach_white():
    file = io.BytesIO()
    tifffile.imwrite(file, np.uint16([[0xF0FF, 0]]))
    bits = struct.pack("<HHI", 258, 3, 1)
    assert_near(
        shown(opened(file.getvalue().replace(bits + b"\x10", bits + b"\x0c"))), [[65535, 0]]
    )


def test_a_tiff_that_pillow_cannot_open_is_described():
    tifffile.imwrite(file := io.BytesIO(), COLOUR.astype(np.float32), photometric="rgb")
    with pytest.raises(ValueError, match="3 float samples of 32 bits"):
        open_image(file.getvalue())


def test_narrowed_colour_is_a_warning():
    tifffile.imwrite(tiff := io.BytesIO(), DEEP_COLOUR)
    ppm = b"P6\n# 1\n32 16\n65535\n" + DEEP_COLOUR.tobytes()
    for data in tiff.getvalue(), ppm:
        with pytest.warns(UserWarning, match="16-bit .* as 8-bit"):
            assert_near(shown(opened(data)), COLOUR)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp"])
@pytest.mark.parametrize("array", [DEEP_COLOUR, DEEP_GREY], ids=["colour", "grey"])
def test_written_depth_is_kept_or_its_loss_is_a_warning(array, suffix):
    with warnings.catch_warnings(record=True, action="always") as caught:
        written = np.asarray(opened(image_file_of(array, suffix)))
    assert_near(written, array // 257 if caught else array)


def test_a_format_without_profiles_gets_srgb():
    data = image_file_of(COLOUR, ".bmp", icc_profile=SWAPPING_PROFILE)
    assert_near(opened(data), COLOUR[..., ::-1], 1)


@pytest.mark.parametrize(("depths", "bits"), [(b"\3\10\10\10\2\0\2\x20\2\x20", 8), (b"\1\12", 10)])
def test_an_avifs_depth_is_not_read_from_what_follows_it(depths, bits, monkeypatch):
    monkeypatch.setattr(headers, "_avif_properties", lambda _: [(b"pixi", b"\0\0\0\1" + depths)])
    (image := Image.new("L", (1, 1))).format = "AVIF"
    assert headers.stored_bits(image, b"") == bits
