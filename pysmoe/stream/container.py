"""The container around a method's payload. docs/format.md specifies it."""

import io
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import IO, NamedTuple

from pysmoe._core.reference import Reference
from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array

SIGNATURE = b"\x9eS"
VERSION = 1
CHECKSUM_BYTES = 4
MAX_SIDE = 65535
MAX_CHUNK_BYTES = 1 << 24
VARINT_BYTES = 5

COLOUR_FLAG, CHUNKS_FLAG, KIND_MASK = 8, 4, 3
IN_LAYERS = 3  # the kind that stands for a progressive image
LAYERED_METHOD, MAX_LAYERS = 1, 8
MORE_LAYERS_FLAG, LAYER_CHUNKS_FLAG = 1, 2  # of the number before a layer, below its length


class Kind(IntEnum):
    IMAGE = 0
    VIDEO = 1
    LIGHT_FIELD = 2

    @property
    def phrase(self) -> str:
        return ("an image", "a video", "a light field")[self]


class Tag(IntEnum):
    LAYOUT = 0
    ICC_PROFILE = 1
    EXIF = 2
    FRAME_RATE = 3
    PADDING = 4
    TEXTURE = 5
    ALPHA = 6  # in a layer alone
    RANGE = 7
    REFERENCE = 8


class Layer(NamedTuple):
    payload: bytes
    end: int  # in the file
    is_last: bool


@dataclass(frozen=True)
class Header:
    """`leading` is the shape before (height, width): (), (frames,) or (rows, columns).

    A progressive file has the `layers` that are whole and sound, and their chunks too.
    """

    method: int
    revision: int
    width: int
    height: int
    channels: int
    leading: tuple[int, ...] = ()
    chunks: Mapping[int, bytes] = field(default_factory=dict)
    progressive: bool = False
    layers: tuple[Layer, ...] = ()
    reference: Reference | None = None  # that the colour rests on, once the caller has given it
    backdrop: Array | None = None  # the planes behind a group of frames, once they are drawn

    @property
    def kind(self) -> Kind:
        return Kind(len(self.leading))

    @property
    def shape(self) -> tuple[int, ...]:
        return *self.leading, self.height, self.width, self.channels


def varint(value: int) -> bytes:
    """Seven bits a byte, lowest first. The top bit says that more follow."""
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


class Reader:
    """Takes bytes from the front of a stream or a file."""

    def __init__(self, source: bytes | IO[bytes]) -> None:
        self._file = io.BytesIO(source) if isinstance(source, bytes) else source
        self.taken, self.checksum = 0, 0  # of all that `take` has given

    def take(self, count: int) -> bytes:
        if len(data := self._file.read(count)) < count:
            raise DecodeError("the stream is truncated")
        self.taken, self.checksum = self.taken + count, zlib.crc32(data, self.checksum)
        return data

    def varint(self) -> int:
        value = 0
        for place in range(VARINT_BYTES):
            (byte,) = self.take(1)
            value |= (byte & 127) << 7 * place
            if byte < 128:
                return value
        raise DecodeError("the stream is corrupt: a number is too long")

    def sized(self) -> bytes:
        return self.take(self.varint())

    def rest(self) -> bytes:
        return self._file.read()


def pack(header: Header, payload: bytes) -> bytes:
    flags = int(header.kind)
    if header.channels == 3:
        flags |= COLOUR_FLAG
    if header.chunks:
        flags |= CHUNKS_FLAG
    parts = [SIGNATURE, bytes([VERSION << 4 | header.method, header.revision << 4 | flags])]
    parts += map(varint, (header.width, header.height, *header.leading))
    for count, (tag, chunk) in enumerate(sorted(header.chunks.items()), 1):
        more_follow = count < len(header.chunks)
        parts += [bytes([tag << 1 | more_follow]), sized(chunk)]
    body = b"".join([*parts, payload])
    return body + zlib.crc32(body).to_bytes(CHECKSUM_BYTES, "little")


def sized(data: bytes) -> bytes:
    """The bytes with their length before them, so that more can follow. See `Reader.sized`."""
    return varint(len(data)) + data


def as_bytes(data: object, name: str = "data") -> bytes:
    """Takes any buffer of bytes, such as a NumPy array's from zarr or HDF5."""
    try:
        view = memoryview(data)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        view = None
    is_bytes = (
        view is not None
        and (view.format in ("B", "b", "c") or view.format[-1] in "sx")
        and view.ndim <= 1
    )
    if view is None or not (is_bytes or isinstance(data, memoryview)):
        raise TypeError(f"{name} must be the bytes of a stream, not {type(data).__name__}")
    return data if type(data) is bytes else view.tobytes()


def needs_upgrade(what: str) -> DecodeError:
    return DecodeError(f"the stream has {what}, which this pysmoe does not know: upgrade pysmoe")


