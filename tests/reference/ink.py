"""The format's "Ink"."""

import numpy as np

from reference.coder import RangeDecoder, clamp, div
from reference.detail_blocks import chance

REACHES = (
    (-1, 0, 1),
    (-1, 1, 1),
    (0, 0, 4),
    (-4, -1, 1),
    (0, 2, 2),
    (-1, 1, 3),
    (-2, 2, 4),
    (-5, 3, 8),
)
FIRST_LOGITS = np.array([0, 12, 17, 20, 22, 24, 26, 27])


class Reader:
    def __init__(self, coder, log_slots):
        self.coder, self.log_slots, self.slots = coder, log_slots, {}
        self.weights = [(4096 * (FIRST_LOGITS - FIRST_LOGITS[:, None])).tolist() for _ in REACHES]
        self.calm = [2**23, 0]

    def bit(self, hashes, node):
        slots, weights = [], []
        for own, table in zip(hashes, self.weights, strict=True):
            mixed = (own + node) * 0x9E3779B1 % 2**32
            slot = self.slots.setdefault(mixed >> 32 - self.log_slots, [0, 0, 0])
            if slot[2] != mixed % 1024:
                slot[:] = 0, 0, mixed % 1024
            slots.append(slot)
            weights.append((table[slot[0]], slot[1]))
        p = chance(sum(row[ones] for row, ones in weights) >> 12)
        b = self.coder.bit(p)
        for slot, (row, ones) in zip(slots, weights, strict=True):
            row[ones] = clamp(row[ones] + div(65536 * b - p, 16), -(2**24), 2**24)
            if slot[b] < 7:
                slot[b] += 1
            elif slot[1 - b] > 2:
                slot[1 - b] -= 1
        return b

    def number(self, columns, x, is_calm, count):
        left = columns.get(x - 1, 0) % 256
        if is_calm and not self.coder.flag(self.calm):
            return left
        hashes = []
        for i, (first, last, rows) in enumerate(REACHES):
            h = i << 32
            for column in range(x + first, x + last + 1):
                h = (
                    (h + (h >> 32) + columns.get(column, 0) % 256**rows)
                    * 0x9E3779B97F4A7C15
                    % 2**64
                )
            hashes.append(h >> 32)
        if not is_calm and not self.bit(hashes, 0):
            return left
        first, end = 0, count
        while end - first > 1:
            middle = (first + end) // 2
            first, end = (middle, end) if self.bit(hashes, middle) else (first, middle)
        return first


def lay_ink(data, planes, matrix):
    """Changes the f32 planes in place."""
    coder, (channels, height, width) = RangeDecoder(data), planes.shape
    reader, count = Reader(coder, 12 + coder.uniform(11)), 2 + coder.uniform(255)
    inks = [None]
    for _ in range(1, count):
        terms = [
            row[:channels] * (np.float32(coder.uniform(256)) - np.float32(128)) for row in matrix
        ]
        inks.append(sum(terms) / np.float32(channels))
    columns, stirred = {}, {}
    for y, x in np.ndindex(height, width):
        number = reader.number(columns, x, stirred.get(x, 0) <= y, count)
        if any(number != columns.get(other, 0) % 256 for other in (x - 1, x)):
            stirred |= dict.fromkeys(range(x - 3, x + 4), y + 4)
        columns[x] = (256 * columns.get(x, 0) + number) % 2**64
        if number:
            planes[:, y, x] = inks[number]
