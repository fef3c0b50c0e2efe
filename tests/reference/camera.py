"""The format's "Camera path"."""

from types import SimpleNamespace

import numpy as np
from numpy import float32 as f32

from reference.coder import RangeDecoder, clamp


def usable(p):
    return clamp(p, 16, 65520)


def escape(coder):
    n, value = 0, 1
    while n < 24 and coder.uniform(2):
        n += 1
    for _ in range(n):
        value = 2 * value + coder.uniform(2)
    return value - 1


def laplacian_values(coder):
    """The values of one model, for as long as they are asked for."""
    zeros = values = total = seen = 0
    while True:
        if coder.bit(usable((2 * zeros + 1) * 65536 // (2 * values + 2))):
            zeros += 1
            yield 0
        else:
            r, g, n, h = (total + 2) * 2**30 // (total + seen + 3), 0, 0, 0
            while r > 2**29 and n < 20:
                g += coder.bit(usable(r * 65536 // (2**30 + r))) << n
                n, r = n + 1, r * r >> 30
            while h < 12 and coder.bit(usable(r >> 14)):
                h += 1
            g += (h + escape(coder) if h == 12 else h) << n
            total, seen = total + g, seen + 1
            yield -g - 1 if coder.uniform(2) else g + 1
        values += 1
        if values == 128:
            zeros, values, total, seen = zeros // 2, values // 2, total // 2, seen // 2


def read_camera(path, width, height, frames, has_backdrop):
    """The stage's size and the frame's middle on it, and each frame's warp and light."""
    coder, axes, has_light = RangeDecoder(path), 0, False
    if path:
        has_light = has_backdrop and coder.uniform(2)
        axes = 2 * coder.uniform(4) if has_light else 2 + 2 * coder.uniform(3)
        unit = 2 ** coder.uniform(8) / 64
    left, right, top, bottom = (
        axes and 8 * coder.uniform(side // 8 + 1) for side in (width, width, height, height)
    )
    steps = np.zeros((frames, 8), int)
    for axis in [*range(axes), *[6, 7] * has_light]:
        keeps_speed, misses = coder.uniform(2), laplacian_values(coder)
        for t in range(frames):
            last = steps[t - 1, axis] if t else 0
            speed = last - steps[t - 2, axis] if keeps_speed and t > 1 else 0
            steps[t, axis] = last + speed + next(misses)
    return SimpleNamespace(
        stage=(left + width + right, top + height + bottom),
        middle=(left + width / 2, top + height / 2),
        warps=[
            warp_of(f32(row[:6] * unit), width, height, left, top) if axes else None
            for row in steps
        ],
        light=steps[:, 6:],
    )


def warp_of(values, width, height, left, top):
    most = f32([0.25, 0.25, 0.125, 0.125])
    zoom, roll, stretch, skew = (values[2:] / f32(max(width, height) / 2)).clip(-most, most)
    m = f32([[f32(1) + zoom + stretch, skew - roll], [skew + roll, f32(1) + zoom - stretch]])
    middle = f32([width / 2, height / 2])
    x, y = middle + f32([left, top])
    return np.column_stack([m, middle + values[:2] - (m[:, 0] * x + m[:, 1] * y)])


def warped(m, cx, cy, fall, slim, shear):
    level, slanted = f32(1) / (slim * slim), f32(1) / fall
    across, down = m[:, 0] * shear + m[:, 1]
    xy = m[0, 0] * m[1, 0] * level + across * down * slanted
    yy = m[1, 0] * m[1, 0] * level + down * down * slanted
    slim = slim * np.sqrt(yy * fall) / (m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0])
    fall = f32(1) / yy
    return *(m[:, 0] * cx + m[:, 1] * cy + m[:, 2]), fall, slim, xy * fall
