"""The format's "Packets"."""

import io
import zlib
from functools import reduce
from operator import xor

from reference.container import varint


def times(a, b):
    return b and (a * (b & 1)) ^ times(a << 1 ^ (0x11D if a & 128 else 0), b >> 1)


def over(a, b):
    return next(q for q in range(256) if times(q, b) == a)


def body_of(number, bodies):
    """From `count` bodies, by their numbers."""

    def factor(i):
        return reduce(times, (over(number ^ j, i ^ j) for j in bodies if j != i), 1)

    factors = [factor(i) for i in bodies]
    return bytes(reduce(xor, map(times, factors, at)) for at in zip(*bodies.values(), strict=False))


def join(packets):
    """The file, or its start. Zeros may follow one in layers. The packets must be sound."""
    count, bodies = packets[0][1], {packet[0]: packet[4:] for packet in packets}
    if len(bodies) >= count:
        basis = dict(list(bodies.items())[:count])
        bodies = {number: body_of(number, basis) for number in range(count)}
    first = io.BytesIO(bodies[0])
    size = varint(first)
    in_a_row = next(n for n in range(256) if n not in bodies)
    parts = b"".join(bodies[n][:size] for n in range(in_a_row))
    if parts[first.tell()] % 4 == 3:
        return b"\x9eS\x11" + parts[first.tell() :]
    length = varint(first) // 4
    return (b"\x9eS" + parts[first.tell() :])[:length]


def request(packets):
    """What a receiver first says of these sound packets, which are too few."""
    numbers, witness = {packet[0] for packet in packets}, packets[-1]
    first = min(set(range(256)) - numbers)
    gaps = sum(1 << i for i in range(40) if first + i < 255 and first + i not in numbers)
    start = bytes([255, *witness[1:4], witness[1] - len(numbers), witness[0]])
    start += check_of(witness[:32]) + bytes([first]) + gaps.to_bytes(5, "little")
    return start + check_of(start)


def check_of(data):
    return zlib.crc32(data).to_bytes(4, "little")[:2]
