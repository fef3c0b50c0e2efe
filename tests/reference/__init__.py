"""A slow decoder of `sparse` that follows docs/format.md, and shares no code with the package."""

import io
import zlib

import numpy as np

from reference.coder import RangeDecoder
from reference.kernels import Walk
from reference.lattice import read_settings
from reference.render import render
from reference.stencil import read_stencil
from reference.texture import read_texture


def varint(file):
    (byte,) = file.read(1)
    return byte if byte < 128 else byte - 128 + 128 * varint(file)


def decode(data):
    """Pixels of uint8. Of the layout, it takes grey as RGB and alpha."""
    assert data[:3] == b"\x9eS\x11"
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    file, flags = io.BytesIO(data[4:-4]), data[3]
    if (revision := flags >> 4) > 0:
        raise ValueError(f"revision {revision} is not specified")
    kind, planes, more = flags & 3, 3 if flags & 8 else 1, flags & 4
    width, height, *leading = (varint(file) for _ in range(2 + kind))
    chunks = {0: b"\0"}
    while more:
        tag, more = divmod(file.read(1)[0], 2)
        chunks[tag] = file.read(varint(file))
    (layout,) = chunks[0]

    def read(payload, frames, planes=planes):
        coder = RangeDecoder(payload)
        settings = read_settings(coder, width, height, planes, kind, frames)
        return settings, Walk(coder, settings, revision).read_kernels()

    pictures, alpha = [], None
    if layout & 32:
        classes = read_stencil(file.read(varint(file)), width, height)
        values = file.read(varint(file))
        grey = render(*read(values, 1, 1), 0, 0, 0).reshape(height, width) if values else 0
        alpha = np.choose(classes, [0, np.clip(grey, 1, 254), 255]).astype(np.uint8)
    if kind == 1:
        group = varint(file)
        for first in range(0, leading[0], group):
            frames = min(group, leading[0] - first)
            is_last = first + frames == leading[0]
            model = read(file.read(-1 if is_last else varint(file)), frames)
            pictures += [render(*model, t, t, t) for t in range(frames)]
    else:
        (settings, kernels), (rows, columns) = read(file.read(), 1), leading or (1, 1)
        texture = read_texture(chunks[5], settings, kernels) if 5 in chunks else 0
        for row, column in np.ndindex(rows, columns):
            vx, vy = (columns - 1) / 2 - column, (rows - 1) / 2 - row
            vy = -vy if settings.upwards else vy
            pictures.append(render(settings, kernels, vx, vy, 0, texture=texture))
    pixels = np.reshape(pictures, (*leading, height, width, planes))
    if layout & 16 and planes == 1:
        pixels = pixels.repeat(3, axis=-1)
    if alpha is not None:
        pixels = np.dstack([pixels, alpha])
    return pixels if pixels.shape[-1] > 1 or layout & 8 else pixels[..., 0]
