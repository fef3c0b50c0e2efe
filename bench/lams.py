"""What each lam of the default call gives, and the JPEG that looks about the same.

python bench/lams.py PICTURE...

Looks are judged by SSIMULACRA2. The JPEG is Pillow's, with no option but `optimize` and the
quality. A cell has the median of the pictures, and in brackets their range.
"""

import sys

import numpy as np
from looks import ssimulacra2
from PIL import Image
from rivals import by_pillow

import pysmoe
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

LAMS, TUNES = (1, 3, 10, 30, 100, 300, 1000), ("psnr", "perceptual")
QUALITIES = 1, 3, 5, 8, 12, 18, 25, 35, 50, 65, 78, 87, 93, 97, 100


def jpeg_curve(picture: Array) -> Array:
    """Rows of scores and of sizes, for QUALITIES."""
    points = []
    for quality in QUALITIES:
        size, decoded = by_pillow("JPEG", quality, picture)
        points.append((ssimulacra2(picture, decoded), size))
    return np.transpose(points)


def measure(picture: Array, curve: Array, lam: float, tune: str) -> tuple[float, ...]:
    """Bits a pixel, dB, the JPEG's quality, and our bytes over the JPEG's."""
    decoded = pysmoe.decode(data := pysmoe.encode(picture, lam, tune=tune))
    scores, sizes = curve
    quality = np.interp(ssimulacra2(picture, decoded), np.maximum.accumulate(scores), QUALITIES)
    share = len(data) / np.interp(quality, QUALITIES, sizes)
    return 8 * len(data) / picture[..., 0].size, psnr(picture, decoded), quality, share


def with_range(values: Array) -> str:
    return f"{np.median(values):.0f} ({values.min():.0f} to {values.max():.0f})"


def main(paths: list[str]) -> None:
    pictures = [np.asarray(Image.open(path).convert("RGB")) for path in paths]
    pairs = [(picture, jpeg_curve(picture)) for picture in pictures]
    for tune in TUNES:
        print(f"| lam, {tune} | bits a pixel | dB | JPEG quality | bytes over that JPEG's |")
        for lam in LAMS:
            rates, decibels, qualities, shares = np.transpose(
                [measure(*pair, lam, tune) for pair in pairs]
            )
            print(
                f"| {lam} | {np.median(rates):.2f} | {with_range(decibels)} "
                f"| {with_range(qualities)} | {np.median(shares):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
