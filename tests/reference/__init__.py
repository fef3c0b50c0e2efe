"""A slow decoder of `sparse` that follows docs/format.md, and shares no code with the package."""

import io
import zlib
from functools import partial

import numpy as np

from reference import detail
from reference.camera import read_camera
from reference.coder import RangeDecoder
from reference.container import read_chunks, read_layers, varint
from reference.earlier import open_reference
from reference.kernels import Walk
from reference.lattice import read_later_settings, read_settings
from reference.render import finished_planes, render
from reference.samples import in_range, to_bytes
from reference.stencil import read_stencil
from reference.texture import read_texture
from reference.video import behind, read_groups


def split_off_detail(payload):
    """The kernels' payload, and what adds any detail to their planes."""
    if payload[0] == 0:
        return payload[1:], None
    parts = detail.split(payload)
    return parts.kernels, partial(detail.with_detail, parts)


def read_backdrop(coded):
    """Its three planes."""
    file = io.BytesIO(coded)
    revision, flags = divmod(file.read(1)[0], 16)
    width, height, payload, add_detail = varint(file), varint(file), file.read(), None
    if revision == 2:
        payload, add_detail = split_off_detail(payload)
    coder = RangeDecoder(payload)
    settings = read_settings(coder, width, height, 3 if flags else 1, 0, 1, revision)
    kernels = Walk(coder, settings).read_kernels()
    return finished_planes(settings, kernels, 0, 0, 0, add_detail=add_detail)


def decode(data, earlier=None):
    """Samples of uint8, or in a range. Of the layout, it takes grey as RGB and alpha."""
    assert data[:3] == b"\x9eS\x11"
    revision, flags = divmod(data[3], 16)
    if revision > 2:
        raise ValueError(f"revision {revision} is not specified")
    progressive, kind, planes = flags & 3 == 3, (flags & 3) % 3, 3 if flags & 8 else 1
    assert progressive or zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    file = io.BytesIO(data if progressive else data[:-4])
    file.seek(4)
    width, height, *leading = (varint(file) for _ in range(2 + kind))
    chunks = {0: b"\0"} | (read_chunks(file) if flags & 4 else {})
    (layout,) = chunks[0]
    adjusted = open_reference(chunks[8], earlier, width, height, planes) if 8 in chunks else None

    def read(first, *later, frames=1, planes=planes, stage=(width, height), under=adjusted):
        coder = RangeDecoder(first)
        walk = Walk(coder, read_settings(coder, *stage, planes, kind, frames, revision, under))
        kernels = walk.read_kernels()
        if later:
            walk.shift_weights("layers")
        for coder in map(RangeDecoder, later):
            read_later_settings(coder, walk.s)
            walk.take(coder)
            kernels += walk.read_kernels()
        walk.s.width, walk.s.height = width, height  # the frame is drawn, and not the stage
        return walk.s, kernels

    def read_alpha(file):
        classes = read_stencil(file.read(varint(file)), width, height)
        values = file.read(varint(file))
        grey, add_detail = 0, None
        if 1 in classes:
            if revision == 2 and not progressive:
                values, add_detail = split_off_detail(values)
            grey = render(*read(values, planes=1, under=None), 0, 0, 0, add_detail=add_detail)[
                ..., 0
            ]
        return np.choose(classes, [0, np.clip(grey, 1, 254), 255]).astype(np.float32)

    pictures, alpha = [], np.full((height, width), 255, np.float32)
    if kind == 1:
        for frames, coded, shown in read_groups(file, leading[0], revision):
            payload, backdrop = io.BytesIO(coded), shown and read_backdrop(shown)
            path = payload.read(revision and varint(payload))
            camera = read_camera(path, width, height, frames, bool(shown))
            model = read(payload.read(), frames=frames, stage=camera.stage)
            for t, warp in enumerate(camera.warps):
                planes_behind = shown and behind(backdrop, camera, t, width, height)
                pictures.append(render(*model, t, t, t, warp, behind=planes_behind))
    else:
        if layout & 32 and not progressive:
            alpha = read_alpha(file)
        payloads, is_whole = (
            read_layers(data, file, chunks) if progressive else ([file.read()], True)
        )
        add_detail = None
        if revision == 2 and is_whole:
            payloads[-1], add_detail = split_off_detail(payloads[-1])
        settings, kernels = read(*payloads)
        if 6 in chunks:
            alpha = read_alpha(io.BytesIO(chunks[6]))
        texture = read_texture(chunks[5], settings, kernels) if 5 in chunks else 0
        rows, columns = leading or (1, 1)
        for row, column in np.ndindex(rows, columns):
            vx, vy = (columns - 1) / 2 - column, (rows - 1) / 2 - row
            vy = -vy if settings.upwards else vy
            pictures.append(
                render(settings, kernels, vx, vy, 0, texture=texture, add_detail=add_detail)
            )
    pixels = np.reshape(pictures, (*leading, height, width, planes))
    if layout & 16 and planes == 1:
        pixels = pixels.repeat(3, axis=-1)
    if layout & 32:
        pixels = np.dstack([pixels, alpha])
    pixels = in_range(pixels, chunks[7]) if 7 in chunks else to_bytes(pixels)
    return pixels if pixels.shape[-1] > 1 or layout & 8 else pixels[..., 0]
