"""From light fields and videos on disk to streams."""

import warnings
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import pysmoe
from pysmoe.api.sequences import LazyFrames
from pysmoe.api.source import take_stack
from pysmoe.files import animations, folders, movies, y4m
from pysmoe.files.clip import Clip, warning_once
from pysmoe.files.images import budget_for
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import Kind

VIDEO_SUFFIXES = movies.SUFFIXES | {".y4m"}
# A view is dark below this part of the median view, if it lies outside this part of the radius.
DARK_RATIO, CORNER_RADIUS = 0.6, 0.85


def _is_array(path: Path) -> bool:
    with path.open("rb") as file:
        return file.peek().startswith(np.lib.format.MAGIC_PREFIX)


def _map_array(path: Path) -> Array:
    return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def kind_of(path: Path) -> Kind:
    """What a file holds, as far as its name or its axes leave no doubt."""
    with suppress(OSError, ValueError, EOFError):  # a bad file fails in its turn
        if path.suffix.lower() == ".npy" and _is_array(path) and _map_array(path).ndim == 5:
            return Kind.LIGHT_FIELD
    return Kind.VIDEO if path.suffix.lower() in VIDEO_SUFFIXES else Kind.IMAGE


def dark_corners(views: Array) -> Array:
    """(rows, columns): the views that a round lens leaves dark."""
    means = np.array([[view.mean(dtype=float) for view in row] for row in views])
    down, across = (np.linspace(-1, 1, count) * (count > 1) for count in means.shape)
    outer = np.hypot(down[:, None], across) > CORNER_RADIUS
    return np.asarray(outer & (means < DARK_RATIO * np.median(means)))


def encode_light_field_file(
    path: Path, grid: tuple[int, ...] | None, all_views: bool, bpp: float | None, **options: Any
) -> list[bytes]:
    if not path.is_dir() and not _is_array(path):
        raise ValueError("a light field is a folder of views or a .npy file")
    views = folders.read_views(path, grid) if path.is_dir() else _map_array(path)
    dark = dark_corners(take_stack("views", views, ("rows", "columns"))[0]) & (not all_views)
    if dark.any():
        places = ", ".join(f"{row}_{column}" for row, column in np.argwhere(dark))
        message = f"{dark.sum()} dark corner views are left out and filled in ({places})"
        warnings.warn(f"{message}; --all-views fits them too", stacklevel=1)
    return [
        pysmoe.encode_light_field(views, mask=~dark, **options | budget_for(bpp, views.shape[:4]))
    ]


def read_clip(path: Path, keep_timing: bool = True) -> Clip:
    """By what a file holds, not by its name. Without `keep_timing`, each frame comes once."""
    if path.is_dir():
        paths = folders.series(path)
        return Clip(folders.check_for_gaps(paths, 1)[0], folders.read_each(paths))
    if _is_array(path):
        length = len(take_stack("frames", _map_array(path), ("frames",))[0])
        # Mapped anew for each frame, or all that was read would stay in memory.
        return Clip(length, (np.array(_map_array(path)[t]) for t in range(length)))
    if y4m.is_readable(path):
        return y4m.read(path)
    read = animations.read if animations.is_readable(path) else movies.read
    return read(path, keep_timing)


def encode_video_file(path: Path, bpp: float | None, **options: Any) -> list[bytes]:
    clip = read_clip(path, keep_timing="frame_rate" not in options)
    frames = warning_once(clip.frames)
    if (first := next(frames, None)) is None:
        raise ValueError("the video has no frames")
    template = np.broadcast_to(first, (clip.length, *first.shape))
    options = {"frame_rate": clip.rate} | options | budget_for(bpp, template.shape[:3])
    return [pysmoe.encode_video(LazyFrames(chain([first], frames), template), **options)]
