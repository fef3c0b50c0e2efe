"""From streams to pictures and models."""

from pysmoe.api.model import Model, Region, Size
from pysmoe.picture.arrays import Array
from pysmoe.stream.limits import MAX_PIXELS


def decode(
    data: bytes,
    *,
    size: Size = None,
    region: Region = None,
    postfilter: str | None = None,
    max_pixels: int | None = MAX_PIXELS,
    threads: int | None = None,
) -> Array:
    """The picture, the views or the frames in a stream, in the shape and dtype that were coded.

    Args:
        data: A whole stream.
        size: (width, height). The model is evaluated on that grid.
        region: (left, top, right, bottom), in the coded picture's pixels.
        postfilter: "bm3d" denoises the result. It needs the extra of that name.
        max_pixels: The most pixels in a picture, or in the result. None lifts the limit.
        threads: By default, the cores that the process may use. The pixels don't depend on it.

    Raises:
        DecodeError: The stream is truncated, altered, foreign, too new or beyond a limit.
    """
    return Model(data, max_pixels=max_pixels, threads=threads).render(
        size, region, postfilter=postfilter
    )


def load(data: bytes, *, max_pixels: int | None = MAX_PIXELS, threads: int | None = None) -> Model:
    """The model behind a stream. The options are those of `decode`."""
    return Model(data, max_pixels=max_pixels, threads=threads)
