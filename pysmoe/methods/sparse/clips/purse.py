"""Handing a clip's budget out to its backdrops and its groups."""

from dataclasses import dataclass

from pysmoe.stream import container

LEAST_GROUP_BYTES = 13  # enough for its first byte, its size, and its smallest payload


@dataclass
class Purse:
    """Each part gets its share of what is left, so later ones have what earlier ones didn't spend.

    Without a budget, `left` is None, and so is each part's share.
    """

    left: int | None
    groups_left: int
    expected: float  # the bytes of all parts that have had no share yet
    for_paths: int = 0  # of what is left, for those of the take in hand

    def _spare(self) -> int:
        assert self.left is not None
        return self.left - self.for_paths - LEAST_GROUP_BYTES * self.groups_left

    def _share_of(self, expected: float) -> int:
        share = int(self._spare() * expected / max(self.expected, expected))
        self.expected -= expected
        return share

    def for_backdrop(self, expected: float, paths: int) -> int | None:
        """First sets aside the bytes of its groups' paths. If they are not there, it gets none."""
        if self.left is None:
            return None
        self.for_paths = min(paths, self._spare())
        self.left -= (share := self._share_of(expected))
        return share and share - len(container.varint(share))

    def for_group(self, expected: float, path: int) -> int | None:
        self.groups_left -= 1
        if self.left is None:
            return None
        self.for_paths -= (path := min(path, self.for_paths))
        self.left -= LEAST_GROUP_BYTES + path
        self.left -= (share := self._share_of(expected) if self.groups_left else self.left)
        size = LEAST_GROUP_BYTES + path + share
        # A byte starts each group, and all but the last have their size too.
        return size - 1 - (len(container.varint(size)) if self.groups_left else 0)

    def give_back(self, budget: int | None, part: bytes) -> None:
        if self.left is not None and budget is not None:
            self.left += budget - len(part)
