"""The luma plane as a baseline JPEG."""

import io
from functools import cache

import numpy as np
from PIL import Image, JpegImagePlugin

from pysmoe.errors import DecodeError
from pysmoe.picture.arrays import Array

MAX_SIDE = 65500
# Qualities step by whole numbers, which is too coarse at the low end to fill a budget. So the
# standard table is scaled in finer steps, from all ones to all 255.
LOG_SCALES = range(-160, 120)
STEPS_PER_OCTAVE = 24


@cache
def _standard_table() -> Array:
    file = io.BytesIO()
    Image.new("L", (8, 8)).save(file, "JPEG", quality=50)
    file.seek(0)
    return np.array(JpegImagePlugin.JpegImageFile(file).quantization[0])


def encode(luma: Array, log_scale: int) -> bytes:
    if max(luma.shape) > MAX_SIDE:
        raise ValueError(
            f"image has shape {luma.shape}; method 'chroma' takes sides up to {MAX_SIDE}"
        )
    table = np.rint(_standard_table() * 2 ** (log_scale / STEPS_PER_OCTAVE)).clip(1, 255)
    file = io.BytesIO()
    Image.fromarray(luma).save(file, "JPEG", qtables=[table.astype(int).tolist()], optimize=True)
    return file.getvalue()


def decode(data: bytes, width: int, height: int) -> Array:
    try:
        image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
        # A baseline JPEG has one scan, and two bits for each block at least: that bounds its work.
        baseline = (
            image.mode == "L"
            and not image.info.get("progressive")
            and len(data) >= width * height // 256
        )
        if baseline and image.size == (width, height):
            return np.asarray(image)
    except MemoryError:
        raise
    except Exception as error:  # Pillow's parsers raise many kinds
        raise DecodeError(f"the stream's JPEG is corrupt: {error}") from None
    raise DecodeError(f"the stream's JPEG is not a grey baseline picture of {width} x {height}")
