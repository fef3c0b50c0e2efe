"""The published deblocking: each side's border pixel is copied across, and blended in."""

import numpy as np

from pysmoe.arrays import Array
from pysmoe.methods.ams.header import BLOCK_SIZES

CELL = BLOCK_SIZES[0]


def level_map(blocks: Array, height: int, width: int) -> Array:
    """The level of the block over each 16 x 16 cell."""
    levels = np.zeros((-(-height // CELL), -(-width // CELL)), int)
    rows, columns = np.indices(levels.shape)
    for level in range(1, len(BLOCK_SIZES)):
        these = blocks[blocks["level"] == level]
        corners = np.zeros(levels.shape, bool)
        corners[these["y"] // CELL, these["x"] // CELL] = True
        levels[corners[rows >> level << level, columns >> level << level]] = level
    return levels


def _deblock_rows(plane: Array, levels: Array, widths: Array) -> None:
    """Soften the horizontal borders, each side by its own block's width."""
    height, width = plane.shape
    is_border = np.arange(1, len(levels))[:, None] % (1 << levels[1:]) == 0
    above, below = plane[CELL - 1 : height - 1 : CELL].copy(), plane[CELL::CELL].copy()
    for distance in range(widths.max()):
        # The other side's share falls from a half at the border to nothing at the width.
        shares = np.maximum(widths - distance - 0.5, 0) / np.maximum(2 * widths, 1)
        for rows, side_levels, other in (
            (plane[CELL - 1 - distance :: CELL], levels[:-1], below),
            (plane[CELL + distance :: CELL], levels[1:], above),
        ):
            count = min(len(rows), len(other))
            share = (shares[side_levels] * is_border).astype(np.float32).repeat(CELL, axis=1)
            rows[:count] += share[:count, :width] * (other[:count] - rows[:count])


def deblock(plane: Array, blocks: Array, widths: tuple[int, ...]) -> None:
    """Filter a plane (H, W) in place (Liu 2021, section 5.3). `widths` is by level."""
    levels = level_map(blocks, plane.shape[0], plane.shape[1])
    _deblock_rows(plane, levels, np.array(widths))
    _deblock_rows(plane.T, levels.T, np.array(widths))
