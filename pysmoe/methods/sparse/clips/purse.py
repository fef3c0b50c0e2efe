"""Handing a clip's budget out to its backdrops and its groups."""

from dataclasses import dataclass

from pysmoe.stream import container

LEAST_GROUP_BYTES = 13  # enough for its first byte, its size, and its smallest payload


@dataclass
class Purse:
    """Each part gets its share of what is left, so later ones have what earlier ones didn't spend.

    Without a budget, every part's is None.
    """

    left: int | None
    groups_left: int
    expected: float  # the bytes of all parts that have had no share yet

    def _take(self, expected: float, least: int) -> int | None:
        if self.left is None:
            return None
        spare = self.left - LEAST_GROUP_BYTES * self.groups_left
        is_last = least and self.groups_left == 1
        share = least + (spare if is_last else int(spare * expected / max(self.expected, expected)))
        self.left, self.expected = self.left - share, self.expected - expected
        return share

    def for_backdrop(self, expected: float) -> int | None:
        share = self._take(expected, 0)
        return share and share - len(container.varint(share))

    def for_group(self, expected: float) -> int | None:
        share = self._take(expected, LEAST_GROUP_BYTES)
        self.groups_left -= 1
        # A byte starts each group, and all but the last have their size too.
        return share and share - 1 - (len(container.varint(share)) if self.groups_left else 0)

    def give_back(self, budget: int | None, part: bytes) -> None:
        if self.left is not None and budget is not None:
            self.left += budget - len(part)
