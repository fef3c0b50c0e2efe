"""Other video files, through PyAV."""

import io
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from types import ModuleType

import numpy as np

from pysmoe.errors import import_extra
from pysmoe.files.clip import DEFAULT_FRAME_RATE, Clip
from pysmoe.picture.arrays import Array
from pysmoe.picture.pillow_output import to_depth

# The containers that are written, each with its codec.
WRITTEN = {
    ".mp4": ("mp4", "libx264"),
    ".mov": ("mov", "libx264"),
    ".mkv": ("matroska", "libx264"),
    ".avi": ("avi", "libx264"),
    ".webm": ("webm", "libvpx-vp9"),
}
SUFFIXES = {*WRITTEN, ".m4v", ".mpg", ".mpeg", ".ts", ".mts", ".ogv", ".wmv", ".flv", ".3gp"}
QUALITY = {"crf": "12"}  # adds little to the errors of the model


def _library() -> ModuleType:
    return import_extra("av", "video", "a video other than 8-bit .y4m")


def _frames(path: Path) -> Iterator[tuple[Array, Fraction | None]]:
    av = _library()
    try:
        with path.open("rb") as file, av.open(file) as container:
            if not container.streams.video:
                raise ValueError("the file holds no video")
            stream = container.streams.video[0]
            for frame in container.decode(stream):
                layout = "gray" if frame.format.name.startswith("gray") else "rgb24"
                upright = np.rot90(frame.to_ndarray(format=layout), round(frame.rotation / 90))
                yield upright, stream.guessed_rate or stream.average_rate
    except av.FFmpegError as error:
        raise ValueError(f"PyAV can't read it as a video: {error.strerror}") from None


def read(path: Path) -> Clip:
    """Containers often misstate their length, so a first pass counts the frames."""
    rates = [rate for _, rate in _frames(path)]
    return Clip(len(rates), (frame for frame, _ in _frames(path)), rates[0] if rates else None)


def write(clip: Clip, suffix: str) -> Iterator[bytes]:
    av, file, (name, codec) = _library(), io.BytesIO(), WRITTEN[suffix]
    with av.open(file, "w", name) as container:
        stream = container.add_stream(codec, clip.rate or DEFAULT_FRAME_RATE, QUALITY)
        for number, frame in enumerate(clip.frames):
            pixels = np.atleast_3d(to_depth(frame, np.uint8))
            if number == 0:
                stream.height, stream.width = pixels.shape[:2]
                stream.pix_fmt = "yuv444p" if stream.height % 2 or stream.width % 2 else "yuv420p"
            rgb = pixels.repeat(3 // pixels.shape[2], axis=2)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(rgb, "rgb24")))
        container.mux(stream.encode(None))
    yield file.getvalue()
