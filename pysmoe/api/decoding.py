"""From streams to pictures and models."""

from pysmoe.api.model import Model, Region, Size
from pysmoe.api.reference import Reference
from pysmoe.picture.arrays import Array
from pysmoe.stream.limits import MAX_PIXELS


def decode(
    data: bytes,
    *,
    size: Size = None,
    region: Region = None,
    postfilter: str | None = None,
    texture: bool = True,
    max_pixels: int | None = MAX_PIXELS,
    threads: int | None = None,
    partial: bool = False,
    reference: Reference = None,
) -> Array:
    """Decode the picture, the views or the frames in a stream.

    Args:
        data: A whole stream.
        size: (width, height). The model is evaluated on that grid.
        region: (left, top, right, bottom), in the coded picture's pixels.
        postfilter: "bm3d" denoises the result.
        texture: False leaves out the grain that "sparse" draws from noise with tune "perceptual".
        max_pixels: The most pixels in a picture, or in the result. None lifts the limit.
        threads: By default, the cores that the process may use. The pixels don't depend on it.
        partial: Draw the sound layers of a progressive file that is cut or damaged.
        reference: The earlier picture that the stream was coded against. A plain one ignores it.

    Returns:
        An array with the axes and the dtype that were coded.

    Raises:
        DecodeError: The stream is truncated, altered, foreign, too new or beyond a limit; or it
            needs a reference, and none or another is given.
        TypeError: An argument has the wrong type.
        ValueError: An option is out of range.
        ImportError: The postfilter needs the extra `bm3d`, and method "hybrid" the extra `hevc`.

    Example:
        >>> data = pysmoe.encode(np.zeros((24, 32, 3), np.uint8))
        >>> pysmoe.decode(data).shape
        (24, 32, 3)
        >>> pysmoe.decode(data, size=(64, 48)).shape
        (48, 64, 3)
    """
    return Model(
        data, max_pixels=max_pixels, threads=threads, partial=partial, reference=reference
    ).render(size, region, postfilter=postfilter, texture=texture)


def load(
    data: bytes,
    *,
    max_pixels: int | None = MAX_PIXELS,
    threads: int | None = None,
    partial: bool = False,
    reference: Reference = None,
) -> Model:
    """Read the model behind a stream, to render it many times or to ask about its kernels.

    Args:
        data: A whole stream.
        max_pixels: The most pixels in a picture, or in any one result. None lifts the limit.
        threads: By default, the cores that the process may use. No result depends on it.
        partial: As in `decode`.
        reference: As in `decode`.

    Returns:
        A `Model`.

    Raises:
        DecodeError: The stream is truncated, altered, foreign, too new or beyond a limit; or it
            needs a reference, and none or another is given.
        TypeError: An argument has the wrong type.
        ValueError: `max_pixels` or `threads` is below 1.
        ImportError: Method "hybrid" needs the extra `hevc`.

    Example:
        >>> model = pysmoe.load(pysmoe.encode(np.zeros((24, 32), np.uint8)))
        >>> model.render(size=(8, 6)).shape
        (6, 8)
    """
    return Model(data, max_pixels=max_pixels, threads=threads, partial=partial, reference=reference)
