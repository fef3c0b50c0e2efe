"""Odd EXIF never raises, and what is kept is true of the coded pixels."""

import io
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.ExifTags import IFD, Base
from stills import (
    COLOUR,
    GREY,
    QUICK,
    SRGB_PROFILE,
    SWAPPING_PROFILE,
    assert_near,
    file_of,
    opened,
    shown,
)

import pysmoe
import pysmoe.plugin
from pysmoe import packets
from pysmoe.files.images import image_file_of, open_image
from pysmoe.pillow import exif, exif_fields, to_array
from pysmoe.pillow.exif_fields import Field, Source

PLACE = {1: "N", 2: (1.0, 2.0, 3.0)}


def block_of(tags):
    block = Image.Exif()
    block.update(tags)
    return block.tobytes()


def kept_tags(image):
    return exif.parse(to_array.read(image, keep_profile=True).exif)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(
    "entry",
    [
        (Base.ResolutionUnit, 4, 1, b"\xff\xff\xff\x7f"),
        (Base.ResolutionUnit, 2, 3, b"in"),
        (Base.XResolution, 2, 2, b"7"),
        (IFD.Exif, 9, 1, b"\xff\xff\xff\xff"),
        (IFD.GPSInfo, 2, 3, b"no"),
    ],
)
def test_an_odd_tag_costs_only_itself(entry, name):
    entries = [(Base.Make, 2, 4, b"Cam"), (Base.Orientation, 3, 1, b"\6"), entry]
    entries += [(Base.ResolutionUnit, 3, 1, b"\2")] * (entry[0] == Base.XResolution)
    packed = b"".join(struct.pack("<HHI4s", *each) for each in entries)
    block = b"Exif\0\0II*\0" + struct.pack("<IH", 8, len(entries)) + packed + bytes(4)
    data = file_of(np.rot90(COLOUR), name, exif=block, subsampling=0, lossless=True)
    assert_near(shown(open_image(data)), COLOUR, 2)
    assert kept_tags(open_image(data))[Base.Make] == "Cam"


@pytest.mark.parametrize("block", [None, b"Exif\0\0junk", b"Exif\0\0II*\0\xff"])
def test_xmp_orients_where_exif_does_not(block):
    image = Image.fromarray(np.rot90(COLOUR))
    image.info |= {"exif": block, "xmp": b"<tiff:Orientation>6</tiff:Orientation>"}
    assert_near(shown(image), COLOUR)
    assert kept_tags(image) == {}


def test_kept_exif_is_true_of_the_pixels():
    details = {Base.ExifImageWidth: 16, Base.ExifImageHeight: 32, Base.MakerNote: b"\xff\xd8\xff."}
    tags = {Base.Orientation: 6, Base.ImageWidth: 16, Base.XResolution: 72, Base.YResolution: 300}
    image = opened(file_of(np.rot90(COLOUR), "JPEG", exif=block_of(tags | {IFD.Exif: details})))
    image.thumbnail((16, 16))
    assert kept_tags(image) == {
        Base.XResolution: 300,
        Base.YResolution: 72,
        IFD.Exif: {Base.ExifImageWidth: 16, Base.ExifImageHeight: 8},
    }


def test_a_tiffs_exif_is_kept_without_its_layout():
    tags = {Base.Model: "One", IFD.GPSInfo: PLACE}
    data = image_file_of(COLOUR, ".tif", exif=block_of(tags | {Base.ImageWidth: 5}))
    assert_near(opened(data), COLOUR)
    assert kept_tags(opened(data)) == tags


def test_the_callers_edits_to_exif_count():
    data = file_of(COLOUR, "JPEG", exif=block_of({Base.Model: "One", IFD.GPSInfo: PLACE}))
    edited, stripped = opened(data), opened(data)
    del edited.getexif()[IFD.GPSInfo]
    del stripped.info["exif"]
    assert (kept_tags(edited), kept_tags(stripped)) == ({Base.Model: "One"}, {})


NAME = "© Zoë Grüne 写真\0".encode()
# Pillow would change the type or the value of each of these.
EXACT = {
    Base.Copyright: Field(2, NAME),
    Base.Make: Field(2, "Müller\0".encode("latin-1")),
    Base.Artist: Field(129, NAME),
    IFD.Exif: {
        Base.ExposureTime: Field(5, (10, 1250)),
        Base.ExposureBiasValue: Field(10, (0, 3)),
        Base.DigitalZoomRatio: Field(5, (0, 0)),
        Base.UserComment: Field(7, b"UNICODE\0" + "é".encode("utf-16-be")),
        Base.SceneType: Field(7, b"\1"),
        Base.LensModel: Field(129, NAME),
        IFD.Interop: {1: Field(2, b"R98\0")},
    },
    IFD.GPSInfo: {18: Field(2, NAME)},
}


def fields_in(block):
    return exif_fields.read(Source.of_block(block))


def kept_fields(image, **given):
    return fields_in(to_array.read(image, True, given).exif)