def _read_signature(reader: Reader) -> int:
    """Check the signature and the version, and return the method's number."""
    if reader.take(len(SIGNATURE)) != SIGNATURE:
        raise DecodeError("not a pysmoe stream: the signature is missing")
    version, method = divmod(reader.take(1)[0], 16)
    if version != VERSION:
        raise needs_upgrade(f"format version {version}")
    return method


def _read_chunks(reader: Reader, least: Tag, known: Collection[int]) -> dict[int, bytes]:
    chunks: dict[int, bytes] = {}
    more = 1
    while more:
        tag, more = divmod(reader.take(1)[0], 2)
        if tag <= max(chunks, default=least - 1):
            raise DecodeError("the stream is corrupt: its chunks are out of order")
        if tag not in known:
            raise needs_upgrade(f"a chunk with tag {tag}")
        if (length := reader.varint()) > MAX_CHUNK_BYTES:
            raise DecodeError(f"the stream is corrupt: it has a chunk of {length} bytes")
        chunks[tag] = reader.take(length)
    return chunks


def stored_checksum(checksum: int, is_last: bool) -> bytes:
    """It is rotated after a layer that others follow, so that their checksums depend on it."""
    rotated = checksum if is_last else (checksum << 1 | checksum >> 31) & 0xFFFFFFFF
    return rotated.to_bytes(CHECKSUM_BYTES, "little")


def _with_layers(header: Header, after_header: Reader) -> Header:
    """A chunk replaces that of an earlier layer, but texture belongs to its own layer alone."""
    reader, chunks, layers = Reader(after_header.rest()), dict(header.chunks), list[Layer]()
    reader.taken, reader.checksum = after_header.taken, after_header.checksum
    while not (layers and layers[-1].is_last):
        try:
            length, flags = divmod(reader.varint(), 2 * LAYER_CHUNKS_FLAG)
            body, is_last = Reader(reader.take(length)), not flags & MORE_LAYERS_FLAG
            if stored_checksum(reader.checksum, is_last) != reader.take(CHECKSUM_BYTES):
                break
        except DecodeError:
            break
        if len(layers) == MAX_LAYERS:
            raise DecodeError(f"the stream has more layers than the limit of {MAX_LAYERS}")
        chunks.pop(Tag.TEXTURE, None)
        if flags & LAYER_CHUNKS_FLAG:
            chunks |= _read_chunks(body, Tag.ICC_PROFILE, range(Tag.ALPHA + 1))
        layers.append(Layer(body.rest(), reader.taken, is_last))
    return replace(header, chunks=chunks, progressive=True, layers=tuple(layers))


def read_header(reader: Reader) -> Header:
    """It reads on to the end of a progressive file, whose layers hold some of its chunks."""
    method = _read_signature(reader)
    revision, flags = divmod(reader.take(1)[0], 16)
    progressive = flags & KIND_MASK == IN_LAYERS
    if progressive and not (method == LAYERED_METHOD and revision > 0):
        raise needs_upgrade(f"data of kind {IN_LAYERS}")
    leading_axes = 0 if progressive else flags & KIND_MASK
    width, height, *leading = (reader.varint() for _ in range(2 + leading_axes))
    if min(width, height, *leading) < 1 or max(width, height) > MAX_SIDE:
        raise DecodeError(f"the stream is corrupt: its shape is {(*leading, height, width)}")
    known = set(range((Tag.PADDING if progressive else Tag.TEXTURE) + 1))
    if not leading:
        known |= {Tag.RANGE, Tag.REFERENCE} if method == LAYERED_METHOD else {Tag.RANGE}
    chunks = _read_chunks(reader, Tag.LAYOUT, known) if flags & CHUNKS_FLAG else {}
    channels = 3 if flags & COLOUR_FLAG else 1
    header = Header(method, revision, width, height, channels, tuple(leading), chunks)
    return _with_layers(header, reader) if progressive else header


def _unpack_layers(data: bytes, partial: bool) -> tuple[Header, bytes]:
    if not (header := read_header(Reader(data))).layers:
        raise DecodeError(
            "the stream is truncated or altered: not even its first layer's checksum matches, "
            "so partial=True has nothing to draw either"
        )
    last = header.layers[-1]
    if not partial and not (last.is_last and last.end == len(data)):
        raise DecodeError(
            f"the stream is truncated or altered after byte {last.end}: partial=True, or "
            "--partial, draws the layers up to there"
        )
    return header, last.payload


def unpack(data: bytes, partial: bool = False) -> tuple[Header, bytes]:
    """The header and the payload of a stream whose checksum holds, or its last layer's payload."""
    start = Reader(data)
    _read_signature(start)
    if len(data) >= start.taken + CHECKSUM_BYTES and data[start.taken] & KIND_MASK == IN_LAYERS:
        return _unpack_layers(data, partial)
    body, checksum = data[:-CHECKSUM_BYTES], data[-CHECKSUM_BYTES:]
    if zlib.crc32(body) != int.from_bytes(checksum, "little"):
        raise DecodeError("the stream is truncated or altered: its checksum does not match")
    reader = Reader(body)
    return read_header(reader), reader.rest()
