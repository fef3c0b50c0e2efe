"""What a stream's header says."""

from dataclasses import dataclass, field
from fractions import Fraction

from pysmoe import methods
from pysmoe.stream import container, metadata
from pysmoe.stream.container import Header, Tag
from pysmoe.stream.layout import Layout


@dataclass(frozen=True)
class Info:
    """`shape` and `dtype` are those of the decoded array."""

    kind: str  # "image", "video" or "light_field"
    method: str
    shape: tuple[int, ...]
    dtype: str
    width: int
    height: int
    version: int  # of the container
    revision: int  # of the method's payload
    frame_rate: Fraction | None
    icc_profile: bytes | None = field(repr=False)
    exif: bytes | None = field(repr=False)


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
        icc_profile=metadata.inflate(header, Tag.ICC_PROFILE),
        exif=metadata.inflate(header, Tag.EXIF),
    )


def info(data: bytes) -> Info:
    """Read a stream's header. The rest may be missing, so the checksum is not checked."""
    return describe(container.read_header(container.Reader(container.as_bytes(data))))
