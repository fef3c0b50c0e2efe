"""The format's "Detail": a tile's trees, modes and steps."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from reference import detail_blocks as blocks
from reference.coder import RangeDecoder, clamp, div
from reference.detail_blocks import JOINED, KERNELS, rounded, size_of

SPLIT, STACKED, DIRECTED, JOINS, GAIN, SIGN, NOTCH, FINISH, SKIP, OFFSETS, COPIES = accumulate(
    [0, 120, 54, 30, 30, 42, 3, 8, 12, 6, 2]
)
COPIED = 35
GAINS = 0, 2, 4, 7, 10, 14, 20, 30


class Place(NamedTuple):
    x: int
    y: int
    lw: int
    lh: int
    above_end: int
    left_end: int


class Block(NamedTuple):
    lw: int = 6
    lh: int = 6
    mode: int = KERNELS
    gains: tuple = (0, 0)
    index: int = 0
    spectra: tuple = (np.zeros(8, int),) * 2


def sign(value):
    return (value > 0) - (value < 0)


def step_of(index, precision):
    step = (64, 70, 76, 83, 91, 99, 108, 117)[index % 8] << index // 8 + precision >> 16
    return clamp(step, 4, 65536)


class Tile:
    def __init__(self, data, header, kernels):
        self.coder, self.header = RangeDecoder(data), header
        self.planes, self.height, self.width = kernels.shape
        self.models = [[65536 * int(prior), 30] for prior in blocks.PRIORS]
        self.models += [[2**23, 0] for _ in range(14)]
        self.past, self.offsets, self.skipped = np.zeros_like(kernels), [], set()
        self.limit = 384 << header.precision
        # Both have a frame of 2, and reach to whole trees.
        room = (0, 0), (2, -self.height % 64), (2, -self.width % 64)
        self.kernels, self.samples = (np.pad(kernels, room, mode="edge") for _ in range(2))
        self.blocks, self.notches, self.finishes = ({}, {}), {}, {}
        for y in range(0, self.height, 64):
            self.read_band(y)

    def flag(self, model):
        return self.coder.flag(self.models[model])

    def count_flags(self, first, most):
        return next((n for n in range(most) if not self.flag(first + n)), most)

    def read_band(self, y):
        end = min(y + 64, self.height)
        for row in range(y // 32, -(-end // 32)) if self.header.varied else ():
            for column in range(-(-self.width // 32)):
                self.read_notch(column, row)
        for x in range(0, self.width, 64):
            if self.header.repeats:
                self.read_offsets(y)
            for kind in range(1 + (self.planes > 1)):
                self.read_tree(kind, Place(x, y, 6, 6, self.width, end))
                luma = self.samples[0, 2 + y : 66 + y, 2 + x : 66 + x]
                inside = luma[: self.height - y, : self.width - x]
                luma[:] = np.pad(inside, [(0, 64 - n) for n in inside.shape], mode="edge")
            drawn = self.samples[:, 2 : 2 + self.height, 2 : 2 + self.width]
            self.past[:, y:end, x : x + 64] = drawn[:, y:end, x : x + 64]
        for x in range(0, self.width, 64) if self.header.precision <= 5 else ():
            for plane in range(self.planes):
                if (plane > 0, x, y) in self.skipped:
                    self.finishes[plane, x, y] = 0
                    continue
                before = self.finishes.get((plane, x - 64, y), 1)
                self.finishes[plane, x, y] = self.count_flags(
                    FINISH + 6 * (plane > 0) + 2 * before, 2
                )

    def read_offsets(self, y):
        count = self.count_flags(OFFSETS, 2)
        count += self.coder.escape() if count == 2 else 0
        self.offsets = [
            (self.coder.uniform(2 * self.width) - self.width, self.coder.uniform(y + 128) - y - 64)
            for _ in range(count)
        ]

    def read_tree(self, kind, p):
        near = sum((kind, *at) in self.skipped for at in [(p.x - 64, p.y), (p.x, p.y - 64)])
        if not (self.header.skips and self.flag(SKIP + 3 * kind + near)):
            return self.read_part(kind, p)
        self.skipped.add((kind, p.x, p.y))
        for plane in (1, 2) if kind else (0,):
            self.within(self.samples[plane], p)[:] = self.within(self.kernels[plane], p)
        return self.note(kind, p, Block(index=self.index_of(kind, p)))

    def read_notch(self, column, row):
        left, above = self.notches.get((column - 1, row)), self.notches.get((column, row - 1))
        left, above = (
            next(n for n in (*pair, 0) if n is not None) for pair in [(left, above), (above, left)]
        )
        size = self.count_flags(NOTCH + 4 * (left != above), 4)
        size += self.coder.escape() if size == 4 else 0
        change = -size if size and self.coder.uniform(2) else size
        self.notches[column, row] = div(left + above, 2) + change

    def block_at(self, kind, x, y):
        at = min(x, self.width - 1) >> 2, min(y, self.height - 1) >> 2
        return self.blocks[kind][at] if min(at) >= 0 else Block()

    def around(self, kind, p):
        """The blocks to the left and above, and for chroma the luma's."""
        x, y = p.x + (1 << p.lw) // 2, p.y + (1 << p.lh) // 2
        luma = kind and self.block_at(0, x, y)
        return self.block_at(kind, p.x - 1, y), self.block_at(kind, x, p.y - 1), luma

    def read_part(self, kind, p):
        left, above, luma = self.around(kind, p)
        lower, narrower, area = p.lh - left.lh, p.lw - above.lw, p.lw + p.lh
        finer = (lower > 0) + (narrower > 0)
        context = 3 * (area - 5) + finer
        if kind:
            below = area - luma.lw - luma.lh
            context, flatter = 48 + 3 * context + (below > 0) + (below > 2), luma.lw - luma.lh
        else:
            smaller = 2 * area - left.lw - left.lh - above.lw - above.lh
            context = 2 * context + (smaller >= 2 * finer)
            flatter = left.lw - left.lh + above.lw - above.lh
        if area == 4 or not self.flag(SPLIT + context):
            return self.read_block(kind, p)
        may_stack, may_part = p.lh > 2 and p.lw - p.lh < 2, p.lw > 2 and p.lh - p.lw < 2
        context = 9 * (3 * kind + 1 + p.lw - p.lh) + 3 * (
            1 + sign(max(lower, 0) - max(narrower, 0))
        )
        if (
            self.flag(STACKED + context + 1 + sign(flatter))
            if may_stack and may_part
            else may_stack
        ):
            first = p._replace(lh=p.lh - 1)
            second = first._replace(
                y=p.y + (1 << first.lh), above_end=min(p.x + (1 << p.lw), self.width)
            )
        else:
            first = p._replace(lw=p.lw - 1)
            second = first._replace(
                x=p.x + (1 << first.lw), left_end=min(p.y + (1 << p.lh), self.height)
            )
        self.read_part(kind, first)
        if second.x < self.width and second.y < self.height:
            self.read_part(kind, second)
        return None

    def read_direction(self, near):
        weights = [32 if d in (8, 24) else 8 for d in range(33)]
        for block in near:
            for d in range(33) if block.mode < 33 else ():
                weights[d] += (64, 16, 8, 4, 0)[min(abs(d - block.mode), 4)]
        first, end = 0, 33
        while end - first > 1:
            middle = (first + end) // 2
            p = 65536 * sum(weights[middle:end]) // sum(weights[first:end])
            first, end = (middle, end) if self.coder.bit(p) else (first, middle)
        return first

    def read_gain(self, plane, near):
        nearby = sum(block.gains[plane] for block in near)
        size = self.count_flags(GAIN + 7 * (3 * plane + (nearby != 0) + (abs(nearby) > 4)), 7)
        return -size if size and self.flag(SIGN + 1 + sign(nearby)) else size

    def read_block(self, kind, p):
        *near, luma = self.around(kind, p)
        context = 3 * (5 * kind + (p.lw + p.lh - 4) // 2)
        may_direct = not kind or luma.mode < 33
        may_copy = luma.mode >= COPIED if kind else self.offsets
        if may_copy and self.flag(COPIES + 3 * kind + sum(b.mode >= COPIED for b in near)):
            mode = luma.mode if kind else COPIED + self.coder.uniform(len(self.offsets))
        elif may_direct and self.flag(DIRECTED + context + sum(b.mode < 33 for b in near)):
            mode = luma.mode if kind else self.read_direction(near)
        else:
            joins = self.flag(JOINS + context + sum(b.mode != KERNELS for b in near))
            mode = JOINED if joins else KERNELS
        gains = tuple(self.read_gain(plane, near) if kind else 0 for plane in range(2))
        block = Block(p.lw, p.lh, mode, gains, self.index_of(kind, p), ())
        for plane in (1, 2) if kind else (0,):
            block = block._replace(spectra=(*block.spectra, self.read_plane(plane, p, block)))
        self.note(kind, p, block)

    def cells_of(self, p):
        columns, rows = range(p.x, p.x + (1 << p.lw), 4), range(p.y, p.y + (1 << p.lh), 4)
        return [(x, y) for x in columns for y in rows if x < self.width and y < self.height]

    def index_of(self, kind, p):
        notch = min(self.notches.get((x // 32, y // 32), 0) for x, y in self.cells_of(p))
        return clamp(self.header.steps[kind] + 3 * notch, 0, 159)

    def note(self, kind, p, block):
        self.blocks[kind].update({(x >> 2, y >> 2): block for x, y in self.cells_of(p)})

    def within(self, array, p):
        return array[2 + p.y :, 2 + p.x :][: 1 << p.lh, : 1 << p.lw]

    def borders(self, array, p, distance=1):
        """Functions of the place along the upper and the left border, which is 0 at the corner."""
        return (
            lambda i: int(array[2 + p.y - distance, 1 + min(p.x + i, p.above_end)]),
            lambda i: int(array[1 + min(p.y + i, p.left_end), 2 + p.x - distance]),
        )

    def predict(self, plane, p, mode):
        if mode >= COPIED:
            across, down = self.offsets[mode - COPIED]
            rows = (p.y + down + np.arange(1 << p.lh)).clip(0, self.height - 1)
            columns = (p.x + across + np.arange(1 << p.lw)).clip(0, self.width - 1)
            return self.past[plane][np.ix_(rows, columns)]
        borders = (self.borders(array[plane], p) for array in (self.samples, self.kernels))
        return blocks.predicted(mode, *borders, self.within(self.kernels[plane], p), self.limit)

    def nearby_spectra(self, plane, p, block):
        def at(kind, x, y):
            return self.block_at(kind, x, y).spectra[plane - 1 if kind else 0]

        xs, ys = (
            [start + (n << log) // 4 for n in (1, 3)] for start, log in [(p.x, p.lw), (p.y, p.lh)]
        )
        left = sum(at(plane > 0, p.x - 1, y) for y in ys)
        above = sum(at(plane > 0, x, p.y - 1) for x in xs)
        if plane == 0:
            return (2 * above, 2 * left) if p.lh > p.lw else (2 * left, 2 * above)
        return left + above, sum(
            at(0, x, y) for x in xs for y in ys
        ) if plane == 1 else 4 * block.spectra[0]

    def read_plane(self, plane, p, block):
        step, is_tall = step_of(block.index, self.header.precision), p.lh > p.lw
        prediction = self.predict(plane, p, block.mode)
        if plane:
            gain = block.gains[plane - 1]
            luma = self.within(self.samples[0], p) - self.predict(0, p, block.mode)
            share = rounded(luma * sign(gain) * GAINS[abs(gain)], 5)
            prediction = np.clip(prediction + share, -self.limit, self.limit)

        gaps, gap_inputs, roughness = [], [], []
        near, far = (self.borders(self.samples[plane], p, distance) for distance in (1, 2))
        for side in (0, 1) if is_tall else (1, 0):
            inner, second = (prediction.T if side else prediction)[:2]
            n = len(inner)
            outer, beyond = (
                np.array([line[side](i + 1) for i in range(n)]) for line in (near, far)
            )
            gap = outer - inner + (outer - beyond + second - inner >> 1)
            for amounts, line in (gap_inputs, gap), (roughness, np.diff(outer)):
                amounts.append(
                    size_of(min(4 * int(abs(line).sum()) // n * (2**20 // step) >> 16, 32767))
                )
            fine = np.clip(gap * (2**24 // step) >> 16, -32767, 32767)
            gaps.append(rounded(rounded(blocks.basis(n) @ fine, 12), 4).tolist())

        nearby = self.nearby_spectra(plane, p, block)
        octaves = [
            [[size_of(each[first + i] >> 2) >> 1 for each in nearby] for i in range(4)]
            for first in ((0, 4) if is_tall else (4, 0))
        ]
        long, short = max(p.lw, p.lh), min(p.lw, p.lh)
        inputs = [16 * (long - 4), 16 * (long - short), 32 * (plane > 0), 32 * (plane > 1)]
        if block.mode < 33:
            direction = 32 - block.mode if is_tall else block.mode
            inputs += [32, *(4 * (abs((direction + turn) % 32 - 16) - 8) for turn in (0, 8))]
        else:
            inputs += [0, 0, 32 * (block.mode != JOINED)]
        inputs += [32 * (not start) for start in ((p.y, p.x) if is_tall else (p.x, p.y))]
        inputs += [clamp(block.index, 72, 128) - 104, *gap_inputs, *roughness]
        inputs += [size_of(each.sum() >> 5) for each in nearby]

        read = blocks.Spectrum(
            self.coder, 1 << long, 1 << short, self.header.ramp, inputs, gaps, octaves
        )
        values, sizes = (each.T if is_tall else each for each in (read.values, read.sizes))
        samples = prediction + blocks.samples_of(values, step)
        self.within(self.samples[plane], p)[:] = np.clip(samples, -self.limit, self.limit)
        return blocks.spectrum_of(sizes)
