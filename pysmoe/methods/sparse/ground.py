"""Keeping an even ground clean, in frames whose figures move or jump about on it."""

from typing import NamedTuple

import numpy as np

from pysmoe._core.encoder import depths_in_ground
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED
from pysmoe.picture.units import PLAIN_BYTES

LEAST_CONTRAST = 16  # in grey levels
LEAST_SHARE = 0.5  # of all pixels. Less may be the black bars around a film.
# A pixel's error counts by 1 + (its depth within the ground / DEPTH_UNIT)^4, up to a limit. That is
# far steeper than in a still picture: marks that come and go catch the eye. On made sprites, these
# values keep marks within 6 levels, and steeper ones cost the figures 2 dB or more.
DEPTH_UNIT, MOST_WEIGHT = 1.5, 300


class Ground(NamedTuple):
    background: tuple[int, ...]  # the setting that draws it
    emphasis: Array  # (frames, 2, H, W), as in csrc/sparse/search/annealer.h


def is_faint(planes: Array) -> bool:
    """Whether planes (..., H, W) span so few grey levels that all would pass for ground.

    A deep clip may, and still have much to show.
    """
    return bool(np.ptp(planes, axis=(-2, -1)).max() < LEAST_CONTRAST)


def _find(pixels: Array, planes: Array) -> tuple[tuple[int, ...], Array] | None:
    """The background that draws the ground, and how deep each pixel lies within that."""
    if is_faint(planes):
        return None
    middle = np.rint(pixels[len(pixels) // 2]).astype(np.uint8, order="C")
    if (found := depths_in_ground(middle, PLAIN_BYTES, planes)) is None:
        return None
    _, depths = found
    return None if np.count_nonzero(depths) < LEAST_SHARE * depths.size else found


def hold(pixels: Array, planes: Array, has_backdrop: bool) -> Ground | None:
    """If the frames have a ground, this also takes any faint noise out of it in their planes."""
    if (found := _find(pixels, planes)) is None:
        return None
    background, depths = found
    for plane, level in zip(planes.swapaxes(0, 1), background, strict=False):
        # The ground becomes exactly what will be drawn there. A background has only whole grey
        # levels, but a backdrop can draw the ground's true colour.
        plane[depths > 0] = np.median(plane[depths > 0]) if has_backdrop else level
    roots = np.sqrt(np.minimum(1 + (depths / DEPTH_UNIT) ** 4, MOST_WEIGHT))
    return Ground(background, np.stack([roots, roots], axis=1))


def is_in(pixels: Array) -> bool:
    """Whether frames (T, H, W, C) have a ground."""
    return _find(pixels, np.array([*map(CENTRED[pixels.shape[-1]].split, pixels)])) is not None
