"""From light fields on disk to streams."""

from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import pysmoe
from pysmoe.api.stacks import take_stack
from pysmoe.control.user_warnings import warn
from pysmoe.files.images import budget_for
from pysmoe.files.light_fields import parallax, view_folders
from pysmoe.files.series import folders
from pysmoe.files.series.npy import is_array, map_array
from pysmoe.picture.arrays import Array

DARK_RATIO = 0.6  # an outer view counts as dark below this part of the median brightness
CLEARLY_SMOOTHER = 0.85  # another grid is taken if its roughness is below this part of the given's


def dark_corners(views: Array, present: Array) -> Array:
    """A mask (rows, columns) of the views that a round lens leaves dark."""
    means = np.array([[view.mean(dtype=float) for view in row] for row in views])
    is_dark = means < DARK_RATIO * np.median(means[present])
    return np.asarray(view_folders.outer_views(means.shape) & present & is_dark)


def _read_views(paths: list[Path], present: Array) -> Array:
    each = folders.read_each(paths)
    first = next(each)
    views = np.zeros(present.shape + first.shape, first.dtype)
    for at, view in zip(np.argwhere(present), chain([first], each), strict=True):
        views[tuple(at)] = view
    return views


def _on_the_likelier_grid(views: Array) -> Array:
    """Put views that have one number each on a grid of the other shape, if that fits better.

    Fifteen views that were taken in runs of 3 come out scrambled in 3 rows of 5.
    """
    rows, columns = views.shape[:2]
    if rows != columns and min(rows, columns) > 1:
        other = views.reshape(columns, rows, *views.shape[2:])
        is_smoother = parallax.roughness(other) < CLEARLY_SMOOTHER * parallax.roughness(views)
        if is_smoother and parallax.is_transposed(other) is not None:
            message = f"by their parallax, the views come in runs of {rows}, not of {columns}"
            warn(f"{message}; --keep-axes goes by the grid")
            return other
    return views


def read_folder(folder: Path, grid: tuple[int, ...] | None, keep_axes: bool) -> tuple[Array, Array]:
    """The views on their grid, and a mask of those that the folder holds."""
    paths, present, is_named = view_folders.arrange(folder, grid)
    views = _read_views(paths, present)
    if not (is_named or keep_axes):
        views = _on_the_likelier_grid(views)
        present = present.reshape(views.shape[:2])
    swap, reason = None if keep_axes else parallax.is_transposed(views), "the parallax"
    if swap is None:  # the parallax tells nothing, or is not asked
        swap, reason = grid not in (None, present.shape), "--grid"
    if swap:
        views, present = views.swapaxes(0, 1), present.T
        advice = "" if reason == "--grid" else "; --keep-axes goes by the names"
        warn(
            f"rows and columns are swapped to suit {reason}, which gives {len(views)} rows of "
            f"{views.shape[1]}{advice}"
        )
    return views, present


def _read_array(path: Path, keep_axes: bool) -> tuple[Array, Array]:
    """An array says which axis is which, so they are never swapped. A doubt is only a warning."""
    if not is_array(path):
        raise ValueError("a light field is a folder of views or a .npy file")
    views = map_array(path)
    if not keep_axes and parallax.is_transposed(take_stack("views", views, ("rows", "columns"))[0]):
        message = (
            "by the parallax, the first axis counts columns: swapping the two would code better"
        )
        warn(message)
    return views, np.ones(views.shape[:2], bool)


def _warn_of_filling(views: Array, what: str, advice: str = "") -> None:
    if views.any():
        places = ", ".join(f"{row}_{column}" for row, column in np.argwhere(views))
        warn(f"{views.sum()} {what} and filled in ({places}){advice}")


def encode_light_field_file(
    path: Path,
    grid: tuple[int, ...] | None,
    all_views: bool,
    keep_axes: bool,
    bpp: float | None,
    **options: Any,
) -> list[bytes]:
    views, present = (
        read_folder(path, grid, keep_axes) if path.is_dir() else _read_array(path, keep_axes)
    )
    pixels, _ = take_stack("views", views, ("rows", "columns"))
    dark = dark_corners(pixels, present) & (not all_views)
    _warn_of_filling(~present, "corner views are missing")
    _warn_of_filling(dark, "dark corner views are left out", "; --all-views fits them too")
    options |= budget_for(bpp, views.shape[:4])
    return [pysmoe.encode_light_field(views, mask=present & ~dark, **options)]
