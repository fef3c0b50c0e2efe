"""The optional BM3D filter after decoding (Liu 2021, section 5.3)."""

import numpy as np

from pysmoe.errors import import_extra
from pysmoe.picture.colour import Planes, luma_chroma

SIGMAS = (15, 20, 20)  # for Y, Cb and Cr
LEAST_SIDE = 16  # BM3D needs room for its 8 x 8 patches


def bm3d(planes: Planes, threads: int) -> Planes:
    library = import_extra("bm3d", "bm3d", 'postfilter="bm3d"')
    profile = library.BM3DProfile()
    profile.num_threads = threads
    channels, height, width = planes.values.shape
    space = luma_chroma(channels)
    values = space.split(planes.to_rgb())
    margins = [(0, max(LEAST_SIDE - side, 0)) for side in (height, width)]
    for plane, sigma in zip(values, SIGMAS, strict=False):
        filtered = library.bm3d(np.pad(plane / 255, margins, mode="edge"), sigma / 255, profile)
        plane[...] = 255 * filtered[:height, :width]
    return Planes(values, space)
