"""From videos on disk to streams."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import pysmoe
from pysmoe.api.sequences import LazyFrames
from pysmoe.api.stacks import take_stack
from pysmoe.control.user_warnings import warnings_dropped
from pysmoe.files.images import budget_for
from pysmoe.files.series import folders
from pysmoe.files.series.npy import is_array, map_array
from pysmoe.files.video import animations, movies, y4m
from pysmoe.files.video.clip import Clip
from pysmoe.picture.arrays import Array
from pysmoe.stream.container import Kind

VIDEO_SUFFIXES = movies.SUFFIXES | {".y4m"}


def kind_of(path: Path) -> Kind:
    """What a file holds, as far as its name or its axes leave no doubt."""
    with suppress(OSError, ValueError, EOFError):  # a bad file is reported when it is encoded
        if path.suffix.lower() == ".npy" and is_array(path) and map_array(path).ndim == 5:
            return Kind.LIGHT_FIELD
    return Kind.VIDEO if path.suffix.lower() in VIDEO_SUFFIXES else Kind.IMAGE


def read_clip(path: Path, keep_timing: bool = True) -> Clip:
    """Pick a reader by the contents, not the name. Without `keep_timing`, no frame is repeated."""
    if path.is_dir():
        paths = folders.frame_paths(path)
        return Clip(len(paths), folders.read_each(paths))
    if is_array(path):
        length = len(take_stack("frames", map_array(path), ("frames",))[0])
        # The file is mapped anew for each frame. Otherwise all that was read would stay in memory.
        return Clip(length, (np.array(map_array(path)[t]) for t in range(length)))
    if y4m.is_readable(path):
        return y4m.read(path)
    read = animations.read if animations.is_readable(path) else movies.read
    return read(path, keep_timing)


def _read_again(read: Callable[[], Clip]) -> Iterator[Array]:
    """The frames once more, without the warnings that the first reading gave."""
    with warnings_dropped():
        frames = read().frames
    while True:
        with warnings_dropped():
            frame = next(frames, None)
        if frame is None:
            return
        yield frame


def encode_video_file(path: Path, bpp: float | None, **options: Any) -> list[bytes]:
    read = partial(read_clip, path, keep_timing="frame_rate" not in options)
    clip = read()
    if (first := next(clip.frames, None)) is None:
        raise ValueError("the video has no frames")
    template = np.broadcast_to(first, (clip.length, *first.shape))
    options = {"frame_rate": clip.rate} | options | budget_for(bpp, template.shape[:3])
    readings = chain([chain([first], clip.frames)], iter(lambda: _read_again(read), None))
    return [pysmoe.encode_video(LazyFrames(partial(next, readings), template), **options)]
