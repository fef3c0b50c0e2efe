"""Light fields (folders of ROW_COLUMN views) and clips against x265, at equal RGB PSNR.

x265 takes the views in snake order, at QP 50, 44 and 38. Each of its points is compared with our
curve through the given rates, which are lams for one view or frame. JPEG 2000 codes the middle
view or frame, whose size stands for each.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from rivals import by_pillow, by_x265, size_for

import pysmoe
from pysmoe.files.light_fields import field_files
from pysmoe.files.video import video_files
from pysmoe.picture.arrays import Array

QPS = 50, 44, 38
JPEG_2000_MILLIBITS = 2, 5, 10, 20, 40, 80, 160, 320, 640


def psnr(original: Array, decoded: Array) -> float:
    pairs = zip(*(a.reshape(-1, *a.shape[-3:]) for a in (original, decoded)), strict=True)
    return float(10 * np.log10(255**2 / np.mean([np.mean((a - 1.0 * b) ** 2) for a, b in pairs])))


def read(path: Path) -> Array:
    """A light field's folder, or a clip in any form that `pysmoe encode` takes."""
    if path.is_dir():
        return field_files.read_folder(path, None, keep_axes=True)[0]
    return np.array([*video_files.read_clip(path).frames])


def in_snake_order(pixels: Array) -> Array:
    if pixels.ndim == 4:
        return pixels
    return np.concatenate([row[:: -1 if n % 2 else 1] for n, row in enumerate(pixels)])


def report(path: Path, args: argparse.Namespace) -> None:
    pixels = read(path)
    snake = in_snake_order(pixels)
    theirs = [(size, psnr(snake, decoded)) for size, decoded in (by_x265(qp, snake) for qp in QPS)]
    centre = snake[len(snake) // 2]
    each_view = [by_pillow("JPEG 2000", rate, centre) for rate in JPEG_2000_MILLIBITS]
    jpeg_2000 = [(len(snake) * size, psnr(centre, decoded)) for size, decoded in each_view]
    encode = pysmoe.encode_light_field if path.is_dir() else pysmoe.encode_video
    for method in args.methods:
        ours = []
        for lam in args.lam:
            start = time.perf_counter()
            data = encode(pixels, lam * len(snake), method=method, effort=args.effort)
            seconds, quality = time.perf_counter() - start, psnr(pixels, pysmoe.decode(data))
            ours.append((len(data), quality))
            print(
                f"{path.name} {method} lam {lam}: {len(data)} bytes, "
                f"{24 * len(data) / pixels.size:.4f} bpp, {quality:.2f} dB, {seconds:.0f} s; "
                f"/ x265 {len(data) / size_for(theirs, quality):.3f}, "
                f"/ JPEG 2000 {len(data) / size_for(jpeg_2000, quality):.3f}"
            )
        for qp, (size, quality) in zip(QPS, theirs, strict=True):
            ratio = size_for(ours, quality) / size
            print(f"  QP {qp}: {size} bytes, {quality:.2f} dB; ours / that {ratio:.3f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=Path, nargs="+")
    parser.add_argument("--methods", nargs="+", default=["sparse", "gmm"])
    parser.add_argument("--lam", type=float, nargs="+", default=[6000, 800, 90])
    parser.add_argument("--effort", type=int, default=5)
    args = parser.parse_args()
    for path in args.inputs:
        report(path, args)


if __name__ == "__main__":
    main()
