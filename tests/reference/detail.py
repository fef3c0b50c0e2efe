"""The format's "Detail" and "ams, revision 2": the payload, the kernels and the filters."""

import io
import zlib
from itertools import product
from typing import NamedTuple

import numpy as np

from reference import revised
from reference.coder import div
from reference.container import read_chunks, varint
from reference.detail_blocks import FILTERS, rounded
from reference.detail_tiles import Tile, step_of
from reference.ink import lay_ink
from reference.samples import in_range, to_bytes
from reference.stencil import read_stencil

RIM = 16  # as far as the filters look beyond the picture, and more
TAPS = (1, 0), (2, 0), (-1, 1), (0, 1), (1, 1), (0, 2)
REACHES, DISTANCES = np.array([[2], [4], [8], [8], [8]]), np.arange(8)
RAMPS = np.stack([0 * REACHES * DISTANCES, 32 * (2 * (REACHES - DISTANCES) - 1) // REACHES], 1)


class Header(NamedTuple):
    varied: int
    ramp: int
    steps: tuple
    precision: int
    repeats: bool
    skips: bool


def in_ticks(planes, precision):
    limit = np.float32(384 << precision)
    scaled = np.clip(planes * np.float32(1 << precision), -limit, limit)
    return np.trunc(scaled + np.copysign(np.float32(0.5), planes)).astype(int)


def enlarged(planes, axis, length, shift):
    last = planes.shape[axis] - 1
    positions = np.clip(2 * np.arange(length) + 1 - (1 << shift), 0, last << shift + 1)
    whole, part = np.divmod(positions, 2 << shift)
    first, second = (planes.take(np.minimum(whole + i, last), axis) for i in range(2))
    return first + rounded((second - first) * (part if axis == 2 else part[:, None]), shift + 1)


def deblock(plane, cells, weights):
    """The vertical borders. `cells` has each one's log of the width, step and finish."""
    for (x, y), (log, _, _) in cells.items():
        if x == 0 or x % (1 << log):
            continue
        for row in plane[RIM + y : RIM + y + 4]:
            far, near, after, beyond = row[RIM + x - 2 : RIM + x + 2].tolist()
            rise = div(3 * (after - near) - (beyond - far), 2)
            for way, first in (-1, x - 1), (1, x):
                own_log, step, finish = cells[first // 4 * 4, y]
                jumps = [np.clip(-way * rise, -n, n) for n in (5 * step >> 5, 13 * step >> 4)]
                for distance in range(min(1 << own_log - 1, 8) if finish else 0):
                    change = rounded(np.dot(jumps, weights[own_log - 2, :, distance]), 7)
                    row[RIM + first + way * distance] += change


def steered(plane, x, y, step, weights):
    def cell(across, down):
        return plane[RIM + y + down :, RIM + x + across :][:4, :4]

    gx, gy = (np.clip(cell(i, j) - cell(-i, -j), -2047, 2047) for i, j in [(1, 0), (0, 1)])
    xx, yy, xy = (int(product.sum()) for product in (gx * gx, gy * gy, gx * gy))
    energy, upright, slanted, square = xx + yy, xx - yy, 2 * xy, step * step
    if 8 * energy < square:
        return cell(0, 0)
    contrast = (8 * energy >= 5 * square) + (energy >= 3 * square) + (energy >= 19 * square)
    direction = 2 + (slanted < 0) if abs(upright) < abs(slanted) else upright < 0
    less, more = sorted([abs(upright), abs(slanted)])
    coherence = sum(more + (3 * less >> 3) >= bound for bound in (7 * energy >> 4, 3 * energy >> 2))
    result = cell(0, 0).copy()
    for (i, j), pair in zip(TAPS, weights[12 * contrast + 3 * direction + coherence], strict=True):
        for limit, weight in zip((step >> 1, 2 * step), pair, strict=True):
            both = sum(np.clip(cell(w * i, w * j) - cell(0, 0), -limit, limit) for w in (1, -1))
            result += rounded(both * weight, 7)
    return result


def filtered(samples, cells, weights):
    """`cells` has the logarithms of each one's width and height, its step and its finish."""
    plane, out = np.pad(samples, RIM, mode="edge"), np.pad(samples, (0, 3))
    deblock(plane, {at: (lw, *rest) for at, (lw, _, *rest) in cells.items()}, weights[0])
    deblock(plane.T, {at[::-1]: rest for at, (_, *rest) in cells.items()}, weights[0])
    for (x, y), (_, _, step, finish) in cells.items():
        as_it_is = plane[RIM + y :, RIM + x :][:4, :4]
        out[y : y + 4, x : x + 4] = (
            steered(plane, x, y, step, weights[1]) if finish == 2 else as_it_is
        )
    return out[:-3, :-3]


class Parts(NamedTuple):
    first_bytes: bytes
    more: int
    ink: bytes
    kernels: bytes
    tiles: bytes


def split(payload):
    first_bytes = (file := io.BytesIO(payload)).read(4)
    more = varint(file) if first_bytes[0] & 128 else 0
    return Parts(first_bytes, more, file.read(more >> 2), file.read(varint(file)), file.read())


def read_planes(payload, width, height, count):
    """Of `ams`: f32 planes, and their matrix."""
    if payload[0] == 0:
        return revised.read_exactly(payload[1:], width, height, count)
    parts, shift = split(payload), (payload[0] & 7) - 1
    reduced = (-(-side >> shift) for side in (width, height))
    kernels, matrix = revised.read_exactly(parts.kernels, *reduced, count)
    return with_detail(parts, kernels, matrix, width, height), matrix


def with_detail(parts, kernels, matrix, width, height):
    (first, second, *steps), file, count = parts.first_bytes, io.BytesIO(parts.tiles), len(kernels)
    shift, precision = (first & 7) - 1, max(15 - steps[0] // 8, 4)
    skips = not shift or bool(parts.ink)
    header = Header(first >> 6 & 1, second >> 6, steps, precision, parts.more & 1, skips)
    kernels = enlarged(enlarged(in_ticks(kernels, precision), 2, width, shift), 1, height, shift)

    across, down = (64 * (1 + (second >> bits & 7)) for bits in (0, 3))
    corners = list(product(range(0, height, down), range(0, width, across)))
    samples, cells = np.zeros_like(kernels), [{} for _ in range(count)]
    for top, left in corners:
        data = file.read(-1 if (top, left) == corners[-1] else varint(file))
        box = np.s_[:, top : top + down, left : left + across]
        tile = Tile(data, header, kernels[box])
        samples[box] = tile.samples[:, 2 : 2 + tile.height, 2 : 2 + tile.width]
        for plane, y, x in product(range(count), range(0, tile.height, 4), range(0, tile.width, 4)):
            block = tile.block_at(plane > 0, x, y)
            finish = tile.finishes.get((plane, x // 64 * 64, y // 64 * 64), 0)
            step = min(step_of(block.index, precision), 2047)
            cells[plane][left + x, top + y] = block.lw, block.lh, step, finish
    filters = [(RAMPS if parts.more & 2 else own, steering) for own, steering in FILTERS]
    planes = [filtered(samples[n], cells[n], filters[n > 0]) for n in range(count)]
    planes = np.float32(planes) / np.float32(1 << precision)
    if parts.ink:
        lay_ink(parts.ink, planes, matrix)
    return planes


def levels_of(payload, width, height, count):
    planes, matrix = read_planes(payload, width, height, count)
    channels = [
        sum((m * p for m, p in zip(row, planes, strict=True)), np.float32(128)) for row in matrix
    ]
    return np.dstack(channels).clip(0, 255)


def decode(data):
    """(H, W, C) of uint8, or in a range, from a stream of `ams` in revision 2."""
    assert (data[:3], data[3] >> 4) == (b"\x9eS\x10", 2)
    assert zlib.crc32(data[:-4]) == int.from_bytes(data[-4:], "little")
    file = io.BytesIO(data[4:-4])
    width, height = varint(file), varint(file)
    chunks, alpha = {0: b"\0"} | (read_chunks(file) if data[3] & 4 else {}), []
    if chunks[0][0] & 32:
        classes, values = (
            read_stencil(file.read(varint(file)), width, height),
            file.read(varint(file)),
        )
        grey = levels_of(values, width, height, 1)[..., 0] if values else 0
        alpha = [np.choose(classes, [0, np.clip(grey, 1, 254), 255]).astype(np.float32)]
    pixels = np.dstack([levels_of(file.read(), width, height, 3 if data[3] & 8 else 1), *alpha])
    return in_range(pixels, chunks[7]) if 7 in chunks else to_bytes(pixels)
