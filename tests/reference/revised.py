"""The format's "ams, revision 1"."""

import math
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reference.coder import RangeDecoder, clamp, div

PRIORS = Path(__file__).parents[2] / "csrc/ams/format/priors_1.inc"
CHANCES = np.genfromtxt(PRIORS, int, "//", ",")[:, :-1]  # each line ends in a comma
TABLES = {
    "split": (7, 3),
    "another": (4, 5, 4, 4),
    "kind": (5,),
    "longer": (5, 2, 3),
    "base": (7, 2, 2, 4, 8),
    "mean": (5, 4, 8),
    "slope": (5, 8),
}
RAMPS = ["1111111", "1111222", "1112234", "1122346", "1123468", "123468c", "12468cg", "2248cgg"]
AMPLITUDES = (201, 124, 76, 47, 29), (284, 175, 108, 66, 41)
ANGLES = 1, 10, 18, 32
f32 = np.float32


def sign(value):
    return -1 if value < 0 else 1


def hint(expected, step):
    return sum((3 * abs(expected) >= step, abs(expected) >= step, abs(expected) >= 3 * step))


def crowd(count):
    return (count > 0) + (count > 1) + (count > 3)


def exp2(x):
    whole = np.round(x)
    power = f32(0.00967077)
    for term in 0.05587551, 0.24022212, 0.69312726, 1:
        power = power * (x - whole) + f32(term)
    return np.ldexp(power, whole.astype(int))


class Kernel(NamedTuple):
    x: int
    y: int
    axes: list[int]
    kind: int
    amplitude: int
    mean: int = 0  # times its step, as is the slope
    slope: int = 0

    def whiten(self, dx, dy):
        ux, uy, vx, vy = self.axes
        return div(dx * ux + dy * uy, 4096), div(dx * vx + dy * vy, 4096)


