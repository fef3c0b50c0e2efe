"""The format's "Pixels" and "Range": from grey levels to samples."""

import math
import struct

import numpy as np

TYPES = "u1", "u2", "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u4", "u8"


def to_bytes(levels):
    return np.uint8(levels + np.float32(0.5))


def in_range(levels, chunk):
    dtype, n = np.dtype(TYPES[chunk[0] // 16]), chunk[0] % 16
    low, high = struct.unpack(
        ">2d", chunk[1 : 1 + n].ljust(8, b"\0") + chunk[1 + n :].ljust(8, b"\0")
    )
    u = np.float64(levels / np.float32(255))
    x = low * (1 - u) + high * u
    if dtype.kind == "f":
        return x.clip(-float(np.finfo(dtype).max), float(np.finfo(dtype).max)).astype(dtype)
    limits = np.iinfo(dtype)
    return np.floor((x + 0.5).clip(limits.min, math.nextafter(limits.max + 1, 0))).astype(dtype)
