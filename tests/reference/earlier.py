"""The format's "Reference": from the caller's pixels to the planes that kernels relight."""

import zlib

import numpy as np

from reference.camera import laplacian_values
from reference.coder import RangeDecoder

TO_PLANES = np.array([[21845, 21846, 21845], [26755, 0, -26755], [15447, -30894, 15447]])


def towards_zero(a, b):
    return np.sign(a) * (np.abs(a) // b)


def unscaled(values):
    return (values + 32768) >> 16


def overlaps(given, wanted):
    edges, own = np.arange(wanted + 1)[:, None] * given, np.arange(given + 1) * wanted
    return (np.minimum(edges[1:], own[1:]) - np.maximum(edges[:-1], own[:-1])).clip(0)


def taps(moves, blur, places, width, height):
    """Where the first of four lies from each pixel, and their weights."""
    y, x = places
    offset = 4 * moves[0] + towards_zero(4 * moves[1] * (2 * x + 1 - width), width)
    offset += towards_zero(4 * moves[2] * (2 * y + 1 - height), height)
    f, g, b = offset % 32, 32 - offset % 32, 128 * blur
    weights = [
        b * g - f * g * g,
        2048 * g - f * g * (3 * f - 64) + b * (f - 2 * g),
        2048 * f - f * g * (3 * g - 64) + b * (g - 2 * f),
        b * f - f * g * f,
    ]
    return (offset >> 5) - 1, [w[..., None] for w in weights]


def open_reference(chunk, pixels, width, height, planes):
    """(height, width, 3), in sixteenths."""
    pixels = np.atleast_3d(pixels)
    rgb = np.ascontiguousarray(pixels[..., [0, 1, 2] if pixels.shape[2] > 2 else [0, 0, 0]])
    rows, columns, _ = rgb.shape
    assert zlib.crc32(rgb, 65536 * columns + rows) == int.from_bytes(chunk[:4], "little")
    values = laplacian_values(RangeDecoder(chunk[4:]))
    *moves, blur = (next(values) for _ in range(7))
    mixing = np.reshape([next(values) for _ in range(4 * planes)] + [0] * 4 * (3 - planes), (3, 4))

    sums = np.einsum(
        "yr,rcp,xc->yxp", overlaps(rows, height), rgb, overlaps(columns, width), optimize=True
    )
    plain = unscaled((16 * sums // (rows * columns) - 2048) @ TO_PLANES.T)
    y, x = places = np.indices((height, width))
    (left, across), (top, down) = (
        taps(m, blur, places, width, height) for m in (moves[:3], moves[3:])
    )

    def row(j):
        line = (y + top + j).clip(0, height - 1)
        return unscaled(
            sum(across[i] * plain[line, (x + left + i).clip(0, width - 1)] for i in range(4))
        )

    moved = unscaled(sum(down[j] * row(j) for j in range(4)))
    gained = towards_zero(moved @ mixing[:, :3].T, 16)
    return (moved + gained + 32 * mixing[:, 3]).clip(-2560, 2560)
