"""The format's "Video", and the groups and backdrops of "sparse video, revision 2"."""

import numpy as np
from numpy import float32 as f32

from reference.container import varint


def read_groups(file, frames, revision):
    """Each group's frames, its payload, and the bytes of the backdrop that it shows."""
    length, brought = revision < 2 and varint(file), None
    while frames:
        count, shown = min(length, frames), None
        if revision == 2:
            (start,) = file.read(1)
            brought = file.read(varint(file)) if start & 128 else brought
            count, shown = 1 + start % 64, brought if start & 64 else None
        frames -= count
        yield count, file.read(varint(file) if frames else -1), shown


def cubic(at, count):
    """The four taps around each place, and their weights."""
    at = at.clip(-1, count)
    f = at - np.floor(at)
    g = 1 - f
    b = f32(-0.5) * f * g
    weights = b * g, g + b * (3 * f - 2), f + b * (3 * g - 2), b * f
    return [(np.int32(np.floor(at) - 1 + n).clip(0, count - 1), w) for n, w in enumerate(weights)]


def behind(backdrop, camera, t, width, height):
    """What frame t has in place of the background."""
    y, x = f32(np.indices((height, width)) + 0.5)
    if (m := camera.warps[t]) is not None:
        u, v, area = x - m[0, 2], y - m[1, 2], m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]
        x, y = (m[1, 1] * u - m[0, 1] * v) / area, (m[0, 0] * v - m[1, 0] * u) / area
    _, rows, columns = backdrop.shape
    across = cubic(x + (f32((columns - 1) / 2) - f32(camera.middle[0])), columns)
    down = cubic(y + (f32((rows - 1) / 2) - f32(camera.middle[1])), rows)
    planes = sum(w * sum(v * backdrop[:, j, i] for i, v in across) for j, w in down)
    brightening, lift = f32(camera.light[t] / [128, 2])
    planes *= 1 + brightening
    planes[0] += lift + 128 * brightening
    return planes
