"""Which of the things in a log are pictures. Any long word passes for one packet."""

import base64
from collections import Counter
from typing import NamedTuple

from pysmoe import packets
from pysmoe._core.packets import HEADER_BYTES, LEAST_SIZE, Joined

# Among so many stray words, two may share a label by chance.
MANY_WORDS = 300
# A word on its own is believed only if it is much like a packet, and unlike all else in the log.
MOST_PARTS_FOR_ONE = 40
MOST_ODD_WORDS = 3
KEY_BYTES = 32  # of SHA-256, and of most keys
# Of the letters in base64 of coded bytes, 41% are small ones, and as many are capitals.
LEAST_SHARE, MOST_SHARE = 0.15, 0.65


class Picture(NamedTuple):
    packets: list[bytes]
    data: bytes  # its sound layers, which may be none
    needed: int

    @property
    def is_damaged(self) -> bool:
        """It has as many packets as it needs, and yet is not whole."""
        return self.needed > 0 and len({packet[0] for packet in self.packets}) >= self.packets[0][1]


def _count_distinct(own: list[bytes]) -> int:
    """How many of one label's words differ as real packets do: in number and in body.

    File names such as 1_camera and 2_camera share a label and differ in number, but not in body.
    """
    coded = [*filter(_looks_coded, own)]
    bodies = {packet[HEADER_BYTES : 3 * HEADER_BYTES] for packet in coded}
    return min(len({packet[0] for packet in coded}), len(bodies))


def _looks_coded(word: bytes) -> bool:
    """Whether its start is as random as coded bytes. A line of dashes, a path or a name is not."""
    letters = base64.b64encode(word[:LEAST_SIZE]).decode()
    shares = (sum(map(case, letters)) / len(letters) for case in (str.islower, str.isupper))
    return all(LEAST_SHARE < share < MOST_SHARE for share in shares)


def _likely_packet(strays: list[Picture]) -> list[Picture]:
    """The one word, if any, that is more likely a picture's only packet than not."""
    coded = [
        (max(stray.packets, key=len), stray) for stray in strays if _looks_coded(stray.packets[0])
    ]
    # A log with hashes or keys has many of one length, so a length that recurs rules a word out.
    lengths = Counter(len(word) for word, _ in coded)
    odd = [
        (word, stray) for word, stray in coded if lengths[len(word)] == 1 and len(word) != KEY_BYTES
    ]
    # A sender seldom makes more repair packets than there are parts, so the number is low.
    likely = [
        stray
        for (number, count, *_), stray in odd
        if number < 2 * count + 4 and count <= MOST_PARTS_FOR_ONE
    ]
    return likely if len(likely) == 1 and len(odd) <= MOST_ODD_WORDS else []


def _promise(picture: Picture) -> tuple[bool, bool, int]:
    return not picture.needed, bool(picture.data), len(set(picture.packets))


def pictures_among(words: list[bytes]) -> list[Picture]:
    """From the most complete."""
    heaps = [(own, Joined(own)) for own in packets.split(words)]
    candidates = [Picture(own, joined.data, joined.needed) for own, joined in heaps]
    least = 2 if len(candidates) < MANY_WORDS else 3
    sure = [each for each in candidates if each.data or _count_distinct(each.packets) >= least]
    return sorted(sure, key=_promise, reverse=True) or _likely_packet(candidates)
