"""Opening and saving .smoe files through Pillow."""

import io

import numpy as np
import pytest
from PIL import Image

import pysmoe
import pysmoe.plugin


def test_save_and_open_a_path(tmp_path, photograph):
    path, options = tmp_path / "a.smoe", {"lam": 900, "method": "sparse", "effort": 0}
    Image.fromarray(photograph).save(path, **options)
    assert path.read_bytes() == pysmoe.encode(photograph, **options)
    with Image.open(path) as image:
        assert (image.format, image.mode, image.size) == ("SMOE", "RGB", (128, 96))
        assert np.array_equal(image, pysmoe.decode(path.read_bytes()))


@pytest.mark.parametrize(
    ("mode", "colour"),
    [("L", 90), ("LA", (90, 255)), ("RGBA", (9, 90, 200, 255)), ("I;16", 30_000), ("F", 0.5)],
)
def test_modes_through_a_file_object(mode, colour):
    file = io.BytesIO()
    Image.new(mode, (9, 7), colour).save(file, "SMOE", lam=1)
    image = Image.open(file)
    assert (image.mode, image.size) == (mode, (9, 7))
    assert image.getpixel((4, 3)) == pytest.approx(colour, rel=0.02, abs=2 * (mode != "F"))


def test_opening_reads_the_header_alone(photograph):
    file = io.BytesIO(pysmoe.encode(photograph, effort=1)[:40])
    image = Image.open(file)
    assert image.size == (128, 96)
    assert file.tell() <= 16
    with pytest.raises(OSError, match="truncated"):
        image.load()


def test_pillows_pixel_limit_holds(monkeypatch, photograph):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1000)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(io.BytesIO(pysmoe.encode(photograph, effort=1)))


def test_kept_metadata_is_in_info():
    image, file = Image.new("RGB", (4, 4), "teal"), io.BytesIO()
    image.info["icc_profile"] = b"a profile"
    image.getexif()[271] = "a camera"
    image.info["exif"] = image.getexif().tobytes()
    image.save(file, "SMOE", keep_metadata=True)
    assert Image.open(file).info["icc_profile"] == b"a profile"
    assert Image.open(file).getexif()[271] == "a camera"


def test_a_failed_save_leaves_no_file(tmp_path):
    with pytest.raises(ValueError, match="give lam, max_bytes or min_psnr"):
        Image.new("L", (4, 4)).save(tmp_path / "a.smoe", quality=80)
    assert not list(tmp_path.iterdir())


def test_an_unknown_option_is_a_warning():
    with pytest.warns(UserWarning, match="max_byte"):
        Image.new("L", (4, 4)).save(io.BytesIO(), "SMOE", max_byte=60)


def test_verify():
    data = pysmoe.encode(np.eye(16))
    Image.open(io.BytesIO(data)).verify()
    for broken in data[:-1], data[:-1] + bytes([data[-1] ^ 1]):
        with pytest.raises(OSError):
            Image.open(io.BytesIO(broken)).verify()


def test_floats_keep_their_values_and_convert_to_grey_levels():
    image = Image.open(io.BytesIO(pysmoe.encode(np.full((8, 8), 0.4), lam=1)))
    assert np.allclose(image, 0.4, atol=0.01)
    for derived in image, image.resize((4, 4)), image.point(lambda value: value * 255):
        assert np.allclose(derived.convert("RGB"), 102, atol=2)


def test_deep_colour_loads_with_a_warning():
    data = pysmoe.encode(np.full((4, 4, 3), (0, 25_700, 65_535), np.uint16), lam=1)
    with pytest.warns(UserWarning, match="8-bit"):
        assert np.allclose(Image.open(io.BytesIO(data)), (0, 100, 255), atol=3)


def test_lossless_is_refused_as_quality_is():
    with pytest.raises(ValueError, match="no lossless option"):
        Image.new("L", (4, 4)).save(io.BytesIO(), "SMOE", lossless=True)
    Image.new("L", (4, 4)).save(io.BytesIO(), "SMOE", lossless=False)


@pytest.mark.parametrize(
    ("asked", "size"), [((32, 24), (32, 24)), ((30, 5), (32, 24)), ((40, 30), (43, 32))]
)
def test_draft_decodes_a_smaller_picture_once(asked, size, photograph):
    image = Image.open(io.BytesIO(data := pysmoe.encode(photograph, 1000, effort=1)))
    assert image.draft("RGB", asked) == ("RGB", (0, 0, *size))
    assert image.draft("RGB", (2, 2)) is None
    assert np.array_equal(image, pysmoe.decode(data, size=size))


def test_thumbnail_drafts_and_a_loaded_image_does_not(photograph):
    file = io.BytesIO(pysmoe.encode(photograph, 1000, effort=1))
    quick, whole = Image.open(file), Image.open(io.BytesIO(file.getvalue()))
    whole.load()
    assert whole.draft(None, (8, 8)) is None
    for image in quick, whole:
        image.thumbnail((20, 20))
    assert quick.size == whole.size == (20, 15)
    assert np.abs(np.subtract(quick, whole, dtype=int)).mean() < 2
