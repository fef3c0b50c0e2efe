"""Payloads with detail. The kernels are fitted to a reduced picture, which is its thumbnail too."""

import math
from typing import NamedTuple

import numpy as np

from pysmoe._core import detail as core
from pysmoe._core.job import Job
from pysmoe._core.writer import WithDetail
from pysmoe.control.options import Options
from pysmoe.methods.ams.revised import picture
from pysmoe.methods.ams.search import planes
from pysmoe.methods.ams.search.blocks import Wish
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import reduce
from pysmoe.picture.grid import Grid
from pysmoe.picture.units import GREY_LEVELS, PLAIN_BYTES
from pysmoe.stream.container import Header

REDUCED_SIDE = 128
KERNELS_LAM = 256
LEAST_KERNELS_LAM = 0.1
ROUGH_ERROR = 0.04
KERNELS_TIME = 0.05
LOOKS = {"psnr": (1.0, 0, 1.0), "perceptual": (0.35, 3, 2.0)}


class Kernels(NamedTuple):
    """As a decoder has them."""

    payload: bytes
    shift: int
    picture: picture.RevisedPicture
    errors: list[float]  # mean squared, of their picture halved 0, 1, 2 ... more times


class DetailWish(NamedTuple):
    """As in csrc/detail/search/encode.h."""

    lam: float
    effort: int
    shift: int
    rough: int = core.NEVER_ROUGH
    weights: Array | None = None
    chroma_weight: float = 1
    ramp: int = 0
    tile_side: int = 0


def shift_for(pixels: Array) -> int:
    halvings = math.ceil(math.log2(math.sqrt(pixels[..., 0].size * 1.5) / REDUCED_SIDE))
    return min(max(halvings, 0), core.SHIFTS - 1)


def fit_kernels(pixels: Array, lam: float, shift: int, options: Options, job: Job) -> Kernels:
    """`lam` is for the reduced picture."""
    reduced = reduce(pixels, shift)
    hue = planes.main_hue(reduced, max(planes.HUE_HALVINGS - shift, 0))
    payload = planes.encode(reduced, Wish(lam, lam, 1, options.seed), job, hue)
    height, width, channels = reduced.shape
    with job.part(1, 1):
        read = picture.read(payload, Header(0, 1, width, height, channels), job)
        missed = read.render(Grid.whole(width, height), job).to_rgb() - reduced
    errors = [float(np.mean(reduce(missed, more) ** 2)) for more in range(3)]
    return Kernels(payload, shift, read, errors)


def wish_for(kernels: Kernels, lam: float, options: Options) -> DetailWish:
    share, ramp, chroma_weight = LOOKS[options.tune]
    good = [more for more, error in enumerate(kernels.errors) if error <= ROUGH_ERROR * lam]
    rough = min(good, default=core.NEVER_ROUGH)
    return DetailWish(
        share * lam, options.effort, kernels.shift, rough, options.weights, chroma_weight, ramp
    )


def encode(
    pixels: Array, kernels: Kernels, wish: DetailWish, job: Job, **training: object
) -> bytes:
    units = PLAIN_BYTES if pixels.dtype == np.uint8 else GREY_LEVELS
    source = kernels.picture.source()
    return WithDetail(core.encode(pixels, units, source, kernels.payload, wish, job, **training))


def kernels_for(pixels: Array, lam: float, options: Options, job: Job) -> Kernels:
    shift = shift_for(pixels)
    return fit_kernels(
        pixels, lam * max(KERNELS_LAM / 4**shift, LEAST_KERNELS_LAM), shift, options, job
    )
