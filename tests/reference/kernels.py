"""The format's "Sites" and "A kernel"."""

from functools import partial
from itertools import chain
from operator import add
from types import SimpleNamespace

import numpy as np

from reference.coder import UNARY, Symbol, clamp, div, read_tables
from reference.lattice import Level, ceil, cos, grade, halves
from reference.sketch import L, Sketch, W, quotient

AXES = (0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 6, 7, 7)


class Walk:
    def __init__(self, coder, settings):
        self.s, self.sketch, self.tables = settings, Sketch(settings), read_tables(0)
        self.take(coder)
        if settings.is_revised:
            self.shift_weights("video")
        if settings.reference is not None:
            self.shift_weights("reference")

    def take(self, coder):
        self.uniform, self.symbol = coder.uniform, partial(Symbol, coder, self.tables)

    def shift_weights(self, table):
        for name, tables in read_tables(table).items():
            for row, shift in zip(chain(*self.tables[name]), chain(*tables), strict=True):
                row[:] = map(add, row, shift)

    def read_kernels(self):
        levels = range(self.s.coarsest, self.s.finest - 1, -1)
        return [kernel for n in levels for kernel in self.read_level(Level(self.s, n))]

    def read_level(self, level):
        rows, columns = ceil(level.rows, level.site), ceil(level.columns, level.site)
        side, density, noted = level.site * level.pitch, [0] * columns, {}

        def sample(row, column):
            return self.sketch.at(column * side + side // 2, row * side + side // 2).tolist()

        def site(row, column):
            return noted[clamp(row, 0, rows - 1), clamp(column, 0, columns - 1)]

        for place in np.ndindex(rows, columns):
            found = sample(*place)
            luma, cover = quotient(found[L], found[W]), level.cover(halves(found[W]) + 2)
            if self.s.reference is not None:
                luma += self.sketch.borrowed(*(n * side + side // 2 for n in place[::-1]))[0]
            noted[place] = SimpleNamespace(weight=found[W], luma=luma, cover=cover)
        area = grade(halves(side * 64 // level.R + 1) - 6)
        for y, x in np.ndindex(rows, columns):
            slope = abs(site(y, x + 1).luma - site(y, x - 1).luma)
            slope += abs(site(y + 1, x).luma - site(y - 1, x).luma)
            far = max(site(*at).cover for at in ((y, x + 2), (y, x - 2), (y + 2, x), (y - 2, x)))
            added = sample(y, x)[W] - site(y, x).weight
            overlap = added and grade(halves(added) // 2 - halves(level.A) // 2 + 2)
            features = (
                level.n,
                level.scale,
                area,
                level.size(slope),
                8 * site(y, x).cover + far // 2,
            )
            symbol = self.symbol("site", (*features, overlap, grade(halves(1 + (density[x] >> 2)))))
            density[x] -= (density[x] + 7) >> 3
            for count in range(8):
                if not symbol.bit(min(count, 1)):
                    break
                yield self.read_kernel(level, x * level.site, y * level.site)
                density = [
                    h + 16 * max(10 - abs(column - x), 0) for column, h in enumerate(density)
                ]

    def read_kernel(self, level, left, top):
        i = left + self.uniform(min(level.site, level.columns - left))
        j = top + self.uniform(min(level.site, level.rows - top))
        k = SimpleNamespace(level=level, X=level.centre(i, j), Y=level.centre(j, i))
        k.span, k.time, k.motion, k.colour, k.gain = 0, 0, [0, 0], [0, 0, 0], [0, 0]
        k.is_single = False
        if self.s.is_revised:
            self.read_timing(k)
        c = self.sketch.context(k)
        rows = [level.n, level.scale, c.coherence, level.cover(c.covered)]
        rows += (
            level.size(c.contrast[0]),
            level.size(sum(c.contrast[1:])),
            grade(c.covered - c.tinted),
        )
        k.chroma = self.symbol("form", rows).bit(0) if self.s.planes == 3 else 0
        k.shape = self.symbol("form", [*rows, k.chroma]).classed(1, UNARY, level.shapes)
        k.D = k.shape and self.read_angle(k, c) * (32 >> k.shape)
        if self.s.kind and not self.s.is_revised:
            self.read_timing(k)
        k.level = Level(self.s, level.n, k.span)
        if self.s.kind and not k.is_single:
            self.read_motion(k, c)
        if self.s.reference is not None:
            self.read_gains(k, c)
        self.read_colours(k, c)
        self.sketch.draw(k, c)
        return k

    def read_angle(self, k, c):
        count, axis = 4 << k.shape, AXES[(min(c.direction, 128 - c.direction) + 1) // 4]
        rows = 8 * k.shape + c.coherence, 8 * k.shape + axis, k.level.cover(c.covered), k.level.n
        symbol = self.symbol("angle", rows)
        if symbol.bit(0):
            return count // 2 * symbol.bit(1)
        rank = symbol.classed(2, (0, 1, 3, 5, 9, 17, 33, 65), count)
        turn = -(rank + 1) // 2 if rank % 2 else rank // 2
        return ((c.direction + 64 // count) // (128 // count) + turn) % count

    def read_timing(self, k):
        weight, _, _, spans, surprises = self.sketch.field_at(k, 0)
        nearby = grade(4 * spans // weight)
        k.is_single = self.s.slices > 1 and self.symbol("single", (0, nearby)).bit(0)
        if k.is_single:
            k.span, k.time = self.s.spans, self.uniform(self.s.frames)
            return
        rows = 0, k.level.n, nearby, grade(halves(surprises // weight + 1))
        k.span = self.symbol("span", rows).classed(0, UNARY, self.s.spans)
        k.time = k.span and self.uniform(2**k.span + 1)

    def read_motion(self, k, c):
        n, earlier, stride = k.level.n, 0, k.level.stride
        limit, motion_spread = 16384 // stride, grade(halves(1 + 16 * c.motion_spread // stride))
        for axis in range(2 if self.s.kind == 1 else 1):
            eighths = (c.expected[axis] + 16384) * 8 // stride + 4
            guess = eighths // 8 - limit
            slant = k.shape and 1 + abs(cos(k.D + 64 * (1 - axis))) * 3 // 16385
            symbol = self.symbol("motion", (0, n, motion_spread, eighths % 8, earlier, slant))
            if self.s.is_revised:
                symbol.rows += self.symbol("guess", [grade(8 + guess)]).rows
            index = symbol.near(guess, limit)
            k.motion[axis], earlier = index * stride, 1 + min(abs(index - guess), 2)

    def read_gains(self, k, c):
        earlier = 0
        for which in range(1 + k.chroma):
            notch, expected = k.level.notches[which], c.gain[which]
            limit, eighths = 128 // notch, (expected + 128) * 8 // notch + 4
            rows = earlier, k.level.size(c.spread[which] * notch // 32), eighths % 8
            rows += clamp(div(expected, 8), 0, 7), notch.bit_length() - 1
            k.gain[which] = notch * self.symbol("gain", rows).near(eighths // 8 - limit, limit)
            earlier = 3 + clamp(div(2 * (k.gain[0] - c.gain[0]), notch), -2, 2)

    def read_colours(self, k, c):
        level, miss = k.level, []
        limit = 81920 // level.step
        top = limit * level.step
        for plane in range(3 if k.chroma else 1):
            from_luma = plane and div(miss[0] * c.chroma_gain[plane], 64)
            own = div(k.gain[plane > 0] * c.under[plane], 32)
            wanted = clamp(16 * (c.prediction[plane] + div(from_luma, 2) - own), -top, top)
            eighths = (wanted + top) * 8 // level.step + 4
            rows = [level.scale, 6 * k.chroma + k.shape, eighths % 8, level.size(c.contrast[plane])]
            rows += level.cover(c.tinted if plane else c.covered), level.signed(c.surround[plane])
            rows.append(grade(div(div(c.prediction[plane], 4 if plane else 16) + 128, 16)))
            if plane:
                rows += level.signed(miss[0]), level.signed(from_luma if plane == 1 else miss[1])
            else:
                rows += level.size(c.residual), level.n
            k.colour[plane] = self.symbol(f"colour {plane}", rows).near(eighths // 8 - limit, limit)
            miss.append(div(k.colour[plane] * level.step, 16) + own - c.prediction[plane])
        k.miss = miss[0]
