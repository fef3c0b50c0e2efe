"""From a size and a region to pixels, for any method. The core does the drawing and filtering."""

from collections.abc import Callable

import numpy as np

from pysmoe._core.drawing import MAX_SIDE, Drawing, PythonSource, Source
from pysmoe._core.job import Job
from pysmoe.control.options import check_integers
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace, Planes
from pysmoe.picture.grid import Axis, Grid
from pysmoe.stream.alpha import Alpha
from pysmoe.stream.container import Header
from pysmoe.stream.layout import Layout
from pysmoe.stream.payload import Native, Parallax, Picture, Position


def choose_grid(width: int, height: int, size: object, region: object) -> Grid:
    """As in Pillow's resize: the region of the coded picture is drawn at the size."""
    left, top, right, bottom = 0, 0, width, height
    if region is not None:
        sides = "left", "top", "right", "bottom"
        left, top, right, bottom = check_integers("region", region, sides, 0)
        if not (left < right <= width and top < bottom <= height):
            raise ValueError(
                f"region {region!r} must be a box of a pixel or more within {(0, 0, width, height)}"
            )
    columns, rows = right - left, bottom - top
    if size is not None:
        columns, rows = check_integers("size", size, ("width", "height"), 1)
    return Grid(
        Axis(columns, left, (right - left) / columns), Axis(rows, top, (bottom - top) / rows)
    )


def _source_from(render: Callable[[Grid], Array], space: ColourSpace) -> Source:
    return PythonSource(lambda x, y: render(Grid(Axis(*x), Axis(*y))), space)


def source_of(picture: Picture, at: Position, job: Job) -> Source:
    if isinstance(picture, Native):
        return picture.source(at)
    return _source_from(lambda grid: picture.render(grid, job, at).values, picture.space)


def drawing_of(
    picture: Picture, alpha: Alpha | None, header: Header, at: Position, job: Job
) -> Drawing:
    colour = source_of(picture, at, job)
    if alpha is None:
        return Drawing(colour, header.width, header.height)
    translucent = source_of(alpha.translucent, (), job) if alpha.translucent else None
    return Drawing(colour, header.width, header.height, alpha.stencil, translucent)


def draw(drawing: Drawing, grid: Grid, layout: Layout, planes: int, job: Job) -> Array:
    """An array with the units and the channels that the caller's had."""
    if max(grid.shape) > MAX_SIDE:
        raise ValueError(f"size {grid.shape[::-1]} is beyond {MAX_SIDE} pixels on a side")
    channel_shape = layout.channel_shape(planes)
    pixels = drawing.pixels(grid, max(channel_shape, default=1), layout.units, job)
    return pixels.reshape(grid.shape + channel_shape)


def pixels_from(planes: Planes, layout: Layout, job: Job) -> Array:
    """`draw` for planes that are finished. They have no alpha."""
    count, height, width = planes.values.shape
    drawing = Drawing(_source_from(lambda _: planes.values, planes.space), width, height)
    return draw(drawing, Grid.whole(width, height), layout._replace(alpha=False), count, job)


def refocused(
    field: Parallax, header: Header, disparity: float, aperture: float | None, job: Job
) -> Drawing:
    """The mean of the views within the aperture, each moved back by the disparity."""
    middle = np.subtract(header.leading, 1) / 2
    offsets = np.indices(header.leading).reshape(2, -1).T - middle
    if aperture is not None:
        offsets = offsets[np.hypot(*offsets.T) <= aperture]
    offsets = offsets if len(offsets) else np.zeros((1, 2))

    def render(grid: Grid) -> Array:
        total: Array = np.zeros((header.channels, *grid.shape), np.float32)
        for offset in offsets:
            down, across = -disparity * offset * (-1 if field.rows_upwards else 1, 1)
            view = field.render(grid.moved(across, down), job, tuple(middle + offset))
            total += view.values / len(offsets)
        return total

    return Drawing(_source_from(render, field.space), header.width, header.height)