@dataclass
class Block:
    x: int
    y: int
    level: int
    width: int
    height: int
    terms: tuple[int, int, int] = (0, 0, 0)  # the mean and the slopes along x and y, times the step
    kernels: list[Kernel] = field(default_factory=list)

    def base(self, i, j):
        mean, across, down = self.terms
        rise = (2 * i + 1 - self.width) * across + (2 * j + 1 - self.height) * down
        return mean + div(rise * (14336 >> self.level), 8192)

    def rough(self, i, j):
        total, weighted = 256, 0
        for k in self.kernels:
            u, v = k.whiten(16 * i + 8 - k.x, 16 * j + 8 - k.y)
            weight = k.amplitude * max(256 - (u * u + v * v) // 8, 0) ** 2 >> 12
            total, weighted = total + weight, weighted + weight * (k.mean + div(v * k.slope, 16))
        return 16 * clamp(div(self.base(i, j) + div(weighted, total), 16), -4096, 4096)

    def values(self, x, y):
        """At f32 positions from the block's corner."""
        mean, across, down = (f32(term) / 256 for term in self.terms)
        unit = f32(14336 >> self.level) / 4096
        rise = (y - f32(self.height / 2)) * unit * down + mean
        total, weighted = f32(1), f32(0)
        for k in self.kernels:
            dx, dy, (ux, uy, vx, vy) = x - f32(k.x / 16), y - f32(k.y / 16), f32(k.axes) / 4096
            u, v = dx * ux + dy * uy, dx * vx + dy * vy
            q, amplitude = u * u + v * v, f32(k.amplitude / 16)
            if k.kind:
                inside = np.maximum(q * (f32(-1) / f32(7)) + f32(1), f32(0))
                weight = inside * amplitude * np.sqrt(inside)
            else:
                bell = exp2(np.minimum(q, f32(12)) * f32(-0.72134752))
                weight = np.maximum(bell - f32(0.0025), f32(0)) * amplitude
            expert = v * (f32(k.slope) / 256) + f32(k.mean) / 256
            total, weighted = total + weight, weighted + weight * expert
        return (x - f32(self.width / 2)) * unit * across + rise + weighted / total


class Plane:
    def __init__(self, coder, chroma, width, height):
        self.coder, self.scale = coder, 1 + (chroma and coder.uniform(2))
        self.width, self.height = -(-width // self.scale), -(-height // self.scale)
        k = coder.uniform(112)
        self.step = (8 + k % 8) * 8 << k // 8
        self.ramps = [int(digit, 17) for digit in RAMPS[coder.uniform(8)]]
        chances = iter(CHANCES[4 * chroma + (k >= 36) + (k >= 50) + (k >= 62)])
        self.models = {
            (name, *at): [65536 * int(next(chances)), 24]
            for name, shape in TABLES.items()
            for at in np.ndindex(shape)
        }
        self.blocks, self.levels, self.borders = [], {}, {}
        for y, x in product(range(0, self.height, 64), range(0, self.width, 64)):
            self.read_square(x, y, 6)

    def step_of(self, parts):
        return max(self.step * parts // 1024, 16)

    def flag(self, *model):
        one, seen = self.models[model]
        one = min(one, 15 << 20) if model[0] == "split" else one
        b = self.coder.bit(clamp(one >> 8, 16, 65520))
        self.models[model] = one + div(b * 2**24 - one, seen + 2), min(seen + 1, 1022)
        return b

    def offset(self, *models):
        if not self.flag(*models, 0):
            return 0
        way, magnitude = -1 if self.flag(*models, 1) else 1, 1
        while magnitude < 7 and self.flag(*models, 1 + magnitude):
            magnitude += 1
        if magnitude == 7:
            bits, value = 0, 1
            while bits < 24 and self.coder.uniform(2):
                bits += 1
            for _ in range(bits):
                value = 2 * value + self.coder.uniform(2)
            magnitude += value - 1
        return way * magnitude

    def read_square(self, x, y, level):
        if x >= self.width or y >= self.height:
            return
        side = 1 << level
        smaller = sum(self.levels.get(at, level) < level for at in [(x, y - 1), (x - 1, y)])
        if level and self.flag("split", level, smaller):
            for down, across in product((0, side // 2), repeat=2):
                self.read_square(x + across, y + down, level - 1)
            return
        block = Block(x, y, level, min(side, self.width - x), min(side, self.height - y))
        counts = self.read_counts(level)
        self.read_base(block, any(counts.values()))
        for size, count in counts.items():
            self.read_kernels(block, size, count)
        self.blocks.append(block)
        for i, j in product(range(block.width), range(block.height)):
            if i == block.width - 1 or j == block.height - 1:
                self.levels[x + i, y + j], self.borders[x + i, y + j] = level, block.rough(i, j)

    def read_counts(self, level):
        counts = {}
        for size in range(level - 2, max(level - 5, 0) - 1, -1) if level >= 3 else ():
            larger, counts[size] = sum(counts.values()), 0
            while larger + counts[size] < 32 and self.flag(
                "another", level - 3, size, crowd(counts[size]), crowd(larger)
            ):
                counts[size] += 1
        return counts

    def halves(self, places):
        values, half = [self.borders[at] for at in places], (len(places) + 1) // 2
        return div(sum(values[:half]), half), div(sum(values[-half:]), half)

    def outlook(self, b):
        """The mean, the slopes along x and y, and the disagreement."""
        above = b.y and self.halves([(b.x + i, b.y - 1) for i in range(b.width)])
        left = b.x and self.halves([(b.x - 1, b.y + j) for j in range(b.height)])
        above = above or ((left[0], left[0]) if left else (0, 0))
        (a0, a1), (l0, l1) = above, left or (above[0], above[0])
        if b.level == 0 and b.x and b.y:
            corner = self.borders[b.x - 1, b.y - 1]
            return sorted([a0, l0, a0 + l0 - corner])[1], 0, 0, abs(a0 - corner) + abs(l0 - corner)
        slopes = div(4 * (a1 - a0), 7), div(4 * (l1 - l0), 7)
        return div(a0 + a1 + l0 + l1, 4), *slopes, abs(a1 - a0) + abs(l1 - l0) + abs(a0 - l0)

    def read_base(self, block, mixed):
        level, (mean, *expected, disagreement) = block.level, self.outlook(block)
        step, models = (
            self.step_of((1024, 558, 304, 166, 91, 49, 27)[level]),
            ("base", level, mixed),
        )
        slopes = [level and sign(e) * self.offset(*models, 1, hint(e, step)) for e in expected]
        mean += div(sum(slopes) * step * 3 * (2**level + 1), 4 << level)
        guess = sign(mean) * min((abs(mean) + step // 2) // step, 16383)
        offset = self.offset(*models, 0, hint(disagreement // 3, step))
        block.terms = tuple(step * i for i in (guess + sign(mean - guess * step) * offset, *slopes))

    def read_row(self, row, rows, remaining):
        while row + 1 < rows:
            p = 65536
            for _ in range(remaining):
                p = p * (rows - row - 1) // (rows - row)
            if not self.coder.bit(max(p, 1)):
                break
            row += 1
        return row

    def read_kernels(self, block, size, count):
        positions, row = math.ceil(((72, 38, 20, 11, 6)[size] << block.level) / 64), 0
        step = self.step_of((437, 242, 134, 75, 41)[size])
        for remaining in range(count, 0, -1):
            row = self.read_row(row, positions, remaining)
            column, kind, shape = self.coder.uniform(positions), self.flag("kind", size), 0
            while shape < 3 and self.flag("longer", size, kind, shape):
                shape += 1
            angle = math.pi * self.coder.uniform(ANGLES[shape]) / ANGLES[shape]
            x, y = (
                (16 * own + (6 * other + 7) % 16 << block.level) // positions
                for own, other in [(column, row), (row, column)]
            )
            a, b = 2 ** (size + 0.75 * shape), 2 ** (size - 0.75 * shape)
            c, s = math.cos(angle), math.sin(angle)
            axes = [math.floor(4096 * value + 0.5) for value in (c / a, s / a, -s / b, c / b)]
            kernel = Kernel(x, y, axes, kind, AMPLITUDES[kind][size])
            expected = self.expected_mean(block, kernel)
            mean = sign(expected) * self.offset("mean", size, hint(expected, step))
            slope = self.offset("slope", size)
            block.kernels.append(kernel._replace(mean=mean * step, slope=slope * step))

    def expected_mean(self, block, kernel):
        i, j = min(kernel.x // 16, block.width - 1), min(kernel.y // 16, block.height - 1)
        if block.y and (j <= i or not block.x):
            (u, v), j = kernel.whiten(0, kernel.y), -1
        elif block.x:
            (u, v), i = kernel.whiten(kernel.x, 0), -1
        else:
            return 0
        return (u * u + v * v < 1536) * (self.borders[block.x + i, block.y + j] - block.base(i, j))

    def render(self, width, height):
        y, x = f32((np.indices((height, width)) + 0.5) / self.scale)
        sums, totals = np.zeros((2, height, width), f32)
        for b in self.blocks:
            ramp = self.ramps[b.level]
            share = share_of(x - b.x, b.x, b.width, self.width, ramp)
            share = share * share_of(y - b.y, b.y, b.height, self.height, ramp)
            on = share > 0
            sums[on] += share[on] * b.values(x[on] - b.x, y[on] - b.y)
            totals += share
        return sums / totals


def share_of(offset, start, length, whole, ramp):
    def rise(distance):
        return (distance / f32(ramp) + f32(0.5)).clip(0, 1)

    entered = rise(offset) if start else np.ones_like(offset)
    return entered - rise(offset - f32(length)) if start + length < whole else entered


def read_exactly(payload, width, height, planes):
    """f32 planes, and their matrix without its last column."""
    coder = RangeDecoder(payload)
    hue = math.pi * coder.uniform(16) / 16 if planes == 3 else 0
    values = [Plane(coder, n > 0, width, height).render(width, height) for n in range(planes)]
    c, s = (round(4096 * f(hue)) / 4096 for f in (math.cos, math.sin))
    alpha, beta = math.sqrt(3 / 2), math.sqrt(1 / 2)
    rows = [(alpha, beta), (0, -2 * beta), (-alpha, beta)]
    matrix = [(1, c * p + s * q, c * q - s * p) for p, q in rows] if planes == 3 else [(1,)]
    return np.array(values), f32(matrix)
