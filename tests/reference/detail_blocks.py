"""The format's "Detail": a block's prediction, and its coefficients."""

import math
from pathlib import Path

import numpy as np

from reference.coder import clamp

TABLE = Path(__file__).parents[2] / "csrc/detail/format/trained.inc"
NUMBERS = iter(map(int, TABLE.read_text().split("\n", 1)[1].replace(",", " ").split()))
KERNELS, JOINED = 33, 34
SLOPES = 0, 3, 8, 15, 23, 32, 42, 52, 64
GOING_ON = -61, -49, -40, -32, -23, -17, -10, -4, 2, 7, 12, 18


def take(*shape):
    return np.array([next(NUMBERS) for _ in range(math.prod(shape))]).reshape(shape)


def take_layer(inputs, units):
    biases = take(units)
    return biases, take(inputs // 2, units, 2).swapaxes(1, 2).reshape(inputs, units)


LEVELS = take_layer(40, 24), take_layer(24, 16)
RINGS = take_layer(24, 32), take_layer(32, 1)
PRIORS = take(299)
FILTERS = [(take(5, 2, 8), take(48, 6, 2)) for _ in range(2)]


def network(layers, inputs):
    (first_biases, first), (last_biases, last) = layers
    units = np.clip(32 * first_biases + np.array(inputs) @ first >> 4, 0, 32767)
    return (128 * last_biases + units @ last).tolist()


def chance(logit):
    return math.floor(65536 / (1 + 2 ** (-clamp(logit, -192, 192) / 16)) + 0.5)


def basis(n):
    """[frequency][place]"""
    k, i = np.indices((n, n))
    values = 4096 * np.sqrt((1 + (k > 0)) / n) * np.cos(np.pi * (2 * i + 1) * k / (2 * n))
    return np.round(values).astype(int)


def rounded(value, bits):
    return value + (1 << bits >> 1) >> bits


def size_of(amount):
    raised = min(int(amount), 1 << 20) + 4
    bits = raised.bit_length() - 1
    return 16 * (bits - 3) + (16 * raised >> bits)


def octave_of(frequency, n):
    return (8 * frequency >= n) + (4 * frequency >= n) + (2 * frequency >= n)


def softened(line):
    return lambda i: line(i - 1) + 2 * line(i) + line(i + 1) + 2 >> 2


def carried(ahead, beside, slope, w, h):
    def line(i):
        if i >= 0:
            return ahead(i)
        return beside(min(-i * (16384 // -slope) + 128 >> 8, h) if slope < 0 else 0)

    source = softened(line) if w * h >= 32 else line
    out = np.zeros((h, w), int)
    for y, x in np.ndindex(h, w):
        whole, part = divmod((y + 1) * slope, 64)
        first = source(x + 1 + whole)
        out[y, x] = first + (part and rounded((source(x + 2 + whole) - first) * part, 6))
    return out


def joined(borders, kernel_borders, under, limit):
    h, w = under.shape
    lines, lasting = [], 0
    for coded, kernels, n in zip(borders, kernel_borders, (w, h), strict=True):
        gaps = [clamp(coded(i) - kernels(i), -(2**23), 2**23) for i in range(n + 2)]
        lasting += sum(gaps[1:-1]) >> n.bit_length() - 1
        line = softened(softened(lambda i, gaps=gaps: gaps[clamp(i, 0, len(gaps) - 1)]))
        lines.append(np.array([line(i + 1) for i in range(n)]))
    (above, left), lasting = lines, 7 * lasting >> 4
    across, down = (4 * (2 * n - 1 - 2 * np.arange(n)) ** 3 // n**3 for n in (w, h))
    upper = above - lasting - (((above[0] + left[0] >> 1) - lasting) * across >> 5)
    gap = rounded(np.outer(down, upper) + np.outer(left - lasting, across), 5)
    return np.clip(under + lasting + gap, -limit, limit)


def predicted(mode, borders, kernel_borders, under, limit):
    """Borders are the upper and the left one, as functions of the place from the corner."""
    (above, left), (h, w) = borders, under.shape
    if mode == KERNELS:
        return under
    if mode == JOINED:
        return joined(borders, kernel_borders, under, limit)
    turn = mode - 24 if mode >= 16 else 8 - mode
    slope = SLOPES[abs(turn)] * (-1 if turn < 0 else 1)
    return carried(above, left, slope, w, h) if mode >= 16 else carried(left, above, slope, h, w).T


def read_tail(coder, scale):
    scale = max(scale, -32)
    bits = first_bits = max(scale, 0) // 16
    p, tail, run = chance(GOING_ON[(scale - 16 * bits + 32) // 4]), 0, 0
    while coder.bit(p):
        tail, run = tail + (1 << bits), run + 1
        bits += run >= 12
        assert tail < 1 << 22
    for bit in reversed(range(bits)):
        tail += coder.bit(chance(-6 if bit + 1 == first_bits else 0)) << bit
    return tail


class Spectrum:
    """Reads one plane of a block that is `length` by `breadth`, as if it were wide."""

    def __init__(self, coder, length, breadth, ramp, block_inputs, gaps, octaves):
        self.coder, self.length, self.breadth, self.slant = (
            coder,
            length,
            breadth,
            length // breadth,
        )
        self.gaps, self.octaves = gaps, octaves  # each for the rows, then for the columns
        self.at_border = basis(breadth)[:, 0].tolist(), basis(length)[:, 0].tolist()
        self.values, self.sizes = np.zeros((2, breadth, length), int)
        self.traces = {}
        self.state = self.total = self.latest = self.recent = self.power = 0
        self.agreements = [0] * 5
        for r in range(2 * length - self.slant):
            octave = octave_of(r, length)
            inputs = [*block_inputs, size_of(4 * r), 32 * r // length, size_of(self.total >> 3)]
            inputs += [size_of(self.latest >> 1), size_of(self.recent)]
            inputs += [octaves[0][octave][i] + octaves[1][octave][i] >> 1 for i in range(2)]
            inputs.append(32 * (self.state > 0))
            if (not r or self.latest) and not coder.bit(chance(network(RINGS, inputs)[0] >> 9)):
                break
            ring = [(r - self.slant * b, b) for b in range(breadth)]
            step = 16 + 8 * ramp * r // length
            self.read_ring([(a, b) for a, b in ring if 0 <= a < length], inputs, step)

    def trace(self, name, a, b):
        return self.traces.get((name, a, b), 0)

    def lags(self, a, b):
        lags = (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)
        return [self.trace("value", a - i, b - j) for i, j in lags]

    def forecast(self, a, b, inputs):
        t, k, lags = self.trace, self.slant, self.lags(a, b)
        inverse = 2**24 // (self.power + 6912)
        shares = [agreement * inverse >> 16 for agreement in self.agreements]
        guesses = [
            (self.gaps[0][b] - t("row edge", a - 1, b)) * self.at_border[1][a] >> 12,
            (self.gaps[1][a] - t("column edge", a, b - 1)) * self.at_border[0][b] >> 12,
            sum(lag * share for lag, share in zip(lags, shares, strict=True)) >> 8,
            *lags[:3],
            t("value", a - 1 - k, b + 1),
            t("value", a - 1 + k, b - 1) if k > 1 else t("value", a + 1, b - 2),
        ]
        amounts = [abs(guesses[0]), abs(guesses[1]), t("size", a - 1, b), t("size", a, b - 1)]
        amounts += [t("row heat", a - 1, b), t("column heat", a, b - 1)]
        amounts += [t("row heat", a - 1 + k, b - 1), t("row heat", a - 1 - k, b + 1)]
        amounts += [t("column heat", a - 1, b), t("column heat", a + 1, b - 1 - (k == 1))]
        amounts += [abs(guesses[2]), t("warmth", a - 1, b) + t("warmth", a, b - 1)]
        row, column = octave_of(b, self.breadth), octave_of(a, self.length)
        own = [self.octaves[0][row][i] + self.octaves[1][column][i] for i in range(2)]
        outputs = network(
            LEVELS, [*inputs, *map(size_of, amounts), *own, size_of(4 * b), size_of(4 * a)]
        )
        weights = [clamp(output >> 5, -512, 512) for output in outputs[8:]]
        mean = rounded(sum(g * w for g, w in zip(guesses, weights, strict=True)), 8)
        return [clamp(output >> 9, -192, 192) for output in outputs[:8]], mean

    def read_ring(self, ring, inputs, step):
        for (a, b), (odds, mean) in zip(
            ring, [self.forecast(*at, inputs) for at in ring], strict=True
        ):
            odd, level = self.state & 1, 0
            logits = odds[(self.state > 0) + odd], odds[3 + odd], odds[5 + odd]
            while level < 3 and self.coder.bit(chance(logits[level])):
                level += 1
            level += read_tail(self.coder, odds[7]) if level == 3 else 0
            self.sizes[b, a] = size = level and (2 * level - odd) * step
            self.values[b, a] = mean + (-size if level and self.coder.bit(32768) else size)
            self.state = self.state >> 1 ^ 5 * odd ^ 2 * (level & 1)
        self.remember(ring)

    def remember(self, ring):
        t, self.latest = self.trace, 0
        self.power -= self.power >> 4
        self.agreements = [each - (each >> 4) for each in self.agreements]
        for a, b in ring:
            value, size = (
                clamp(int(self.values[b, a]), -32767, 32767),
                min(int(self.sizes[b, a]), 32767),
            )
            traces = {
                "value": value,
                "size": size,
                "row edge": t("row edge", a - 1, b) + (value * self.at_border[1][a] >> 12),
                "column edge": t("column edge", a, b - 1) + (value * self.at_border[0][b] >> 12),
                "row heat": size + (3 * t("row heat", a - 1, b) >> 2),
                "column heat": size + (3 * t("column heat", a, b - 1) >> 2),
                "warmth": size + (7 * (t("warmth", a - 1, b) + t("warmth", a, b - 1)) >> 4),
            }
            self.traces |= {(name, a, b): each for name, each in traces.items()}
            for i, lag in enumerate(self.lags(a, b)):
                self.agreements[i] += clamp(value, -48, 48) * clamp(lag, -48, 48)
            self.power += clamp(value, -48, 48) ** 2
            self.latest += size
        self.total += self.latest
        self.recent += 4 * self.latest // len(ring) - (self.recent >> 2)


def samples_of(values, step):
    """From a block's coefficients in parts, to what they add to its samples."""
    h, w = values.shape

    def limited(array):
        return np.clip(array, -(2**27), 2**27)

    across = limited(rounded(limited(rounded(values * step, 4)) @ basis(w), 12))
    return limited(rounded(basis(h).T @ across, 12))


def spectrum_of(sizes):
    """The mean sizes in four octaves across the block, and in four down it."""
    means = []
    for sums in sizes.sum(axis=0), sizes.sum(axis=1):
        octaves = np.array([octave_of(i, len(sums)) for i in range(len(sums))])
        for octave in range(4):
            own = octaves == (octave if octave in octaves else 0)
            means.append(
                min(16 * int(sums[own].sum()) * len(sums) // (own.sum() * sizes.size), 65535)
            )
    return np.array(means)
