"""The one way in for a still picture: from an array or a Pillow image to checked samples."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from PIL import Image

from pysmoe._core import encoder
from pysmoe._core.job import Job
from pysmoe.api import samples
from pysmoe.control.options import check_integer
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import PLAIN_BYTES, DataRange
from pysmoe.stream import metadata
from pysmoe.stream.container import MAX_SIDE, Tag
from pysmoe.stream.layout import Layout


@dataclass(frozen=True)
class Source:
    samples: Array  # (H, W, C) in the caller's own units, with any alpha last
    layout: Layout  # but for `grey_as_rgb`, which the encoder finds out
    chunks: dict[int, bytes] = field(default_factory=dict)
    given_shape: tuple[int, ...] | None = None  # (H, W) before it was shrunk, if it was

    def grey_levels(self) -> Array:
        """(H, W, C) on the 0-255 scale."""
        if self.layout.units == PLAIN_BYTES:
            return self.samples
        return encoder.grey_levels(self.samples, self.layout.units)

    def colour_of(self, array: Array) -> Array:
        """The channels before any alpha."""
        return array[..., :-1] if self.layout.alpha else array


def _hint_for(shape: tuple[int, ...]) -> str:
    """The likely slip behind a shape that is no picture's."""
    is_batch, hints = len(shape) == 4, []
    if is_batch:
        hints.append("code each picture of a batch by itself, or give a clip to encode_video")
    if len(shape) in (3, 4) and shape[-3] <= 4 < shape[-1]:
        hints.append("put the channels last, with np.moveaxis(image, -3, -1)")
    elif len(shape) == 3:
        hints.append("code each band of a cube by itself, or give a grey clip to encode_video")
    return ": " * bool(hints) + "; and ".join(hints)


def _from_array(array: Array, data_range: DataRange | None, has_option: bool) -> Source:
    units = samples.units_of("image", array, data_range, has_option=has_option)
    if array.ndim not in (2, 3) or array.shape[2:] not in ((), (1,), (2,), (3,), (4,)):
        raise ValueError(
            f"image has shape {array.shape}; accepted are (H, W) and (H, W, C) with 1 to 4 "
            f"channels{_hint_for(array.shape)}"
        )
    samples.check_sides("image", array.shape, array.shape[:2])
    samples.check_values("image", array, units, has_option=has_option)
    layout = Layout(
        units.dtype,
        channel_axis=array.shape[2:] == (1,),
        alpha=array.shape[2:] in ((2,), (4,)),
        data_range=units.data_range,
    )
    return Source(samples.for_libsmoe(array), layout)


def take_image(
    image: object, keep_metadata: bool, *, has_option: bool = False, **given: Any
) -> Source:
    """`given` may hold a `data_range`, and an `exif` and `icc_profile` in place of the image's own.

    `has_option` tells whether the caller can give a `data_range`, so that an error may name it.
    """
    if isinstance(image, Source):
        return image
    if (data_range := given.pop("data_range", None)) is not None:
        given["data_range"] = data_range = samples.check_data_range(data_range)
    if isinstance(image, Image.Image):
        from pysmoe.pillow import to_array  # late, since arrays don't need Pillow's TIFF reader

        samples.check_sides("image", image.size[::-1], image.size)
        picture = to_array.read(image, keep_metadata, given)
        chunks = metadata.chunks(picture.icc_profile, picture.exif)
        return replace(_from_array(picture.array, data_range, has_option), chunks=chunks)
    if (array := samples.as_array("image", image)) is None:
        is_file = isinstance(image, str | bytes | bytearray | os.PathLike) or hasattr(image, "read")
        hint = ": open a file with PIL.Image.open" if is_file else ""
        raise TypeError(
            f"image must be an array or a Pillow image, not {type(image).__name__}{hint}"
        )
    return _from_array(array, data_range, has_option)


def shrunk_size(width: int, height: int, max_side: int | None) -> tuple[int, int]:
    if max_side is None:
        return width, height
    return encoder.limited_sides(
        width, height, min(check_integer("max_side", max_side, 1), MAX_SIDE)
    )


def _exif_for(source: Source, size: tuple[int, int]) -> dict[int, bytes]:
    """The source's chunks, with EXIF that is true of a picture of this size."""
    if not (exif := metadata.inflate(source.chunks, Tag.EXIF)):
        return source.chunks
    from pysmoe.pillow import kept_exif  # late, as above

    return source.chunks | metadata.chunks(
        None, kept_exif.block_for(kept_exif.of_given(exif), size)
    )


def shrink(source: Source, max_side: int | None, job: Job) -> Source:
    """The source with no side above `max_side`."""
    height, width, _ = source.samples.shape
    if (size := shrunk_size(width, height, max_side)) == (width, height):
        return source
    with job.part(0, 0):
        small = encoder.shrink(source.samples, source.layout.units, *size, job)
    return Source(small, source.layout, _exif_for(source, size), (height, width))
