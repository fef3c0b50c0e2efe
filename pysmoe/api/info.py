"""What a stream's header says."""

from dataclasses import dataclass, field
from fractions import Fraction

from pysmoe import methods
from pysmoe.api.reference import name_in
from pysmoe.stream import container, metadata
from pysmoe.stream.container import Header, Tag
from pysmoe.stream.layout import Layout


@dataclass(frozen=True)
class Info:
    """What a stream's header says. `info` makes one, and a `Model` has one.

    Attributes:
        kind: "image", "video" or "light_field".
        method: As `encode` names it.
        shape: Of the decoded array.
        dtype: Of the decoded array, by name.
        width: Of one picture, in pixels.
        height: Likewise.
        version: Of the container.
        revision: Of the method's payload.
        frame_rate: A video's frames a second, or None.
        icc_profile: What `keep_metadata` kept, or None.
        exif: Likewise.
        layers: The byte at which each sound layer ends, if the file is progressive.
        data_range: The values of black and white, or None if they are the dtype's own.
        reference: The `reference_name` of the picture that it needs to be decoded, or None.

    Example:
        >>> found = pysmoe.info(pysmoe.encode(np.zeros((24, 32, 3), np.uint16)))
        >>> found.kind, found.shape, found.dtype
        ('image', (24, 32, 3), 'uint16')
    """

    kind: str
    method: str
    shape: tuple[int, ...]
    dtype: str
    width: int
    height: int
    version: int
    revision: int
    frame_rate: Fraction | None
    icc_profile: bytes | None = field(repr=False)
    exif: bytes | None = field(repr=False)
    layers: tuple[int, ...] = field(default=(), repr=False)
    data_range: tuple[float, float] | None = field(default=None, repr=False)
    reference: str | None = field(default=None, repr=False)


def describe(header: Header) -> Info:
    layout = Layout.of(header)
    return Info(
        kind=header.kind.name.lower(),
        method=methods.name_in(header),
        shape=(
            *header.leading,
            header.height,
            header.width,
            *layout.channel_shape(header.channels),
        ),
        dtype=layout.dtype,
        width=header.width,
        height=header.height,
        version=container.VERSION,
        revision=header.revision,
        frame_rate=metadata.frame_rate(header),
        icc_profile=metadata.inflate(header.chunks, Tag.ICC_PROFILE),
        exif=metadata.inflate(header.chunks, Tag.EXIF),
        layers=tuple(layer.end for layer in header.layers),
        data_range=layout.data_range,
        reference=name_in(header),
    )


def info(data: bytes) -> Info:
    """Read a stream's header.

    Args:
        data: A stream, or its start. The checksum is not checked. A progressive file has its
            metadata in its last layer.

    Returns:
        An `Info`.

    Raises:
        DecodeError: The header is truncated, corrupt, foreign or too new.
        TypeError: `data` is not bytes.

    Example:
        >>> data = pysmoe.encode(np.zeros((24, 32), np.uint8))
        >>> found = pysmoe.info(data[:10])
        >>> found.method, found.width, found.height
        ('ams', 32, 24)
    """
    return describe(container.read_header(container.Reader(container.as_bytes(data))))
