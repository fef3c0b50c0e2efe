"""The format's "Rendering" and "Pixels"."""

import math

import numpy as np
from numpy import float32 as f32

from reference.camera import warped
from reference.lattice import cos, sin
from reference.samples import to_bytes

ALPHA, BETA = math.sqrt(3 / 2), math.sqrt(1 / 2)
MATRICES = {
    1: f32([[1, 128]]),
    3: f32([[1, ALPHA, BETA, 128], [1, 0, -2 * BETA, 128], [1, -ALPHA, BETA, 128]]),
}


def exp2(x):
    y, s = x % 1 * math.log(2), 1
    for n in range(12, 0, -1):
        s = 1 + s * (y / n)
    return math.ldexp(s, math.floor(x))


def weights_of(settings, k, places, vx, vy, vt, warp=None):
    a, b = f32([k.level.major[k.shape] / 256, k.level.minor[k.shape] / 256])
    c, s = f32([cos(k.D) / 16384, sin(k.D) / 16384])
    yy = (a * s) * (a * s) + (b * c) * (b * c)
    top = f32(exp2((k.level.peak + 16 * k.span) / 192))
    fall, slim, shear = top / yy, np.sqrt(top * yy) / (a * b), (a * a - b * b) * (c * s) / yy
    tick = f32(1 if k.is_single else (settings.frames - 1) / 2**k.span)
    middle = tick * f32(k.time if k.span else 0.5)
    cx = f32(k.X / 256) + f32(k.motion[0] / 256) * (f32(vx) - middle)
    cy = f32(k.Y / 256) + f32(k.motion[settings.kind == 1] / 256) * (f32(vy) - middle)
    if warp is not None:
        cx, cy, fall, slim, shear = warped(warp, cx, cy, fall, slim, shear)
    if k.span:
        age = (f32(vt) - middle) * (f32(1) / (tick if k.is_single else tick + tick))
        if (left := f32(1) - age * age) < 0.25:
            return f32(0)
        fade = np.sqrt(left)
        top, fall, slim = top * fade, fall * fade, slim * np.sqrt(fade)
    y, x = places
    dy = y - cy
    z = (x - cx - shear * dy) * slim
    t = top - fall * (dy * dy) - z * z
    t[t < top / 32] = 0
    return (t * t * t) * (t * t * t)


def planes_at(settings, kernels, places, *view, behind=None):
    weights = np.full((3, *places.shape[1:]), 0.375, f32)
    sums = weights * (f32(settings.background)[:, None, None] if behind is None else behind)
    gains = weights.copy()
    for k in kernels:
        w = weights_of(settings, k, places, *view)
        for plane in range(3 if k.chroma else 1):
            weights[plane] += w
            sums[plane] += w * f32(k.colour[plane] * k.level.step / 256)
            gains[plane] += w * f32(k.gain[plane > 0] / 32)
    if settings.reference is None:
        return sums / weights
    return sums / weights + gains / weights * f32(np.moveaxis(settings.reference, 2, 0) / 16)


def to_levels(planes, count):
    channels = [
        sum((m * plane for m, plane in zip(row[:-1], planes, strict=False)), row[-1])
        for row in MATRICES[count]
    ]
    return np.dstack(channels).clip(0, 255)


def to_pixels(planes, count):
    return to_bytes(to_levels(planes, count))


def enlarge(samples, settings, p, start):
    """The cubic along x, and then along y. `start` is where the picture's edge lies."""
    for count in settings.width, settings.height:
        at = f32(np.arange(count) + 0.5) / f32(p) + f32(start)
        f = at - np.floor(at)
        g = 1 - f
        b = f32(-0.5) * f * g
        weights = b * g, g + b * (3 * f - 2), f + b * (3 * g - 2), b * f
        taps = (np.int32(np.floor(at) - 1 + n).clip(0, samples.shape[-1] - 1) for n in range(4))
        samples = sum(w * samples[..., tap] for w, tap in zip(weights, taps, strict=True))
        samples = samples.swapaxes(-1, -2)
    return samples


def finished_planes(settings, kernels, *view, texture=0, add_detail=None, behind=None):
    p = (8 + settings.softness % 8) * 2 ** (settings.softness // 8) / 8
    shape = math.ceil(settings.height / p), math.ceil(settings.width / p)
    planes = planes_at(settings, kernels, f32((np.indices(shape) + 0.5) * p), *view, behind=behind)
    if add_detail:
        count = settings.planes
        planes[:count] = add_detail(planes[:count], MATRICES[count], *shape[::-1])
    if settings.softness:
        planes = enlarge(planes, settings, p, -0.5)
    planes[0] += texture
    return planes


def render(settings, kernels, *view, **options):
    return to_levels(finished_planes(settings, kernels, *view, **options), settings.planes)
