"""From light fields and videos on disk to streams."""

from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import pysmoe
from pysmoe.api.sequences import LazyFrames
from pysmoe.api.source import take_stack
from pysmoe.files import folders, movies, y4m
from pysmoe.files.clip import Clip
from pysmoe.files.images import budget_for
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import Kind

VIDEO_SUFFIXES = movies.SUFFIXES | {".y4m"}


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


def _read_clip(path: Path) -> Clip:
    if path.is_dir():
        paths = folders.frame_paths(path)
        return Clip(len(paths), folders.read_each(paths))
    if _is_array(path):
        length = len(take_stack("frames", _map_array(path), ("frames",))[0])
        # Mapped anew for each frame, or all that was read would stay in memory.
        return Clip(length, (np.array(_map_array(path)[t]) for t in range(length)))
    return y4m.read(path) if y4m.is_readable(path) else movies.read(path)


def encode_video_file(path: Path, bpp: float | None, **options: Any) -> list[bytes]:
    clip = _read_clip(path)
    if (first := next(clip.frames, None)) is None:
        raise ValueError("the video has no frames")
    template = np.broadcast_to(first, (clip.length, *first.shape))
    options = {"frame_rate": clip.rate} | options | budget_for(bpp, template.shape[:3])
    return [pysmoe.encode_video(LazyFrames(chain([first], clip.frames), template), **options)]
