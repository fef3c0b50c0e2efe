"""Encoding, decoding and inspecting streams."""

from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from pysmoe import container, methods, rendering
from pysmoe._core.pixels import pack
from pysmoe.arrays import Array
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.options import Progress, check_choice, check_integer, check_options, start_job
from pysmoe.pixels import take_image
from pysmoe.postfilter import bm3d

MAX_PIXELS = 1 << 27


def encode(
    image: Array | Image.Image,
    lam: float = 100,
    *,
    method: str = "ams",
    effort: int = 5,
    max_bytes: int | None = None,
    tune: str = "psnr",
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> bytes:
    """Code a picture, (H, W) or (H, W, 3)."""
    entry = methods.METHODS[check_choice("method", method, methods.METHODS)]
    options = check_options(lam, effort, tune, seed)
    check_choice(f"tune for method {method!r}", tune, entry.tunes)
    job = start_job(threads, progress)
    pixels = take_image(image)
    height, width, channels = pixels.shape
    codec = methods.named(method)
    header = container.Header(entry.number, codec.REVISION, width, height, channels)
    overhead = len(container.pack(header, b""))
    if max_bytes is not None:
        options = replace(options, budget=check_integer("max_bytes", max_bytes, 0) - overhead)
    try:
        with job.part(0, 1):
            return container.pack(header, codec.encode(pixels, options, job))
    except BudgetError as error:
        raise ValueError(
            f"max_bytes is {max_bytes}, but the smallest file for this picture and these options "
            f"has {overhead + error.smallest} bytes"
        ) from None


def decode(
    data: bytes,
    *,
    size: tuple[int, int] | None = None,
    region: tuple[int, int, int, int] | None = None,
    postfilter: str | None = None,
    max_pixels: int | None = MAX_PIXELS,
    threads: int | None = None,
) -> Array:
    """The picture in a stream."""
    job = start_job(threads)
    if postfilter is not None:
        check_choice("postfilter", postfilter, ("bm3d",))
    header, payload = container.unpack(container.as_bytes(data))
    if max_pixels is not None and header.width * header.height > max_pixels:
        raise DecodeError(f"the picture is {header.width} x {header.height}, over max_pixels")
    grid = rendering.choose_grid(header.width, header.height, size, region)
    picture = methods.for_stream(header).read(payload, header, job)
    planes = rendering.render(picture, header.width, header.height, grid, job)
    if postfilter:
        planes = bm3d(planes)
    pixels = pack(planes.values, planes.space.to_rgb, np.uint8, job)
    return pixels if header.channels == 3 else pixels[..., 0]


@dataclass(frozen=True)
class Info:
    method: str
    shape: tuple[int, ...]
    version: int
    revision: int


def info(data: bytes) -> Info:
    """What a stream's header says. The rest of the stream may be missing."""
    header = container.read_header(container.Reader(container.as_bytes(data)))
    shape = (header.height, header.width, 3)[: 2 + (header.channels == 3)]
    return Info(methods.name_in(header), shape, container.VERSION, header.revision)
