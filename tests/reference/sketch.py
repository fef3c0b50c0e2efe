"""The format's "The sketch", and a kernel's context."""

import math
from types import SimpleNamespace

import numpy as np

from reference.coder import clamp, div
from reference.lattice import Level, ceil, cos, halves, sin

W, L, WC, C1, C2, AX, AY, S = range(8)
RING = (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)


def hypot(a, b):
    return math.isqrt(a * a + b * b)


def profile(q):
    return np.maximum(256 - q, 0) ** 6 >> 36


def quotient(a, b):
    return int(float(a) / float(b))


def colours(sample):
    return [quotient(sample[a], sample[b]) for a, b in ((L, W), (C1, WC), (C2, WC))]


def sample_at(samples, x, y, pitch):
    rows, columns, _ = samples.shape
    return samples[clamp(y // pitch, 0, rows - 1), clamp(x // pitch, 0, columns - 1)]


def offsets(samples, x, y, pitch):
    rows, columns = np.indices(samples.shape[:2])
    return columns * pitch + pitch // 2 - x, rows * pitch + pitch // 2 - y


def middle_of(s, k):
    length = 32 * (s.frames - 1)
    return 32 * k.time if k.is_single else length * k.time >> k.span if k.span else length // 2


def sighting(s, k, motion, number):
    """A kernel's centre in a slice, and its share."""
    if not number:
        return k.X, k.Y, 256
    length = 32 * (s.frames - 1)
    spacing = length // s.intervals
    age = (number - 1) * spacing - middle_of(s, k)
    reach = (2 * length >> k.span) + spacing // 2
    left = max(256 - div(div(256 * age, reach) * age, reach), 0) if k.span else 256
    return k.X + div(motion[0] * age, 32), k.Y + div(motion[1] * age, 32), left**3 // 65536


class Sketch:
    def __init__(self, s):
        self.P, w = 256 << s.shift, 1024 * Level(s, s.coarsest).A
        rows, columns = ceil(s.height, 2**s.shift), ceil(s.width, 2**s.shift)
        luma, *chroma = (16 * w * colour for colour in s.background)
        self.samples = np.tile([w, luma, w, *chroma, 0, 0, 0], (s.slices, rows, columns, 1))
        self.s, self.reference = s, s.reference
        self.gains = np.tile([w, 32 * w, w, 32 * w, 0], (rows, columns, 1))
        self.field = np.tile([1, 0, 0, 0, 0], (s.slices, ceil(rows, 4), ceil(columns, 4), 1))

    def at(self, x, y, number=0):
        return sample_at(self.samples[number], x, y, self.P)

    def field_at(self, k, number):
        return sample_at(self.field[number], k.X, k.Y, 4 * self.P).tolist()

    def gains_at(self, x, y):
        return colours(sample_at(self.gains, x, y, self.P))[:2]

    def borrowed(self, x, y):
        gains, pixel = self.gains_at(x, y), sample_at(self.reference, x, y, 256).tolist()
        return [div(gains[plane > 0] * pixel[plane], 32) for plane in range(3)]

    def add_reference(self, k, c, r, e):
        d, steps = k.level.R // 7, range(-3, 4)
        under = np.array(
            [sample_at(self.reference, k.X + i * d, k.Y + j * d, 256) for i in steps for j in steps]
        )
        c.under = [div(total, 49) for total in under.sum(0).tolist()]
        luma, *chroma = (abs(under - c.under).sum(0) // 49).tolist()
        c.spread, c.gain = (luma, sum(chroma)), self.gains_at(k.X, k.Y)
        here = [div(c.gain[plane > 0] * c.under[plane], 32) for plane in range(3)]
        c.prediction = [a + b for a, b in zip(c.prediction, here, strict=True)]
        there = [self.borrowed(k.X + x * r, k.Y + y * r) for x, y in RING]
        return (e + there - here).clip(-10240, 10240)

    def draw(self, k, context):
        for number in range(self.s.slices):
            self.draw_in_slice(k, context, number, *sighting(self.s, k, k.motion, number))

    def draw_in_slice(self, k, context, number, x, y, share):
        level, P = k.level, self.P
        major, minor = level.major[k.shape], level.minor[k.shape]
        a, b, c, s = hypot(major, 3 * P // 2), hypot(minor, 3 * P // 2), cos(k.D), sin(k.D)
        reach_x = hypot(div(a * c, 16384), div(b * s, 16384))
        reach_y = hypot(div(a * s, 16384), div(b * c, 16384))
        box = tuple(
            slice(max((middle - reach) // P, 0), max((middle + reach) // P + 1, 0))
            for middle, reach in ((y, reach_y), (x, reach_x))
        )
        dx, dy = (offset[box] for offset in offsets(self.samples[0], x, y, P))
        u = (dx * div(c * 65536, a) + dy * div(s * 65536, a)) >> 16
        v = (dx * div(-s * 65536, b) + dy * div(c * 65536, b)) >> 16
        w = (1 + level.A * major // a * minor // b) * share // 256 * profile((u * u + v * v) >> 20)
        luma, *chroma = (div(colour * level.step, 16) for colour in k.colour)
        along = [div(k.shape * part(2 * k.D), 256) for part in (cos, sin)]
        residual = min(abs(k.miss), 10240)
        self.samples[number][box] += w[..., None] * [1, luma, k.chroma, *chroma, *along, residual]
        self.gains[box] += w[..., None] * [1, k.gain[0], k.chroma, k.gain[1], 0]

        dx, dy = offsets(self.field[0], x, y, 4 * P)
        q = (dx * dx + dy * dy) * 256 // (4 * level.R + 16384) ** 2
        w = (level.A // 32 + 1) * profile(q) // (1 + q // 4)
        w = w * share // 256 if number else w >> k.span
        residual = sum(abs(k.motion[axis] - context.expected[axis]) for axis in range(2))
        self.field[number] += w[..., None] * [1, *k.motion, k.span, residual]

    def context(self, k):
        c, quarter, r = SimpleNamespace(), self.P // 4, max(3 * k.level.R // 8, self.P)
        spacing = 32 * (self.s.frames - 1) // self.s.intervals
        number = 1 + (middle_of(self.s, k) + spacing // 2) // spacing if self.s.slices > 1 else 0
        weight, *motion, _, surprises = self.field_at(k, number)
        c.expected, c.motion_spread = [div(total, weight) for total in motion], surprises // weight
        X, Y, _ = sighting(self.s, k, c.expected, number)
        centre = sum(self.at(X + x * quarter, Y + y * quarter, number) for x, y in RING[1::2])
        ring = [self.at(X + x * r, Y + y * r, number) for x, y in RING]
        everything, c.prediction = centre + sum(ring), colours(centre)
        e = np.array([colours(sample) for sample in ring]) - c.prediction
        c.under = [0, 0, 0]
        if self.reference is not None:
            e = self.add_reference(k, c, r, e)
        c.surround = [div(total, 8) for total in e.sum(0).tolist()]
        c.contrast = (abs(e).sum(0) // 8).tolist()
        noise, products = k.level.step // 16 + 1, (e[:, 0] @ e).tolist()
        c.chroma_gain = [clamp(div(64 * p, products[0] + noise**2), -128, 128) for p in products]
        c.residual = quotient(everything[S], everything[W])
        c.covered, c.tinted = halves(int(centre[W]) // 4), halves(int(centre[WC]) // 4)
        g = (e[:4, 0] ** 2 + e[4:, 0] ** 2).tolist()
        total = g[0] + g[2] + (g[1] + g[3]) // 2 + noise**2 // 4 + 1
        vx = quotient(everything[AX], everything[W]) + div(96 * (g[2] - g[0]), total)
        vy = quotient(everything[AY], everything[W]) + div(48 * (g[3] - g[1]), total)
        c.coherence, d = min(hypot(vx, vy) // 32, 7), 0
        for h in 64, 32, 16, 8, 4, 2, 1:
            d = max(d, d + h, d - h, key=lambda d: vx * cos(2 * d) + vy * sin(2 * d))
        c.direction = d % 128
        return c
