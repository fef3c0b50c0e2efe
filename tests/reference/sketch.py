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


def offsets(samples, k, pitch):
    rows, columns = np.indices(samples.shape[:2])
    return columns * pitch + pitch // 2 - k.X, rows * pitch + pitch // 2 - k.Y


class Sketch:
    def __init__(self, s):
        self.P, w = 256 << s.shift, 1024 * Level(s, s.coarsest).A
        rows, columns = ceil(s.height, 2**s.shift), ceil(s.width, 2**s.shift)
        luma, *chroma = (16 * w * colour for colour in s.background)
        self.samples = np.tile([w, luma, w, *chroma, 0, 0, 0], (rows, columns, 1))
        self.reference = s.reference
        self.gains = np.tile([w, 32 * w, w, 32 * w, 0], (rows, columns, 1))
        self.field = np.tile([1, 0, 0, 0, 0], (ceil(rows, 4), ceil(columns, 4), 1))

    def at(self, x, y):
        return sample_at(self.samples, x, y, self.P)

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
        level, P = k.level, self.P
        major, minor = level.major[k.shape], level.minor[k.shape]
        a, b, c, s = hypot(major, 3 * P // 2), hypot(minor, 3 * P // 2), cos(k.D), sin(k.D)
        reach_x = hypot(div(a * c, 16384), div(b * s, 16384))
        reach_y = hypot(div(a * s, 16384), div(b * c, 16384))
        box = tuple(
            slice(max((middle - reach) // P, 0), (middle + reach) // P + 1)
            for middle, reach in ((k.Y, reach_y), (k.X, reach_x))
        )
        dx, dy = (offset[box] for offset in offsets(self.samples, k, P))
        u = (dx * div(c * 65536, a) + dy * div(s * 65536, a)) >> 16
        v = (dx * div(-s * 65536, b) + dy * div(c * 65536, b)) >> 16
        w = (1 + level.A * major // a * minor // b) * profile((u * u + v * v) >> 20)
        luma, *chroma = (div(colour * level.step, 16) for colour in k.colour)
        along = [div(k.shape * part(2 * k.D), 256) for part in (cos, sin)]
        residual = min(abs(k.miss), 10240)
        self.samples[box] += w[..., None] * [1, luma, k.chroma, *chroma, *along, residual]
        self.gains[box] += w[..., None] * [1, k.gain[0], k.chroma, k.gain[1], 0]

        dx, dy = offsets(self.field, k, 4 * P)
        q = (dx * dx + dy * dy) * 256 // (4 * level.R + 16384) ** 2
        w = (level.A // 32 + 1) * profile(q) // (1 + q // 4) >> k.span
        residual = sum(abs(k.motion[axis] - context.expected[axis]) for axis in range(2))
        self.field += w[..., None] * [1, *k.motion, k.span, residual]

    def context(self, k):
        c, quarter, r = SimpleNamespace(), self.P // 4, max(3 * k.level.R // 8, self.P)
        centre = sum(self.at(k.X + x * quarter, k.Y + y * quarter) for x, y in RING[1::2])
        ring = [self.at(k.X + x * r, k.Y + y * r) for x, y in RING]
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

        weight, *motion, spans, surprises = sample_at(self.field, k.X, k.Y, 4 * self.P).tolist()
        c.expected = [div(total, weight) for total in motion]
        c.motion_spread, c.spans = surprises // weight, 4 * spans // weight
        return c
