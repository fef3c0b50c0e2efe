"""How a method's reader picks what belongs to a payload's revision."""

from collections.abc import Mapping
from typing import TypeVar

from pysmoe.stream.container import needs_upgrade

T = TypeVar("T")


def for_revision(method: str, revision: int, known: Mapping[int, T]) -> T:
    """A revision's entry among a method's tables or readers. Any other is a DecodeError."""
    if revision not in known:
        raise needs_upgrade(f"revision {revision} of method {method!r}")
    return known[revision]
