"""A plane's header, in its two forms: the published marks, or a compact lattice."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pysmoe._core import ams
from pysmoe._core.coder import Coder
from pysmoe.picture.arrays import Array

BLOCK_SIZES = (16, 32, 64)
X, Y, MEAN, ANGLE, SIZE, SHAPE, SLOPE_U, SLOPE_V = range(8)
MAX_OVERLAP, MAX_DEBLOCKING, MAX_BITS = 8, 7, 8
MARKS = np.arange(256)
STEP_INDICES = 128

# The compact lattice of windows, in octaves: the least deviation as a part of the block's size,
# the step between deviations, and the step between stretches.
LEAST_SIZE, SIZE_STEP, SHAPE_STEP = -4.5, 0.5, 0.375


@cache
def mark_scales(level: int, parameter: int) -> tuple[Array, Array]:
    """What the 256 marks for a minimum, and those for a span, stand for, in 1 / UNIT.

    Eigenvalues and covariances span thousands, so their marks are on a square-root scale.
    """
    reach = BLOCK_SIZES[level] + 2 * MAX_OVERLAP
    if parameter in (X, Y):
        spans = MARKS * reach * ams.UNIT // 255
        return spans - MAX_OVERLAP * ams.UNIT, spans
    if parameter == MEAN:
        return MARKS * ams.UNIT, MARKS * ams.UNIT
    if parameter in (SIZE, SHAPE):
        spans = MARKS**2 * reach**2 * ams.UNIT // (2 * 255**2)
        return spans, spans
    largest = 64 * reach * ams.UNIT
    return (MARKS - 128) * abs(MARKS - 128) * largest // 128**2, MARKS**2 * 2 * largest // 255**2


@dataclass(frozen=True)
class Marks:
    """Each parameter's bits, and the marks of its minimum and span: (levels, parameters) each."""

    bits: Array
    lows: Array
    spans: Array

    def quantisers(self) -> Array:
        """Liu 2021, eq. 33."""
        table = np.zeros((*self.bits.shape, 3), np.int32)
        for level, parameter in zip(*np.nonzero(self.bits), strict=True):
            levels = 1 << self.bits[level, parameter]
            if parameter == ANGLE:  # the two ends of its range are the same angle
                table[level, parameter] = -ams.UNIT // 2, ams.UNIT // levels, levels
                continue
            lows, spans = mark_scales(level, parameter)
            low, span = lows[self.lows[level, parameter]], spans[self.spans[level, parameter]]
            table[level, parameter] = low, span // (levels - 1), levels
        return table


class Lattice(NamedTuple):
    """The compact form's quantisers. Steps are indices for `expert_step`."""

    positions: tuple[int, ...]  # along a block's side, by level
    angles: int
    mean_step: int
    slope_step: int

    def quantisers(self) -> Array:
        table = np.zeros((len(BLOCK_SIZES), 8, 3), np.int32)
        for level, (size, positions) in enumerate(zip(BLOCK_SIZES, self.positions, strict=True)):
            pitch = size * ams.UNIT // positions
            table[level, [X, Y]] = pitch // 2, pitch, positions
            table[level, ANGLE, 2] = self.angles
            table[level, SIZE, :2] = (4 + level + LEAST_SIZE) * ams.UNIT, SIZE_STEP * ams.UNIT
            table[level, SHAPE, 1] = SHAPE_STEP * ams.UNIT
            table[level, MEAN, :2] = 128 * ams.UNIT, expert_step(self.mean_step) >> level
            table[level, [SLOPE_U, SLOPE_V], 1] = expert_step(self.slope_step) >> level
        return table


def expert_step(index: int) -> int:
    """The step of a lone kernel of a 16 x 16 block, in 1 / UNIT: 16 to an octave from 0.75."""
    return (16 + index % 16) * 192 << index // 16


@dataclass(frozen=True)
class PlaneHeader:
    overlap: int
    deblocking: tuple[int, ...]  # widths, by level
    quantisation: Marks | Lattice

    @property
    def compact(self) -> bool:
        return isinstance(self.quantisation, Lattice)

    def plane(self, height: int, width: int, chroma: bool) -> ams.Plane:
        quantisers = self.quantisation.quantisers()
        return ams.Plane(width, height, chroma, self.compact, self.overlap, quantisers)


def _code_marks(coder: Coder, marks: Marks) -> Marks:
    bits, lows, spans = marks.bits.copy(), marks.lows.copy(), marks.spans.copy()
    for level in range(len(BLOCK_SIZES)):
        if not coder.uniform(2, bits[level].any()):  # an unused size has no marks
            continue
        for parameter in range(bits.shape[1]):
            at = level, parameter
            bits[at] = coder.uniform(MAX_BITS + 1, bits[at])
            if bits[at] and parameter != ANGLE:
                lows[at], spans[at] = coder.uniform(256, lows[at]), coder.uniform(256, spans[at])
    return Marks(bits, lows, spans)


def _code_lattice(coder: Coder, lattice: Lattice) -> Lattice:
    return Lattice(
        tuple(2 + coder.uniform(32, positions - 2) for positions in lattice.positions),
        1 + coder.uniform(8, lattice.angles - 1),
        coder.uniform(STEP_INDICES, lattice.mean_step),
        coder.uniform(STEP_INDICES, lattice.slope_step),
    )


def code_header(coder: Coder, header: PlaneHeader | None = None) -> PlaneHeader:
    """Write a header, or read one."""
    marks, lattice = Marks(*np.zeros((3, len(BLOCK_SIZES), 8), int)), Lattice((2, 2, 2), 1, 0, 0)
    header = header or PlaneHeader(0, (0, 0, 0), marks)
    given = header.quantisation
    overlap = coder.uniform(MAX_OVERLAP + 1, header.overlap)
    if coder.uniform(2, header.compact):
        lattice = _code_lattice(coder, given if isinstance(given, Lattice) else lattice)
        return PlaneHeader(overlap, (0, 0, 0), lattice)
    deblocking = tuple(coder.uniform(MAX_DEBLOCKING + 1, width) for width in header.deblocking)
    marks = _code_marks(coder, given if isinstance(given, Marks) else marks)
    return PlaneHeader(overlap, deblocking, marks)
