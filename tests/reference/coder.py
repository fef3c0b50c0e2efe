"""The format's "Range coder" and "Probabilities"."""

import math
from itertools import chain, repeat
from pathlib import Path

UNARY = (0, 1, 2, 3, 4, 5)
COLOUR_TABLES = (16, 2 * 6, 8, 16, 16, 16, 16, 16, 16)
SYMBOLS = {  # the rate, the nodes, and each table's rows
    "site": (4, 2, (16, 16, 16, 16, 16 * 8, 16, 16)),
    "form": (3, 6, (16, 16, 8, 16, 16, 16, 16, 2)),
    "angle": (4, 9, (6 * 8, 6 * 8, 16, 16)),
    **{f"colour {plane}": (3, 24, COLOUR_TABLES) for plane in range(3)},
    "span": (6, 5, (1, 16, 16, 16)),
    "motion": (10, 24, (1, 16, 16, 8, 4, 4)),
    "gain": (4, 24, (6, 16, 8, 8, 6)),
    "single": (6, 1, (1, 16)),
    "guess": (10, 24, (16,)),
}


def div(a, b):
    return -(-a // b) if a < 0 else a // b


def clamp(value, low, high):
    return max(low, min(value, high))


class RangeDecoder:
    def __init__(self, data):
        self.bytes = chain(data, bytes(4))
        self.range, self.code = 2**32 - 1, int.from_bytes([next(self.bytes) for _ in range(4)])

    def narrow(self, start, width):
        self.code, self.range = self.code - start, width
        while self.range < 2**24:
            self.code, self.range = self.code * 256 + next(self.bytes), self.range * 256

    def bit(self, p):
        zeros = self.range - (self.range * p >> 16)
        one = self.code >= zeros
        self.narrow(*((zeros, self.range - zeros) if one else (0, zeros)))
        return int(one)

    def uniform(self, n):
        width = self.range // n
        value = self.code // width
        self.narrow(value * width, width)
        return value

    def flag(self, model):
        """The model is a list, which adapts in place."""
        one, seen = model
        b = self.bit(clamp(one >> 8, 16, 65520))
        model[:] = one + div(b * 2**24 - one, seen + 2), min(seen + 1, 1022)
        return b

    def escape(self):
        bits, value = next((n for n in range(24) if not self.uniform(2)), 24), 1
        for _ in range(bits):
            value = 2 * value + self.uniform(2)
        return value - 1


def read_tables(name):
    """The one thing that the specification leaves to files."""
    table = Path(__file__).parents[2] / f"csrc/sparse/format/weights_{name}.inc"
    _, text = table.read_text().split("\n", 1)
    numbers = [int(word) for word in text.replace(",", " ").split()]
    if name:
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        numbers = [n for skipped, gain in pairs for n in [0] * skipped + [gain]]
    weights = chain((32768 * number for number in numbers), repeat(0))
    return {
        name: [[[next(weights) for _ in range(nodes)] for _ in range(rows)] for rows in tables]
        for name, (_, nodes, tables) in SYMBOLS.items()
    }


class Symbol:
    def __init__(self, coder, tables, name, rows):
        self.coder, self.rate = coder, SYMBOLS[name][0]
        self.rows = [table[row] for table, row in zip(tables[name], rows, strict=False)]

    def bit(self, node):
        odds = clamp(sum(row[node] for row in self.rows) >> 15, -511, 511)
        p = round(65536 / (1 + 2 ** (-odds / 32)))
        b = self.coder.bit(p)
        for row in self.rows:
            row[node] += div((65536 * b - p) * self.rate, 16)
        return b

    def classed(self, node, starts, limit):
        starts, i = (*starts, math.inf), 0
        while starts[i + 1] < limit and self.bit(node + i):
            i += 1
        return starts[i] + self.coder.uniform(min(starts[i + 1], limit) - starts[i])

    def near(self, guess, limit):
        if not self.bit(0):
            return guess
        down = guess > 0 if abs(guess) == limit else self.bit(1)
        sign, starts = -1 if down else 1, (0, 1, 2, 3, 4, 6, 8, 12, 18, 28, 48, 128)
        return guess + sign * (1 + self.classed(2 + 11 * down, starts, limit - sign * guess))
