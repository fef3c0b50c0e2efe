"""From streams to pictures."""

from pysmoe import alpha, container, limits, methods, rendering
from pysmoe.arrays import Array
from pysmoe.layout import Layout
from pysmoe.options import check_choice, start_job
from pysmoe.postfilter import bm3d


def decode(
    data: bytes,
    *,
    size: tuple[int, int] | None = None,
    region: tuple[int, int, int, int] | None = None,
    postfilter: str | None = None,
    max_pixels: int | None = limits.MAX_PIXELS,
    threads: int | None = None,
) -> Array:
    """The picture in a stream."""
    job = start_job(threads)
    if postfilter is not None:
        check_choice("postfilter", postfilter, ("bm3d",))
    header, payload = container.unpack(container.as_bytes(data))
    limits.check_stream(header, len(data))
    limits.check_pixels(header.width * header.height, max_pixels)
    grid = rendering.choose_grid(header.width, header.height, size, region)
    method, layout = methods.for_stream(header), Layout.of(header)
    picture, opacity = (
        alpha.read(method, payload, header, job)
        if layout.alpha
        else (method.read(payload, header, job), None)
    )
    planes = rendering.render(picture, header.width, header.height, grid, job)
    return layout.restore(
        bm3d(planes) if postfilter else planes, opacity.render(grid) if opacity else None, job
    )
