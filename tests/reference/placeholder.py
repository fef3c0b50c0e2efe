"""The format's "Placeholders"."""

import math
from types import SimpleNamespace

import numpy as np
from numpy import float32 as f32

from reference.coder import RangeDecoder
from reference.kernels import Walk
from reference.lattice import ceil, power
from reference.render import planes_at, to_pixels


def count(coder, p, most):
    return next((n for n in range(most) if not coder.bit(p)), most)


def read_shape(coder):
    aspect = coder.uniform(5)
    if aspect == 4:
        longer, shorter = power(258 + 32 * count(coder, 16384, 15) + 2 * coder.uniform(16)), 256
    else:
        longer, shorter = ((1, 1), (4, 3), (3, 2), (16, 9))[aspect]
    upright = aspect and coder.uniform(2)

    def sides(area, least, most):
        side = max(math.isqrt(area * shorter // longer), least)
        return (min((side * longer + shorter // 2) // shorter, most), side)[:: -1 if upright else 1]

    return [8 * side for side in sides(384, 4, 96)], sides(24576, 1, 65535)


def read_part(coder, canvas, planes):
    s = SimpleNamespace(width=canvas[0], height=canvas[1], planes=planes, kind=0, frames=1, spans=1)
    s.finest, s.base_step, s.base_motion = coder.uniform(4), 280 + 20 * coder.uniform(10), 0
    s.radius, s.growth, s.fineness, s.step_slope, s.shift = 42, 32, 74, 27, s.finest + 1
    s.coarsest, s.stretch, s.peak_slope = (7, 16, 20) if s.finest == 3 else (6, 16, 35)
    s.background = [17 * coder.uniform(16) - 128, 0, 0]
    for plane in range(1, planes):
        size = count(coder, 32768, 12)
        s.background[plane] = 10 * (-size if size and coder.uniform(2) else size)
    s.reference = None
    s.is_revised, s.slices, s.intervals = False, 1, 1
    walk = Walk(coder, s)
    for level in range(16 * (s.finest == 3)):
        walk.tables["site"][0][level][0] += 32 * 32768
        walk.tables["form"][0][level][0] += 16 * 32768
    return s, walk.read_kernels()


def spline(samples, count):
    """Along the last axis."""
    length = samples.shape[-1]
    t = f32((np.arange(count) + 0.5) * (length / count) - 0.5)
    f = t - np.floor(t)
    g = 1 - f
    weights = g * g * g, 4 - f * f * (6 - 3 * f), 4 - g * g * (6 - 3 * g), f * f * f
    places = (np.int32(np.floor(t) - 1 + n).clip(0, length - 1) for n in range(4))
    return sum(w * samples[..., at] for w, at in zip(weights, places, strict=True)) / 6


def draw(s, kernels, width, height):
    if s.finest == 3:
        planes = planes_at(s, kernels, f32(np.mgrid[4 : s.height : 8, 4 : s.width : 8]), 0, 0, 0)
        return to_pixels(
            spline(spline(planes.swapaxes(1, 2), height).swapaxes(1, 2), width), s.planes
        )
    down, across = (
        ceil(ceil(s.height, 2**s.finest), height),
        ceil(ceil(s.width, 2**s.finest), width),
    )
    y, x = np.indices((height * down, width * across)) + 0.5
    places = f32([y * (s.height / (height * down)), x * (s.width / (width * across))])
    planes = planes_at(s, kernels, places, 0, 0, 0)
    total = sum(planes[:, j::down, i::across] for j, i in np.ndindex(down, across))
    return to_pixels(total / f32(down * across), s.planes)


def decode(code, size=None):
    coder = RangeDecoder(code)
    assert not coder.bit(4096)
    canvas, default = read_shape(coder)
    grey, alpha = coder.bit(4096), coder.bit(4096)
    colour = draw(*read_part(coder, canvas, 1 if grey else 3), *size or default)
    parts = [colour] * (3 if grey else 1)
    return np.dstack(
        parts + [draw(*read_part(coder, canvas, 1), *size or default) for _ in range(alpha)]
    )
