"""Curves of the standard codecs, without their containers, and bytes at equal quality."""

import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import numpy as np
from PIL import Image

from pysmoe.cli.peers import PEERS, decode_rgb
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import YCBCR, Planes

Coded = tuple[int, Array]
WEBP_CONTAINER, TEMPORAL_DELIMITER = 20, 2


_AVIF = PEERS["AVIF"]
_FOR_LOOKS = {"subsampling": "4:2:0", "advanced": {"tune": "iq"}}
TUNED = PEERS | {"AVIF for looks": _AVIF._replace(options=lambda q: _AVIF.options(q) | _FOR_LOOKS)}


def by_pillow(name: str, quality: float, picture: Array, shrink: int = 1) -> Coded:
    """At the lowest rates, AVIF does best on a smaller picture that is enlarged afterwards."""
    whole, lanczos = Image.fromarray(picture), Image.Resampling.LANCZOS
    small = whole.resize((max(whole.width // shrink, 1), max(whole.height // shrink, 1)), lanczos)
    data = TUNED[name].encode(np.asarray(small), quality)
    container = data.index(b"mdat") + 4 if "AVIF" in name else WEBP_CONTAINER * (name == "WebP")
    enlarged = Image.fromarray(decode_rgb(data)).resize(whole.size, lanczos)
    return len(data) - container, np.asarray(enlarged)


def by_x265(qp: int, pictures: Array) -> Coded:
    """One picture, or several after one intra picture: 4:4:4, preset slower, tuned for PSNR."""
    height, width = pictures.shape[-3:-1]
    encoder, decoder = av.CodecContext.create("libx265", "w"), av.CodecContext.create("hevc", "r")
    encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv444p"
    encoder.time_base = Fraction(1, 30)
    settings = f"qp={qp}:keyint=-1:scenecut=0:info=0:log-level=none"
    encoder.options = {"preset": "slower", "tune": "psnr", "x265-params": settings}
    packets = []
    for time, picture in enumerate(pictures.reshape(-1, height, width, 3)):
        frame = av.VideoFrame.from_ndarray(to_bytes(YCBCR.split(picture)), "yuv444p")
        frame.pts = time
        packets += encoder.encode(frame)
    packets += encoder.encode(None)
    frames = (frame for packet in [*packets, None] for frame in decoder.decode(packet))
    decoded = [to_bytes(Planes(frame.to_ndarray(), YCBCR).to_rgb()) for frame in frames]
    return sum(packet.size for packet in packets), np.reshape(decoded, pictures.shape)


def by_libaom(level: int, frames: Array) -> Coded:
    """AV1 after one intra picture: 4:4:4, two passes at speed 3. It needs aomenc and aomdec."""
    count, height, width, _ = frames.shape
    settings = {
        "width": width, "height": height, "profile": 1, "passes": 2, "cpu-used": 3, "threads": 1,
        "tune": "psnr", "end-usage": "q", "cq-level": level, "kf-max-dist": 9999,
    }  # fmt: skip
    flags = [f"--{name}={value}" for name, value in settings.items()]
    with tempfile.TemporaryDirectory() as folder:
        raw, coded = Path(folder, "frames.yuv"), Path(folder, "frames.obu")
        raw.write_bytes(np.array([to_bytes(YCBCR.split(frame)) for frame in frames]).tobytes())
        subprocess.run(["aomenc", "--i444", "--obu", "-q", *flags, "-o", coded, raw], check=True)
        subprocess.run(["aomdec", "--rawvideo", "-o", raw, coded], check=True)
        planes = np.fromfile(raw, np.uint8).reshape(count, 3, height, width)
        size = coded.stat().st_size - TEMPORAL_DELIMITER * count
    return size, np.array([to_bytes(Planes(frame, YCBCR).to_rgb()) for frame in planes])


def to_bytes(values: Array) -> Array:
    return np.rint(values).clip(0, 255).astype(np.uint8)


def _pillow(name: str, qualities: Iterable[float], shrink: int = 1) -> list[Callable[..., Coded]]:
    return [partial(by_pillow, name, quality, shrink=shrink) for quality in qualities]


RIVALS = {
    "JPEG": _pillow("JPEG", (1, 3, 5, 8, 12, 20, 30, 50, 70, 85, 95)),
    "JPEG 2000": _pillow("JPEG 2000", (5, 10, 20, 40, 80, 160, 320, 640, 1000, 2000)),
    "WebP": _pillow("WebP", (0, 2, 6, 15, 30, 55, 75, 88, 97)),
    "HEVC": [partial(by_x265, qp) for qp in (51, 48, 45, 42, 38, 34, 30, 25, 20)],
    "AVIF": _pillow("AVIF", (0, 8, 16, 26, 36), shrink=4)
    + _pillow("AVIF", (0, 6, 13, 21, 30, 40), shrink=2)
    + _pillow("AVIF", (0, 5, 12, 20, 30, 42, 56, 70, 84)),
    "AVIF for looks": _pillow("AVIF for looks", (15, 35), shrink=4)
    + _pillow("AVIF for looks", (8, 22, 36, 50), shrink=2)
    + _pillow("AVIF for looks", (10, 22, 34, 46, 60)),
}


def frontier(points: Sequence[tuple[float, float]]) -> Array:
    """Of (bytes, quality), those that no smaller one equals. Rows of bytes and of qualities."""
    sizes, qualities = np.array(sorted(points)).T
    return np.array([sizes, qualities])[
        :, np.diff(np.maximum.accumulate(qualities), prepend=-np.inf) > 0
    ]


def size_for(points: Sequence[tuple[float, float]], quality: float) -> float:
    """Interpolated in log size. NaN beyond the curve's ends."""
    sizes, qualities = frontier(points)
    return float(np.exp(np.interp(quality, qualities, np.log(sizes), np.nan, np.nan)))
