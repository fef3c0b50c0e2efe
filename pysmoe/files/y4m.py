"""YUV4MPEG2 of 8 bits, in BT.601. It needs no library, and pipes to and from FFmpeg."""

import os
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image

from pysmoe.files.clip import DEFAULT_FRAME_RATE, Clip
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import YCBCR, Planes
from pysmoe.picture.pillow_output import to_depth

SIGNATURE = b"YUV4MPEG2 "
LONGEST_LINE = 4096
# Pixels to a chroma sample, across and down.
SUBSAMPLING = {"444": (1, 1), "422": (2, 1), "mono": None} | {
    f"420{siting}": (2, 2) for siting in ("", "jpeg", "mpeg2", "paldv")
}
# Studio range is (zero, gain) times full range, for luma and the two chromas.
STUDIO = np.array([[16, 219 / 255], *[[128 - 128 * 224 / 255, 224 / 255]] * 2])[..., None, None]


def _fields(file: IO[bytes]) -> dict[str, str]:
    words = file.readline(LONGEST_LINE).decode("latin-1").split()[1:]
    return {"C": "420"} | {word if word[0] == "X" else word[0]: word[1:] for word in words}


def is_readable(path: Path) -> bool:
    """Other depths and layouts are left to PyAV."""
    with path.open("rb") as file:
        return file.peek().startswith(SIGNATURE) and _fields(file)["C"] in SUBSAMPLING


def _frame_starts(file: IO[bytes], frame_bytes: int) -> list[int]:
    starts: list[int] = []
    while line := file.readline(LONGEST_LINE):
        if not line.startswith(b"FRAME"):
            raise ValueError(f"frame {len(starts)} is not where the header's size puts it")
        starts.append(file.tell())
        if starts[-1] + frame_bytes > os.fstat(file.fileno()).st_size:
            raise ValueError(f"the file ends within frame {len(starts) - 1}")
        file.seek(frame_bytes, os.SEEK_CUR)
    return starts


def _to_rgb(planes: list[Image.Image], full_range: bool) -> Array:
    values = np.array([p.resize(planes[0].size, Image.Resampling.BICUBIC) for p in planes], float)
    zero, gain = STUDIO[: len(values)].swapaxes(0, 1)
    values = values if full_range else (values - zero) / gain
    pixels = Planes(values, YCBCR).to_rgb() if len(values) == 3 else values[0]
    return np.asarray(np.rint(pixels).clip(0, 255), np.uint8)


def read(path: Path) -> Clip:
    with path.open("rb") as file:
        fields = _fields(file)
        try:
            width, height = int(fields["W"]), int(fields["H"])
            frames, seconds = map(int, fields.get("F", "0:0").split(":"))
        except (KeyError, ValueError):
            raise ValueError("the y4m header has no readable size or frame rate") from None
        if min(width, height) < 1:
            raise ValueError(f"the y4m header gives a size of {width} x {height}")
        sizes = [(width, height)]
        if cell := SUBSAMPLING[fields["C"]]:
            sizes += [(-(-width // cell[0]), -(-height // cell[1]))] * 2
        starts = _frame_starts(file, sum(across * down for across, down in sizes))
    full_range = "XCOLORRANGE=FULL" in fields or not (cell or "XCOLORRANGE=LIMITED" in fields)

    def pictures() -> Iterator[Array]:
        with path.open("rb") as file:
            for start in starts:
                file.seek(start)
                planes = [Image.frombytes("L", (w, h), file.read(w * h)) for w, h in sizes]
                yield _to_rgb(planes, full_range)

    return Clip(len(starts), pictures(), Fraction(frames, seconds) if frames and seconds else None)


def write(clip: Clip) -> Iterator[bytes]:
    """As 4:4:4 in studio range, or as full-range grey."""
    rate = clip.rate or DEFAULT_FRAME_RATE
    for number, frame in enumerate(clip.frames):
        pixels = np.atleast_3d(to_depth(frame, np.uint8))
        height, width, channels = pixels.shape
        if number == 0:
            form = "C444 XCOLORRANGE=LIMITED" if channels == 3 else "Cmono XCOLORRANGE=FULL"
            line = f"W{width} H{height} F{rate.numerator}:{rate.denominator} Ip A1:1 {form}\n"
            yield SIGNATURE + line.encode()
        if channels == 3:
            pixels = np.rint(STUDIO[:, 0] + STUDIO[:, 1] * YCBCR.split(pixels)).astype(np.uint8)
        yield b"FRAME\n" + pixels.tobytes()
