"""From a size and a region to planes, for any method."""

import math
from collections.abc import Callable

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import check_integers
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import Planes
from pysmoe.picture.grid import Axis, Grid
from pysmoe.stream.container import Header
from pysmoe.stream.payload import Parallax, Picture, Position

LANCZOS_REACH = 3  # in output samples
LEAST_ALPHA = 0.5  # below it a pixel is clear, and its colour doesn't matter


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


def _dense_axis(axis: Axis, length: int, on_pixels: bool = False) -> tuple[Axis, Axis]:
    """An axis with a sample for each pixel at least, and `axis` in that one's coordinates."""
    if axis.step <= 1 and not on_pixels:
        return axis, Axis(axis.samples)
    reach = LANCZOS_REACH * max(axis.step, 1)
    start, end = max(math.floor(axis.start - reach), 0), min(math.ceil(axis.end + reach), length)
    return Axis(end - start, start), axis._replace(start=axis.start - start)


def _low_pass(draw: Callable[[Grid], Planes], header: Header, grid: Grid) -> Planes:
    if not grid.shrinks:
        return draw(grid)
    (dense_x, x), (dense_y, y) = (
        _dense_axis(grid.x, header.width),
        _dense_axis(grid.y, header.height),
    )
    dense = draw(Grid(dense_x, dense_y))
    return Planes(np.stack([Grid(x, y).resample(plane) for plane in dense.values]), dense.space)


def render(picture: Picture, header: Header, grid: Grid, job: Job, at: Position) -> Planes:
    """The picture on a grid. A sparser grid than its pixels is low-pass filtered."""
    return _low_pass(lambda dense: picture.render(dense, job, at), header, grid)


def shrink_with_alpha(picture: Picture, alpha: Array, grid: Grid, job: Job) -> Planes:
    """Colour is weighted by alpha, or what lies under clear pixels would show at the edges."""
    height, width = alpha.shape
    (dense_x, x), (dense_y, y) = _dense_axis(grid.x, width, True), _dense_axis(grid.y, height, True)
    dense, within = Grid(dense_x, dense_y), Grid(x, y)
    planes, weights = picture.render(dense, job), dense.crop(alpha)
    sums = np.stack([within.resample(plane * weights) for plane in planes.values])
    total = within.resample(weights)
    means = sums / np.maximum(total, LEAST_ALPHA)
    clear = planes.space.split(np.full(len(sums), 128, np.float32)[None, None])
    return Planes(np.where(total < LEAST_ALPHA, clear, means), planes.space)


def refocus(
    field: Parallax, header: Header, grid: Grid, disparity: float, aperture: float | None, job: Job
) -> Planes:
    """The mean of the views within the aperture, each moved back by the disparity."""
    middle = np.subtract(header.leading, 1) / 2
    offsets = np.indices(header.leading).reshape(2, -1).T - middle
    if aperture is not None:
        offsets = offsets[np.hypot(*offsets.T) <= aperture]
    offsets = offsets if len(offsets) else np.zeros((1, 2))

    def draw(dense: Grid) -> Planes:
        total: Array = np.zeros((header.channels, *dense.shape), np.float32)
        for offset in offsets:
            down, across = -disparity * offset * (-1 if field.rows_upwards else 1, 1)
            moved = Grid(
                dense.x._replace(start=dense.x.start + across),
                dense.y._replace(start=dense.y.start + down),
            )
            view = field.render(moved, job, tuple(middle + offset))
            total += view.values / len(offsets)
        return Planes(total, view.space)

    return _low_pass(draw, header, grid)
