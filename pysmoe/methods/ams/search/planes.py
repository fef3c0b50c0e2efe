"""Efforts 1 to 9: the planes of a picture, with chroma at half size unless J says otherwise."""

import math

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.ams import tree
from pysmoe.methods.ams.revised.header import HUES, colour_space
from pysmoe.methods.ams.revised.plane import RevisedPlane
from pysmoe.methods.ams.search.blocks import Wish, fit_plane
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, reduce

PLANE_SHARES = (0, 0.8, 0.92, 1)  # of the time, in colour
HUE_HALVINGS = 3  # the hue is that of the changes between squares of 8 pixels
# Chroma is fitted at half size first. Mending the error that is left in a square of 2 x 2 pixels
# would take about DETAIL_BITS. If that could lower J by the part LEAST_DETAIL_GAIN, chroma is
# fitted at full size too. Lower values try that in vain more often.
DETAIL_BITS, LEAST_DETAIL_GAIN = 8, 0.02


def main_hue(pixels: Array, halvings: int = HUE_HALVINGS) -> int:
    """The direction along which chroma changes most, so that the other plane has little to say."""
    if pixels.shape[-1] == 1:
        return 0
    chroma = CENTRED[3].split(reduce(pixels, halvings))[1:].astype(float)
    first, second = np.hstack([np.diff(chroma, axis=axis).reshape(2, -1) for axis in (1, 2)])
    doubled = math.atan2(2 * np.sum(first * second), np.sum(first**2 - second**2))
    return round(HUES * doubled / (2 * math.pi)) % HUES


def _fit_chroma(whole: Array, wish: Wish, job: Job) -> RevisedPlane:
    with job.part(0, 0.5):
        halved = fit_plane(whole, True, True, wish, job)
    errors = tree.sum_quarters(halved.squared_errors(whole, job))
    cost = errors.sum(dtype=float) + wish.lam * halved.bits()
    gain = np.maximum(errors - DETAIL_BITS * wish.lam, 0).sum(dtype=float)
    if gain < LEAST_DETAIL_GAIN * cost:
        return halved
    with job.part(0.5, 1):
        full = fit_plane(whole, True, False, wish, job)
    return full if full.error(whole, job) + wish.lam * full.bits() < cost else halved


def fit_picture(
    pixels: Array, wish: Wish, job: Job, hue: int | None = None
) -> tuple[int, list[RevisedPlane]]:
    """The hue, which is found unless it is given, and the planes."""
    channels = pixels.shape[-1]
    hue = main_hue(pixels) if hue is None else hue
    space = colour_space(channels, hue)
    with job.part(0, PLANE_SHARES[1] if channels == 3 else 1):
        planes = [fit_plane(space.plane(pixels, 0), False, False, wish, job)]
    for number in range(1, channels):
        with job.part(*PLANE_SHARES[number : number + 2]):
            planes.append(_fit_chroma(space.plane(pixels, number), wish, job))
    return hue, planes


def encode(pixels: Array, wish: Wish, job: Job, hue: int | None = None) -> bytes:
    hue, planes = fit_picture(pixels, wish, job, hue)
    coder = Coder()
    if len(planes) == 3:
        coder.uniform(HUES, hue)
    for plane in planes:
        plane.write(coder)
    return coder.finish()
