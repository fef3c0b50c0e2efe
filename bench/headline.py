"""Draw the README's picture: python bench/headline.py docs/comparison.webp"""

import sys

from looks import ssimulacra2
from rivals import RIVALS
from skimage.data import astronaut

import pysmoe
from pysmoe.cli.compare import draw_panels

BYTES = 4500


def main(output: str) -> None:
    original, panels = astronaut(), {}
    # AVIF takes its best setting near that size, and we take its bytes.
    theirs = (code(original) for code in RIVALS["AVIF for looks"])
    size, avif = max(
        (coded for coded in theirs if coded[0] <= BYTES), key=lambda c: ssimulacra2(original, c[1])
    )
    data = pysmoe.encode(original, method="sparse", tune="perceptual", max_bytes=size)
    for name, length, seen in ("pysmoe", len(data), pysmoe.decode(data)), ("AVIF", size, avif):
        panels[f"{name}: {length} bytes, SSIMULACRA2 {ssimulacra2(original, seen):.0f}"] = seen
    draw_panels({"original": original, **panels}).save(output, lossless=True)


if __name__ == "__main__":
    main(sys.argv[1])
