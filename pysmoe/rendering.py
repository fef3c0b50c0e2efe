"""From a size and a region to planes, for any method."""

import math

import numpy as np

from pysmoe._core.job import Job
from pysmoe.colour import Planes
from pysmoe.grid import Axis, Grid
from pysmoe.methods.base import Picture
from pysmoe.options import check_integers

LANCZOS_REACH = 3  # in output samples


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


def _dense_axis(axis: Axis, length: int) -> tuple[Axis, Axis]:
    """An axis with a sample for each pixel at least, and `axis` in that one's coordinates."""
    if axis.step <= 1:
        return axis, Axis(axis.samples)
    start = max(math.floor(axis.start - LANCZOS_REACH * axis.step), 0)
    end = min(math.ceil(axis.end + LANCZOS_REACH * axis.step), length)
    return Axis(end - start, start), axis._replace(start=axis.start - start)


def render(picture: Picture, width: int, height: int, grid: Grid, job: Job) -> Planes:
    """The picture on a grid. A sparser grid than its pixels is low-pass filtered."""
    if max(grid.x.step, grid.y.step) <= 1:
        return picture.render(grid, job)
    (dense_x, x), (dense_y, y) = _dense_axis(grid.x, width), _dense_axis(grid.y, height)
    dense = picture.render(Grid(dense_x, dense_y), job)
    return Planes(np.stack([Grid(x, y).resample(plane) for plane in dense.values]), dense.space)
