"""The headers of revision 1. All the numbers here are the format's."""

import math
from typing import NamedTuple

import numpy as np

from pysmoe._core import revised as core
from pysmoe._core.coder import Coder
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, ColourSpace

MID_GREY = 128
STEP_INDICES, STEPS_PER_OCTAVE = 112, 8
# By a plane's softness and a block's level: the pixels over which it fades into its neighbours.
RAMPS = (
    (1, 1, 1, 1, 1, 1, 1),
    (1, 1, 1, 1, 2, 2, 2),
    (1, 1, 1, 2, 2, 3, 4),
    (1, 1, 2, 2, 3, 4, 6),
    (1, 1, 2, 3, 4, 6, 8),
    (1, 2, 3, 4, 6, 8, 12),
    (1, 2, 4, 6, 8, 12, 16),
    (2, 2, 4, 8, 12, 16, 16),
)
HUES = 16  # in a half turn


def step_of(index: int) -> int:
    """That of one pixel's mean, in 1 / UNIT."""
    octave, within = divmod(index, STEPS_PER_OCTAVE)
    return (STEPS_PER_OCTAVE + within) * core.UNIT // 32 << octave


class PlaneHeader(NamedTuple):
    halved: bool  # as in 4:2:0
    step_index: int
    softness: int

    def plane(self, height: int, width: int) -> core.Plane:
        """`height` and `width` are the picture's."""
        if self.halved:
            height, width = (height + 1) // 2, (width + 1) // 2
        return core.Plane(width, height, step_of(self.step_index), RAMPS[self.softness])


def code_header(coder: Coder, chroma: bool, header: PlaneHeader | None = None) -> PlaneHeader:
    """Write a header, or read one."""
    halved, step_index, softness = header or (False, 0, 0)
    return PlaneHeader(
        chroma and bool(coder.uniform(2, halved)),
        coder.uniform(STEP_INDICES, step_index),
        coder.uniform(len(RAMPS), softness),
    )


def colour_space(channels: int, hue: int) -> ColourSpace:
    """Orthogonal planes about 0, so that their errors add up. The first chroma lies along `hue`."""
    if channels == 1:
        return CENTRED[1]
    # Rounded, so that every machine has the same.
    cosine, sine = (round(4096 * f(math.pi * hue / HUES)) / 4096 for f in (math.cos, math.sin))

    def turned(rows: Array) -> Array:
        grey, first, second, *rest = rows
        return np.array(
            [grey, cosine * first + sine * second, cosine * second - sine * first, *rest]
        )

    return ColourSpace(turned(CENTRED[3].from_rgb), turned(CENTRED[3].to_rgb.T).T)
