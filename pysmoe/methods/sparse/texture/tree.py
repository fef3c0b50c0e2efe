"""A regression tree over the kernels' traits, grown by its best split first."""

from collections.abc import Iterator

import numpy as np

from pysmoe._core.texture import GRADES
from pysmoe.picture.arrays import Array


class Branch:
    """Some kernels, with the split that would lower the weighted variance of their values most."""

    def __init__(self, members: Array, grades: Array, moments: Array) -> None:
        """`moments` has a row for each kernel: its mass, then its mass times each value."""
        self.members, self._grades, self._moments = members, grades, moments
        self.halves: tuple[Branch, ...] = ()
        traits = grades.shape[1]
        bins = (grades[members] + GRADES * np.arange(traits)).ravel()
        counts = [np.bincount(bins, m.repeat(traits), traits * GRADES) for m in moments[members].T]
        below = np.reshape(counts, (-1, traits, GRADES)).cumsum(axis=-1)
        above = below[..., -1:] - below
        explained = np.add(*((side[1:] ** 2).sum(0) / (side[0] + 1e-9) for side in (below, above)))
        gains = np.where((below[0] > 1e-3) & (above[0] > 1e-3), explained - explained[0, -1], 0)
        self.trait, self.threshold = divmod(int(gains.argmax()), GRADES)
        self.gain = float(gains.max())

    def split(self) -> None:
        above = self._grades[self.members, self.trait] > self.threshold
        self.halves = tuple(
            Branch(self.members[side], self._grades, self._moments) for side in (~above, above)
        )

    def depth_first(self) -> Iterator["Branch"]:
        yield self
        for half in self.halves:
            yield from half.depth_first()


def grow(root: Branch, most_splits: int, least_gain: float) -> list[Branch]:
    """Returns the branches that were split, in turn. Undoing the last ones prunes the tree."""
    leaves, splits = [root], list[Branch]()
    while (
        len(splits) < most_splits and (best := max(leaves, key=lambda b: b.gain)).gain > least_gain
    ):
        best.split()
        leaves.remove(best)
        leaves += best.halves
        splits.append(best)
    return splits
