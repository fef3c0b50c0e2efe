"""The standard codecs that Pillow writes, each set up for its best PSNR."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from pysmoe.picture.arrays import Array


class Peer(NamedTuple):
    format: str
    options: Callable[[float], dict[str, Any]]  # from a quality
    qualities: range

    def encode(self, picture: Array, quality: float) -> bytes:
        file = io.BytesIO()
        Image.fromarray(picture).save(file, self.format, **self.options(quality))
        return file.getvalue()

    def encode_within(self, picture: Array, size: int) -> bytes:
        """The best file of `size` bytes at most, or else the smallest there is."""
        best, qualities = None, self.qualities
        while qualities:
            middle = len(qualities) // 2
            data = self.encode(picture, qualities[middle])
            if len(data) <= size:
                best, qualities = data, qualities[middle + 1 :]
            else:
                qualities = qualities[:middle]
        return best or data


def decode_rgb(data: bytes) -> Array:
    with Image.open(io.BytesIO(data)) as image:
        return np.asarray(image.convert("RGB"))


def _jpeg_2000(millibits_per_pixel: float) -> dict[str, Any]:
    return {
        "quality_layers": [24_000 / millibits_per_pixel],
        "irreversible": True,
        "mct": 1,
        "no_jp2": True,
    }


def _avif(quality: float) -> dict[str, Any]:
    return {
        "quality": int(quality),
        "speed": 2,
        "subsampling": "4:4:4",
        "advanced": {"tune": "psnr"},
    }


PEERS = {
    "JPEG": Peer(
        "JPEG", lambda quality: {"quality": int(quality), "optimize": True}, range(1, 101)
    ),
    "JPEG 2000": Peer("JPEG2000", _jpeg_2000, range(1, 12_000)),
    "WebP": Peer("WEBP", lambda quality: {"quality": quality, "method": 6}, range(101)),
    "AVIF": Peer("AVIF", _avif, range(100)),
}
