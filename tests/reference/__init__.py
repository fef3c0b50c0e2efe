"""A slow decoder of `sparse` that follows docs/format.md, and shares no code with the package."""

import io
import zlib

import numpy as np

from reference.coder import RangeDecoder
from reference.kernels import Walk
from reference.lattice import read_settings
from reference.render import render


def varint(file):
    (byte,) = file.read(1)
    return byte if byte < 128 else byte - 128 + 128 * varint(file)


def decode(data, weights_file):
    """Pixels of uint8. Chunks are passed over, so alpha and other types are left out."""
    assert data[:3] == b"\x9eS\x11"
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    file, flags = io.BytesIO(data[4:-4]), data[3]
    kind, planes, more = flags & 3, 3 if flags & 8 else 1, flags & 4
    width, height, *leading = (varint(file) for _ in range(2 + kind))
    while more:
        more = file.read(1)[0] & 1
        file.read(varint(file))

    def read(payload, frames):
        coder = RangeDecoder(payload)
        settings = read_settings(coder, width, height, planes, kind, frames)
        return settings, Walk(coder, settings, weights_file).read_kernels()

    pictures = []
    if kind == 1:
        group = varint(file)
        for first in range(0, leading[0], group):
            frames = min(group, leading[0] - first)
            is_last = first + frames == leading[0]
            model = read(file.read(-1 if is_last else varint(file)), frames)
            pictures += [render(*model, t, t, t) for t in range(frames)]
    else:
        (settings, kernels), (rows, columns) = read(file.read(), 1), leading or (1, 1)
        for row, column in np.ndindex(rows, columns):
            vx, vy = (columns - 1) / 2 - column, (rows - 1) / 2 - row
            pictures.append(render(settings, kernels, vx, -vy if settings.upwards else vy, 0))
    return np.reshape(pictures, (*leading, height, width, 3)[: kind + 2 + (planes == 3)])
