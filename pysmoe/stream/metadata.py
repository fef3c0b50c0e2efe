"""The chunks that describe a picture: its ICC profile, its EXIF and a video's frame rate."""

import zlib
from collections.abc import Mapping
from fractions import Fraction

from pysmoe.errors import DecodeError
from pysmoe.stream.container import MAX_CHUNK_BYTES, Header, Reader, Tag, varint

RAW_DEFLATE = -15


def chunks(icc_profile: bytes | None, exif: bytes | None) -> dict[int, bytes]:
    packed: dict[int, bytes] = {}
    for tag, data in (Tag.ICC_PROFILE, icc_profile), (Tag.EXIF, exif):
        if data and len(data) > MAX_CHUNK_BYTES // 2:
            raise ValueError(
                f"the image's {tag.name} has {len(data)} bytes; "
                f"keep_metadata takes {MAX_CHUNK_BYTES // 2} at most"
            )
        if data:
            packed[tag] = zlib.compress(data, 9, RAW_DEFLATE)
    return packed


def inflate(packed: Mapping[int, bytes], tag: Tag) -> bytes | None:
    if tag not in packed:
        return None
    inflater = zlib.decompressobj(RAW_DEFLATE)
    try:
        data = inflater.decompress(packed[tag], MAX_CHUNK_BYTES)
    except zlib.error:
        data = b""
    if not inflater.eof:
        raise DecodeError(f"the stream is corrupt: its {tag.name} is broken or too large")
    return data


def frame_rate_chunk(rate: Fraction) -> dict[int, bytes]:
    return {Tag.FRAME_RATE: varint(rate.numerator) + varint(rate.denominator)}


def frame_rate(header: Header) -> Fraction | None:
    if Tag.FRAME_RATE not in header.chunks:
        return None
    reader = Reader(header.chunks[Tag.FRAME_RATE])
    frames, seconds = reader.varint(), reader.varint()
    if not frames or not seconds:
        raise DecodeError(f"the stream is corrupt: its frame rate is {frames}/{seconds}")
    return Fraction(frames, seconds)
