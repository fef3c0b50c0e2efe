"""Packets in files: one to a file, many in a row, or as lines of text."""

import base64
import re
from collections.abc import Sequence

from pysmoe._core.packets import GREATEST_SIZE, HEADER_BYTES, LEAST_SIZE
from pysmoe.files.packet_logs import as_text, words_in
from pysmoe.packets.sorting import label_of

CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x1f]")
# A tenth of a packet's bytes are control codes, and a serial port's log may have a few.
MOST_CONTROL_SHARE = 0.05
STUDIED_BYTES = 4 * GREATEST_SIZE  # at the start of a row, to find the size of its packets


def as_lines(packets: Sequence[bytes]) -> bytes:
    """Base64url without padding, as for placeholders."""
    return b"".join(base64.urlsafe_b64encode(packet).rstrip(b"=") + b"\n" for packet in packets)


def _count_related(data: bytes, size: int) -> int:
    """Of the pieces of this size, those whose header differs from another's in its number alone.

    Unless they are most of the pieces, they are taken for chance, and the count is 0.
    """
    starts = range(0, len(data), size)
    pictures: dict[bytes, list[int]] = {}
    for start in starts:
        pictures.setdefault(data[start + 1 : start + HEADER_BYTES], []).append(data[start])
    related = sum(len(own) for name, own in pictures.items() if any(name) and len(set(own)) > 1)
    return related if 2 * related > len(starts) else 0


def _from_a_row(data: bytes) -> list[bytes]:
    """Nothing tells the size of the packets but that their headers recur."""
    start = data[:STUDIED_BYTES]
    sizes = range(LEAST_SIZE, min(len(data) - HEADER_BYTES, GREATEST_SIZE) + 1)
    related, size = max(((_count_related(start, size), size) for size in sizes), default=(0, 0))
    return [data[at : at + size] for at in range(0, len(data), size)] if related else [data]


def _from_a_word(word: bytes) -> list[bytes]:
    """It may be the dump of a whole row."""
    label = label_of(word)
    return _from_a_row(word) if label[0] and label in word[LEAST_SIZE:] else [word]


def packets_in(data: bytes) -> list[bytes]:
    """All that may be packets in a file's bytes, whichever of the forms it has."""
    text = as_text(data)
    found = [packet for word in words_in(text) for packet in _from_a_word(word)]
    has_few_controls = len(CONTROL_CODE.findall(text)) <= MOST_CONTROL_SHARE * len(text)
    if has_few_controls and (found or "\N{REPLACEMENT CHARACTER}" not in text):
        return found
    # A log may have binary noise, and packets may carry something that reads as a word.
    return found + _from_a_row(data)
