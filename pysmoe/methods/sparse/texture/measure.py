"""How strong, how coarse and which way the texture is, in each cell of a picture."""

from typing import NamedTuple

import numpy as np

from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import blur, halve

# The constants are from training/sparse_looks.py.
GAIN = 1.15  # on the weakest cell about: more looks sharper, and adds more that was not there
# Outlines are no texture. A cell has no more than the weakest of some square of so many about it.
OPENING = 5
# Nor are drawings and text, whose blank paper gives them away: samples that equal their neighbours.
BLANK_STEP, MOST_BLANK = 0.4, 0.2


class Grain(NamedTuple):
    """Each is (rows, columns) of cells."""

    strength: Array  # in the format's unit, twice the root of a deviation in grey levels
    coarse_share: Array  # of the energy
    direction: Array  # complex: the streaks' angle doubled, with a length of 1 if all agree


def _in_cells(plane: Array) -> Array:
    return halve(halve(plane))


def _bands(plane: Array) -> tuple[Array, Array]:
    """All that the noise can stand in for, and its coarser part."""
    smooth = blur(plane, 1)
    smoothest = blur(smooth, 3)
    return plane - smoothest, smooth - smoothest


def _strength(energy: Array) -> Array:
    from scipy.ndimage import grey_opening

    return np.asarray(2 * np.sqrt(GAIN * np.sqrt(grey_opening(energy, OPENING))))


def drawn_cells(luma: Array) -> Array:
    padded = np.pad(luma, 1, mode="edge")
    beside = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    blank = np.logical_and.reduce([np.abs(other - luma) < BLANK_STEP for other in beside])
    return blur(_in_cells(blank.astype(np.float32)), 2) > MOST_BLANK


def own_strength(luma: Array, is_drawn: Array) -> Array:
    """The strength of a picture's texture, if the kernels were to show none of it."""
    return np.where(is_drawn, 0, _strength(_in_cells(_bands(luma)[0] ** 2)))


def missing_grain(luma: Array, rendered: Array) -> Grain:
    band, coarse = _bands(luma - rendered)
    energy = _in_cells(band**2)
    padded = np.pad(blur(band, 1), 1, mode="edge")
    dx, dy = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]
    xx, yy, xy = (blur(_in_cells(product), 1) for product in (dx * dx, dy * dy, dx * dy))
    return Grain(
        np.minimum(_strength(energy), own_strength(luma, drawn_cells(luma))),
        _in_cells(coarse**2) / (energy + 1e-3),
        (yy - xx - 2j * xy) / (xx + yy + 1e-3),
    )