@pytest.mark.parametrize("order", "<>")
def test_fields_are_written_as_pillow_reads_them(order):
    tags = exif.parse(block := exif_fields.as_block(EXACT, order))
    assert fields_in(block) == EXACT
    assert tags[Base.Copyright].encode("latin-1") == tags[IFD.GPSInfo][18].encode("latin-1")
    assert tags[Base.Copyright].encode("latin-1") == NAME[:-1]
    assert (tags[IFD.Exif][Base.ExposureTime], tags[IFD.Exif][IFD.Interop]) == (0.008, {1: "R98"})


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif"])
def test_text_and_types_are_kept_on_the_way_in_and_out(suffix, order):
    data = image_file_of(COLOUR, suffix, exif=exif_fields.as_block(EXACT, order))
    assert_near(opened(data), COLOUR, 9)
    assert kept_fields(opened(data)) == EXACT
    if suffix != ".tif":
        assert kept_fields(Image.new("L", (8, 8)), exif=opened(data).getexif()) == EXACT


def test_a_big_tiffs_text_is_kept():
    tifffile.imwrite(file := io.BytesIO(), COLOUR, bigtiff=True, extratags=[(33432, 2, 0, NAME)])
    assert kept_fields(opened(file.getvalue()))[Base.Copyright] == Field(2, NAME)


def test_an_edit_changes_only_its_own_tag():
    data = file_of(COLOUR, "JPEG", exif=exif_fields.as_block(EXACT, "<"))
    edited, cleared = opened(data), opened(data)
    tags = edited.getexif()
    tags[Base.Make], tags[Base.Model] = "Zoë", tags[Base.Copyright]
    new = {Base.Make: Field(2, "Zoë\0".encode()), Base.Model: Field(2, NAME)}
    assert kept_fields(edited) == EXACT | new
    cleared.getexif().clear()
    assert kept_fields(cleared) == {}


@pytest.mark.filterwarnings("ignore")
def test_damaged_exif_never_raises():
    block, random = exif_fields.as_block(EXACT, "<"), np.random.default_rng(0)
    for _ in range(200):
        damaged = np.frombuffer(block, np.uint8).copy()
        damaged[random.integers(6, len(block), 4)] = random.choice([0, 1, 4, 13, 16, 255], 4)
        image = Image.new("L", (4, 4))
        image.info["exif"] = damaged.tobytes()
        kept = to_array.read(image, keep_profile=True).exif
        assert kept is None or len(kept) <= 4 * len(block)


def test_a_profile_of_another_colour_space_is_not_kept():
    grey = opened(file_of(COLOUR, icc_profile=SRGB_PROFILE)).convert("L")
    colour = Image.fromarray(COLOUR)
    colour.info["icc_profile"] = SRGB_PROFILE.replace(b"RGB XYZ ", b"GRAYXYZ ")
    for image in grey, colour:
        assert to_array.read(image, keep_profile=True).icc_profile is None


def saved(image, **options):
    image.save(file := io.BytesIO(), "SMOE", **QUICK | options)
    return file.getvalue()


def test_the_plugins_exif_replaces_the_images():
    block = block_of({Base.Orientation: 6, IFD.GPSInfo: PLACE})
    image = opened(file_of(np.rot90(COLOUR), exif=block))
    stripped = pysmoe.info(saved(image, keep_metadata=True, exif=b""))
    assert (stripped.exif, stripped.shape) == (None, COLOUR.shape)
    named = pysmoe.info(saved(image, exif=block_of({Base.Model: "One"})))
    assert exif.parse(named.exif) == {Base.Model: "One"}
    assert image.info["exif"] == block


def test_the_plugins_profile_replaces_the_images():
    image = opened(file_of(COLOUR, icc_profile=SWAPPING_PROFILE))
    named, stripped = (
        saved(image, method="sparse", icc_profile=given) for given in (SRGB_PROFILE, None)
    )
    assert [pysmoe.info(data).icc_profile for data in (named, stripped)] == [SRGB_PROFILE, None]
    assert_near(pysmoe.decode(named), COLOUR, 5)
    assert_near(pysmoe.decode(stripped), COLOUR[..., ::-1], 5)
    with pytest.warns(UserWarning, match="not for pixels of mode L"):
        saved(Image.fromarray(GREY), icc_profile=SRGB_PROFILE)


def test_exif_has_the_size_of_a_shrunk_picture():
    image, exif = Image.new("RGB", (80, 60), "teal"), Image.Exif()
    exif[0x8769] = {0xA002: 80, 0xA003: 60}
    exif[0x010F] = "a maker"
    image.info["exif"] = exif.tobytes()
    options = {"keep_metadata": True, "max_side": 20, "effort": 0}
    for data in (
        pysmoe.encode(image, **options),
        packets.join(packets.encode(image, 99, 2, **options)),
    ):
        (kept := Image.Exif()).load(pysmoe.info(data).exif)
        assert (kept[0x010F], kept.get_ifd(0x8769)) == ("a maker", {0xA002: 20, 0xA003: 15})
