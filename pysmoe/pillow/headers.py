"""What a file's header says of its samples and Pillow does not pass on: colours and depth."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from PIL import Image
from PIL.ExifTags import Base

from pysmoe.pillow import bitmaps
from pysmoe.pillow.tiff_directories import number

JP2_PROFILE_METHODS = b"\2", b"\3"  # a "colr" box that starts with one of these holds a profile


class CodePoints(NamedTuple):
    """A colour space, by its numbers in ITU-T H.273."""

    primaries: int
    transfer: int
    is_full_range: bool = True


def _png_chunks(stored: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and the contents of each chunk before the pixels."""
    at = 8
    while (name := stored[at + 4 : at + 8]) not in (b"IDAT", b""):
        length = int.from_bytes(stored[at : at + 4])
        yield name, stored[at + 8 : at + 8 + length]
        at += length + 12


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and the contents of each box, in the ISO media format that AVIF uses."""
    at = 0
    while at + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, at)
        start = 8
        if size == 1:  # the true size follows, in 64 bits
            start, size = 16, int.from_bytes(data[at + 8 : at + 16])
        end = at + size if size >= start else len(data)  # a size of 0 means "to the end"
        yield name, data[at + start : end]
        at = end


def _avif_properties(stored: bytes) -> list[tuple[bytes, bytes]]:
    """The property boxes of the main picture. Its alpha, gain map and thumbnail have their own."""
    with suppress(LookupError, struct.error):
        meta = dict(_boxes(dict(_boxes(stored))[b"meta"][4:]))
        parts = dict(_boxes(meta[b"iprp"]))
        properties, links = list(_boxes(parts[b"ipco"])), parts[b"ipma"]
        # `links` lists each item's properties. Its version and flags give the widths of its fields.
        item_format = ">IB" if links[0] else ">HB"
        index_format, index_mask = ("H", 0x7FFF) if links[3] & 1 else ("B", 0x7F)
        at = 8
        while at < len(links):
            item, count = struct.unpack_from(item_format, links, at)
            at += struct.calcsize(item_format)
            indices = struct.unpack_from(f">{count}{index_format}", links, at)
            at += count * struct.calcsize(index_format)
            if item == int.from_bytes(meta[b"pitm"][4:]):
                return [properties[(i & index_mask) - 1] for i in indices if i & index_mask]
    return []


def code_points(image: Image.Image, stored: bytes) -> CodePoints | None:
    """The code points that decide the image's colours, if any do.

    In a PNG they overrule an ICC profile. In HEIC and AVIF the profile overrules them.
    """
    if image.format == "PNG":
        chunk = dict(_png_chunks(stored)).get(b"cICP", b"")
        return CodePoints(chunk[0], chunk[1], bool(chunk[3])) if len(chunk) == 4 else None
    if image.info.get("icc_profile"):
        return None
    if nclx := image.info.get("nclx_profile"):
        return CodePoints(nclx.get("color_primaries", 2), nclx.get("transfer_characteristics", 2))
    for name, box in _avif_properties(stored) if image.format == "AVIF" else ():
        if name == b"colr" and box.startswith(b"nclx") and len(box) >= 8:
            return CodePoints(*struct.unpack_from(">HH", box, 4))
    return None


def colour_info(image: Image.Image, stored: bytes) -> dict[Any, Any]:
    """The image's `info`, with the profile of a format in which Pillow does not look for one."""
    found = bitmaps.colour_info(stored) if image.format in bitmaps.FORMATS else {}
    if image.format == "JPEG2000":
        colours = (
            box for name, box in _boxes(dict(_boxes(stored)).get(b"jp2h", b"")) if name == b"colr"
        )
        if (first := next(colours, b"")).startswith(JP2_PROFILE_METHODS):
            found = {"icc_profile": first[3:]}
    return {**found, **image.info}


def stored_bits(image: Image.Image, stored: bytes) -> int:
    """The bits of one sample in the file. They are taken as 8 unless its header says otherwise."""
    match image.format:
        case "PNG":
            return int.from_bytes(stored[24:25]) or 8
        case "TIFF":
            return number(getattr(image, "tag_v2", {}), Base.BitsPerSample, 8)
        case "HEIF":
            return int(image.info.get("bit_depth", 8))
        case "AVIF":
            # After four bytes come the count of channels and their depths. More may follow.
            box = dict(_avif_properties(stored)).get(b"pixi", b"")
            return max(box[5 : 5 + int.from_bytes(box[4:5])], default=8)
        case "SGI":
            return 16 if stored[3:4] == b"\2" else 8
        case "JPEG2000" if (start := stored.find(b"\xff\x4f\xff\x51")) >= 0:
            return (int.from_bytes(stored[start + 42 : start + 43]) & 0x7F) + 1
        case "PPM":
            header = re.match(rb"P[36]\s+\d+\s+\d+\s+(\d+)", re.sub(rb"#.*", b"", stored[:4096]))
            return int(header[1]).bit_length() if header else 8
    return 8
