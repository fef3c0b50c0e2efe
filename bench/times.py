"""Our times over AVIF's, on one thread, in one run.

python bench/times.py PICTURE...

AVIF is as Pillow writes it with no option but the quality: the least that reaches our PSNR, which
for the fewest bytes is 0. Its thumbnail is Pillow's too. A cell is the pictures' geometric mean.
"""

import io
import sys
import timeit
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PIL import AvifImagePlugin, Image

import pysmoe
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

LEAST_SECONDS = 0.5  # quicker work is repeated, and its best time counts
THUMBNAIL_SHRINK = 6
CASES: dict[str, dict[str, Any]] = {
    "the default call": {},
    "effort=1": {"effort": 1},
    "lam=10": {"lam": 10},
    "detail=False": {"detail": False},
    "sparse in 3,000 bytes": {"method": "sparse", "max_bytes": 3000},
    "sparse, perceptual": {"method": "sparse", "max_bytes": 3000, "tune": "perceptual"},
    "sparse at effort 1": {"method": "sparse", "max_bytes": 3000, "effort": 1},
}


def to_avif(picture: Array, quality: int) -> bytes:
    Image.fromarray(picture).save(file := io.BytesIO(), "AVIF", quality=quality, max_threads=1)
    return file.getvalue()


def from_avif(data: bytes, size: tuple[int, int] | None = None) -> Array:
    image = Image.open(io.BytesIO(data))
    return np.asarray(image.resize(size, reducing_gap=2) if size else image)


def avif_quality_for(picture: Array, decoded: Array) -> int:
    """The least at which AVIF has the PSNR of `decoded`."""
    return bisect_left(
        range(100),
        psnr(picture, decoded),
        key=lambda quality: psnr(picture, from_avif(to_avif(picture, quality))),
    )


def best_seconds(ours: Callable[[], object], theirs: Callable[[], object]) -> Array:
    """The two take turns, so that both feel the machine's load."""
    rounds: list[list[float]] = []
    while np.sum(rounds) < LEAST_SECONDS:
        rounds.append([timeit.timeit(work, number=1) for work in (ours, theirs)])
    return np.min(rounds, axis=0)


def measure(picture: Array, options: dict[str, Any]) -> Array:
    """Rows of ours and AVIF's: the bytes, and the seconds to encode, decode and draw small."""
    encode = partial(pysmoe.encode, picture, threads=1, **options)
    decode = partial(pysmoe.decode, ours := encode(), threads=1)
    theirs = to_avif(picture, quality := avif_quality_for(picture, decode()))
    small = picture.shape[1] // THUMBNAIL_SHRINK, picture.shape[0] // THUMBNAIL_SHRINK
    return np.array(
        [
            (len(ours), len(theirs)),
            best_seconds(encode, partial(to_avif, picture, quality)),
            best_seconds(decode, partial(from_avif, theirs)),
            best_seconds(partial(decode, size=small), partial(from_avif, theirs, small)),
        ]
    )


def main(paths: list[str]) -> None:
    AvifImagePlugin.DEFAULT_MAX_THREADS = 1
    pictures = [np.asarray(Image.open(path).convert("RGB")) for path in paths]
    print("| ours over AVIF's | bytes | to encode | to decode | for a thumbnail |")
    for name, options in CASES.items():
        ours, theirs = np.exp(np.log([measure(p, options) for p in pictures]).mean(axis=0)).T
        size, encoding, decoding, thumbnail = ours / theirs
        print(
            f"| {name} | {size:.2f} | {encoding:.2f} ({ours[1]:.2f} s) "
            f"| {decoding:.1f} ({1000 * ours[2]:.0f} ms) | {thumbnail:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
