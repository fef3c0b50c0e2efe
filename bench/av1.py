"""Light fields (folders of ROW_COLUMN views) and clips against AV1 and x265.

Sizes are at equal RGB PSNR. Both rivals take the views in snake order. We get 0.85 of AV1's
bytes at each of two of its levels. It needs aomenc and aomdec, from Debian's aom-tools.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from PIL import Image
from rivals import by_libaom, by_x265, frontier
from scipy.ndimage import gaussian_filter1d
from sequences import in_snake_order, psnr, read

import pysmoe
from pysmoe.picture.arrays import Array

LEVELS, RATED_LEVELS, QPS = (63, 58, 52, 44, 36), (63, 52), (51, 46, 41, 36, 31)
SHARE = 0.85
SHAKE_FRAMES = 1.2  # over which a hand's shake is smooth
ROLL = 0.15  # in degrees, for each pixel of shake


def size_at(curve: list[tuple[int, float]], quality: float) -> float:
    """Interpolated in log size. Beyond either end, the last stretch goes on."""
    sizes, qualities = frontier(curve)
    end = int(np.clip(np.searchsorted(qualities, quality), 1, len(sizes) - 1))
    line = np.polyfit(qualities[end - 1 : end + 1], np.log(sizes[end - 1 : end + 1]), 1)
    return float(np.exp(np.polyval(line, quality)))


def shaken(frames: Array, pixels: float) -> Array:
    """As if filmed by hand: each frame is shifted by about so many pixels, and rolled a little."""
    noise = np.random.default_rng(0).normal(size=(len(frames), 3))
    path = gaussian_filter1d(noise, SHAKE_FRAMES, axis=0)
    moved = [
        Image.fromarray(frame).rotate(ROLL * roll, Image.Resampling.BICUBIC, translate=(x, y))
        for frame, (x, y, roll) in zip(frames, pixels * path / path.std(), strict=True)
    ]
    border = int(4 * pixels)
    return np.array(moved)[:, border:-border, border:-border]


def report(path: Path, effort: int, crop: list[int] | None, shake: float) -> None:
    left, top, right, bottom = crop or [None] * 4
    pixels = read(path)[..., top:bottom, left:right, :]
    pixels = shaken(pixels, shake) if shake else pixels
    frames = in_snake_order(pixels)
    av1, x265 = (
        [(size, psnr(frames, decoded)) for size, decoded in (rival(n, frames) for n in settings)]
        for rival, settings in ((by_libaom, LEVELS), (by_x265, QPS))
    )
    encode = pysmoe.encode_light_field if path.is_dir() else pysmoe.encode_video
    for level in RATED_LEVELS:
        start = time.perf_counter()
        data = encode(pixels, max_bytes=int(SHARE * av1[LEVELS.index(level)][0]), effort=effort)
        seconds, quality = time.perf_counter() - start, psnr(pixels, pysmoe.decode(data))
        print(
            f"{path.name}, level {level}: {len(data)} bytes, {quality:.2f} dB, {seconds:.0f} s; "
            f"/ AV1 {len(data) / size_at(av1, quality):.2f}, "
            f"/ x265 {len(data) / size_at(x265, quality):.2f}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=Path, nargs="+")
    parser.add_argument("--effort", type=int, default=5)
    parser.add_argument("--crop", type=int, nargs=4, metavar=("LEFT", "TOP", "RIGHT", "BOTTOM"))
    parser.add_argument("--shake", type=float, default=0, help="of a clip, in pixels")
    args = parser.parse_args()
    for given in args.inputs:
        report(given, args.effort, args.crop, args.shake)
