"""Small files that are quick to make, and a link that treats packets badly."""

import random
import zlib
from functools import cache

import drawn
from sealing import sealed

import pysmoe

CHAT = ["Good morning, is anybody still listening up there?", "Привет! Как слышно? Приём, приём."]


@cache
def _plain():
    return pysmoe.encode(drawn.scene((8, 8)), method="sparse", max_bytes=30, effort=0)


def file_of(size, seed, name=None):
    """A picture whose padding chunk is random bytes. `name` is that of its packets."""
    plain, padding = _plain(), random.Random(seed).randbytes(size)
    assert not plain[3] & 4, "it has chunks already"
    length = bytes([size & 127 | 128, size >> 7 & 127 | 128, size >> 14])
    start = plain[:3] + bytes([plain[3] | 4]) + plain[4:6] + b"\x08" + length + padding[2:]
    state, payload = zlib.crc32(start), plain[6:-4]
    for pair in (number.to_bytes(2) for number in range(2**16)):
        if name is None or zlib.crc32(pair + payload, state) % 2**16 == name:
            return sealed(start + pair + payload)
    return file_of(size, f"{seed} again", name)


def flipped(packet, place, bits=1):
    return packet[:place] + bytes([packet[place] ^ bits]) + packet[place + 1 :]


class Air:
    """It loses a third, and repeats, delays, damages, pads and adds to the rest."""

    def __init__(self, seed):
        self.random, self.late = random.Random(seed), []

    def _damaged(self, message):
        place = self.random.randrange(len(message))
        return self.random.choice(
            [
                flipped(message, place, 1 << self.random.randrange(8)),
                message[:place] + self.random.randbytes(len(message) - place),
                message[:place],
            ]
        )

    def carry(self, messages):
        chance, heard = self.random.random, []
        for message in messages:
            if chance() < 0.1:
                heard += self.random.choice(
                    [[self.random.choice(CHAT).encode()], [self.random.randbytes(60)]]
                )
            if self.late and chance() < 0.1:
                heard.append(self.late.pop(self.random.randrange(len(self.late))))
            if chance() < 0.1:
                self.late.append(message)
            if chance() >= 1 / 3:
                copy = self._damaged(message) if chance() < 0.05 else message
                heard += [
                    copy + self.random.randbytes(2) if chance() < 0.1 else copy
                ] * self.random.choice([1, 1, 2])
        return heard
