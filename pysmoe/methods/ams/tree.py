"""The decision between blocks of 64, 32 and 16 (Liu 2021, algorithm 2)."""

from collections.abc import Callable

import numpy as np

from pysmoe._core.ams import BLOCK_SIZES
from pysmoe.picture.arrays import Array


def _sum_quarters(costs: Array) -> Array:
    padded = np.pad(costs, [(0, length % 2) for length in costs.shape])
    return np.asarray(padded.reshape(-1, 2, padded.shape[1] // 2, 2).sum(axis=(1, 3)))


def choose_blocks(height: int, width: int, fit: Callable[[int, Array], Array]) -> list[Array]:
    """For each level, a mask (rows, columns) of the blocks in the partition of least J.

    `fit(level, ceilings)` gives the J of a level's blocks. It is called from the smallest up,
    and a J above its ceiling need not be exact.
    """
    split = np.full([-(-side // BLOCK_SIZES[0]) for side in (height, width)], np.inf)
    whole = []
    for level in range(len(BLOCK_SIZES)):
        costs = fit(level, split)
        whole.append(costs <= split)
        split = _sum_quarters(np.minimum(costs, split))
    chosen: list[Array] = []
    undecided = np.ones(split.shape, bool)
    for mask in reversed(whole):
        undecided = undecided.repeat(2, 0).repeat(2, 1)[: mask.shape[0], : mask.shape[1]]
        chosen.insert(0, undecided & mask)
        undecided &= ~mask
    return chosen


def gather(chosen: list[Array], by_level: list[Array]) -> Array:
    """The entries of the chosen blocks, from an array for each level in raster order."""
    return np.concatenate([each[mask.ravel()] for each, mask in zip(by_level, chosen, strict=True)])


def coding_order(blocks: Array) -> Array:
    """Indices that put blocks in raster order of their 64 x 64 trees, and Z order within."""
    x, y = blocks["x"], blocks["y"]
    return np.lexsort([axis // size for size in BLOCK_SIZES for axis in (x, y)])
