"""SSIMULACRA2, by the package of that name. Higher is better, and 100 is the original."""

import io

from PIL import Image
from ssimulacra2 import compute_ssimulacra2

from pysmoe.picture.arrays import Array


def ssimulacra2(original: Array, decoded: Array) -> float:
    files = io.BytesIO(), io.BytesIO()
    for picture, file in zip((original, decoded), files, strict=True):
        Image.fromarray(picture).save(file, "PPM")
    return float(compute_ssimulacra2(*files))
