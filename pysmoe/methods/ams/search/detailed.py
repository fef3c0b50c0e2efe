"""Payloads with detail, over kernels that are fitted to a reduced picture.

In a photograph, a bit buys less in kernels than in detail. So there the kernels get one or two
bytes in a hundred: enough to give its shading, and to be a large picture's thumbnail.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from pysmoe._core import detail as core
from pysmoe._core.job import Job
from pysmoe._core.writer import WithDetail
from pysmoe.control.options import GREATEST_LAM, Options
from pysmoe.methods.ams.revised import picture
from pysmoe.methods.ams.search import planes
from pysmoe.methods.ams.search.blocks import Wish
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import reduce
from pysmoe.picture.grid import Axis, Grid
from pysmoe.picture.units import GREY_LEVELS, PLAIN_BYTES, Units
from pysmoe.stream.container import Header

REDUCED_PIXELS = 12_000  # at most, unless the format allows no more halving
KERNELS_LAM = 1024  # times the detail's, for an error that is summed over the whole picture
# A large picture's kernels are finer: this times the detail's lam, in the reduced picture. They
# then make a good thumbnail, for one or two bytes in a hundred.
THUMBNAIL_LAM = 0.07
LEAST_REDUCED_LAM = 4
# The kernels alone make a thumbnail if their mean squared error in it is within this times lam.
# That is 40 dB at the default lam.
ROUGH_ERROR = 0.065
FILTERED_HALVINGS = 2
# A picture is smooth if no more than this share of its neighbours differ by so many grey levels.
ROUGH_SHARE, SMOOTH_STEP = 0.002, 12


class Tune(NamedTuple):
    lam_share: float  # so that a lam gives about the same size with either tune
    ramp: int
    chroma_weight: float


# The perceptual ramp and chroma weight were chosen by SSIMULACRA2 on the training pictures, and
# `training/detail_search.py --looks` fits them. The share of lam was set by judgement.
TUNES = {"psnr": Tune(1, 0, 1), "perceptual": Tune(0.4, 2, 1.4)}


class Kernels(NamedTuple):
    """As a decoder has them."""

    payload: bytes
    shift: int
    picture: picture.RevisedPicture
    # If they are meant as a thumbnail: their mean squared error, shrunk 1, 1.5, 2 ... more times.
    errors: tuple[float, ...] = ()


class DetailWish(NamedTuple):
    """As in csrc/detail/search/encode.h."""

    lam: float
    step_lam: float
    effort: int
    shift: int
    rough: int = core.NEVER_ROUGH
    weights: Array | None = None
    chroma_weight: float = 1
    ramp: int = 0
    tile_side: int = 0
    is_smooth: bool = False


def units_of(pixels: Array) -> Units:
    return PLAIN_BYTES if pixels.dtype == np.uint8 else GREY_LEVELS


def read_kernels(payload: bytes, shape: tuple[int, ...], shift: int, job: Job) -> Kernels:
    """`shape` is that of the reduced picture."""
    height, width, channels = shape
    with job.part(1, 1):
        read = picture.read(payload, Header(0, 1, width, height, channels), job)
    return Kernels(payload, shift, read)


def _thumbnail(pixels: Array, shift: int) -> Array:
    """As `reduce`, but with a last step by Lanczos' filter, which lets no stripes through."""
    nearly = reduce(pixels, shift - FILTERED_HALVINGS)
    factor = 1 << FILTERED_HALVINGS
    whole = np.pad(nearly, [(0, -side % factor) for side in nearly.shape[:2]] + [(0, 0)], "edge")
    grid = Grid(*(Axis(side // factor, 0, factor) for side in whole.shape[1::-1]))
    return np.dstack([grid.resample(plane) for plane in np.moveaxis(whole, 2, 0)])


def _shrunk_error(missed: Array, factor: float) -> float:
    counts = [(max(int(side / factor), 1), side) for side in missed.shape[1::-1]]
    grid = Grid(*(Axis(count, 0, side / count) for count, side in counts))
    return float(np.mean([grid.resample(plane) ** 2 for plane in np.moveaxis(missed, 2, 0)]))


def kernels_for(pixels: Array, lam: float, options: Options, job: Job) -> Kernels:
    halvings = math.ceil(math.log(pixels[..., 0].size / REDUCED_PIXELS, 4))
    shift = min(max(halvings, 1), core.SHIFTS - 1)
    is_large = shift == core.SHIFTS - 1
    reduced = (_thumbnail if is_large else reduce)(pixels, shift)
    lam *= THUMBNAIL_LAM if is_large else KERNELS_LAM / 4**shift
    lam = min(max(lam, LEAST_REDUCED_LAM), GREATEST_LAM)
    hue = planes.main_hue(reduced, max(planes.HUE_HALVINGS - shift, 0))
    payload = planes.encode(reduced, Wish(lam, lam, 1, options.seed), job, hue)
    kernels = read_kernels(payload, reduced.shape, shift, job)
    if not is_large:
        return kernels
    with job.part(1, 1):
        missed = kernels.picture.render(Grid.whole(*reduced.shape[1::-1]), job).to_rgb() - reduced
    errors = (_shrunk_error(missed, 1 + rough / 2) for rough in range(core.NEVER_ROUGH))
    return kernels._replace(errors=tuple(errors))


def is_smooth(pixels: Array) -> bool:
    rough = sum(
        np.count_nonzero(np.abs(np.diff(way[::4].astype(np.float32), axis=1)) > SMOOTH_STEP)
        for way in (pixels, pixels.swapaxes(0, 1))
    )
    return bool(rough <= ROUGH_SHARE * pixels.size / 2)


def wish_for(kernels: Kernels, lam: float, step_lam: float, options: Options) -> DetailWish:
    tune = TUNES[options.tune]
    good = [rough for rough, error in enumerate(kernels.errors) if error <= ROUGH_ERROR * lam]
    return DetailWish(
        tune.lam_share * lam,
        tune.lam_share * step_lam,
        options.effort,
        kernels.shift,
        min(good, default=core.NEVER_ROUGH),
        options.weights,
        tune.chroma_weight,
        tune.ramp,
    )


def encode(pixels: Array, kernels: Kernels, wish: DetailWish, job: Job, **more: Any) -> WithDetail:
    source = kernels.picture.source()
    return WithDetail(
        core.encode(pixels, units_of(pixels), source, kernels.payload, wish, job, **more)
    )
