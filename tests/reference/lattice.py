"""The format's "Settings" and "Levels"."""

import math
from types import SimpleNamespace

from reference.coder import clamp, div


def ceil(a, b):
    return -(-a // b)


def power(s):
    return 0 if s < 0 else ((round(2 ** (15 + s % 32 / 32)) << s // 32) + 2**14) >> 15


def cos(d):
    return round(16384 * math.cos(math.pi * d / 128))


def sin(d):
    return cos(d - 64)


def halves(x):
    return 2 * (x.bit_length() - 1) + int(f"{x:b}0"[1])


def grade(x):
    return clamp(x, 0, 15)


def read_settings(coder, width, height, planes, kind, frames, revision, reference=None):
    s = SimpleNamespace(width=width, height=height, planes=planes, kind=kind, frames=frames)
    lattice = 42, 32, 16, 74, 27, 35
    if coder.uniform(2):
        choices = (16, 64), (16, 32), (8, 16), (32, 64), (0, 40), (0, 49)
        lattice = [low + coder.uniform(count) for low, count in choices]
    s.radius, s.growth, s.stretch, s.fineness, s.step_slope, s.peak_slope = lattice
    s.coarsest = coder.uniform(16)
    s.finest = coder.uniform(s.coarsest + 1)
    s.is_revised = kind == 1 and revision == 2
    s.intervals = next(n for n in (1, 2, 4, 8) if 4 * n >= frames or n == 8)
    s.slices = s.intervals + 2 if s.is_revised and frames > 1 else 1
    most = 2**22 // s.slices
    least = next(n for n in range(1, 16) if ceil(width, 2**n) * ceil(height, 2**n) <= most)
    s.shift = least + coder.uniform(4)
    s.base_step = 128 + 4 * coder.uniform(128)
    s.reference, is_plain = reference, reference is None
    s.background = [coder.uniform(256) - 128 if c < planes and is_plain else 0 for c in range(3)]
    s.softness = coder.uniform(64) if revision and not kind and is_plain else 0
    s.base_motion = coder.uniform(20) if kind else 0
    s.upwards = kind == 2 and coder.uniform(2)
    s.spans = next(n for n in range(1, 7) if 2**n >= 2 * frames - 2 or n == 6)
    return s


def read_later_settings(coder, s):
    s.finest = coder.uniform(s.coarsest + 1)
    s.base_step = 128 + 4 * coder.uniform(128)
    s.softness = coder.uniform(64) if s.reference is None else 0


class Level:
    def __init__(self, s, n, span=0):
        log = s.radius + n * s.growth
        self.n, self.R, self.pitch = n, power(256 + log), max(power(256 + log - s.fineness), 256)
        self.columns, self.rows = ceil(256 * s.width, self.pitch), ceil(256 * s.height, self.pitch)
        self.site = ceil(240 << s.shift, self.pitch)
        self.major = [power(256 + log + shape * s.stretch) for shape in range(6)]
        self.minor = [power(256 + log - shape * s.stretch) for shape in range(6)]
        self.shapes = 1 + sum(minor >= 307 for minor in self.minor[1:])
        step = power(s.base_step - div((log - 128) * s.step_slope, 32) + 12 * span)
        self.step = clamp(step, 64, 81920)
        self.peak = (s.coarsest - n) * s.growth * s.peak_slope // 32
        self.A = power(160 + self.peak)
        self.stride = 1 << min((s.base_motion + n + span) // 2, 12)
        self.notches = [1 << clamp(self.step // (8 * u), 1, 32).bit_length() - 1 for u in (20, 5)]
        self.scale = grade(halves(self.step) - 13)

    def centre(self, i, j):
        return i * self.pitch + (6 * j + 1) % 16 * self.pitch // 16

    def size(self, v):
        return grade(halves(self.step + 256 * v) - halves(self.step))

    def signed(self, v):
        return 8 + (-1 if v < 0 else 1) * (self.size(abs(v) // 2) // 2)

    def cover(self, v):
        return grade(v - halves(self.A) - 11)
