"""The search over JPEG quality and kernel count."""

import bisect
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.chroma import jpeg, model
from pysmoe.methods.chroma.stream import KernelTable, code_table
from pysmoe.mixture import experts
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import YCBCR, luma_chroma
from pysmoe.stream.container import sized

COUNTS = (1, 2, 4, 8, 13, 20, 30, 45, 68, 100, 150, 225, 340, 510, 760, 1024)
PATIENCE = 3  # counts tried without a gain before the search stops early
ITERATIONS = (20, 12, 16, 20, 25, 30, 40, 55, 75, 100)  # of EM, by effort
EXPERT_STEPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 14)
SAMPLES_PER_KERNEL = 16  # at least
INITIAL_COLOUR_SHARE = 0.15  # of a budget


class Colours(NamedTuple):
    data: bytes
    table: KernelTable


class Encoder:
    revision = 0

    def __init__(self, pixels: Array, options: Options, job: Job) -> None:
        self.options, self.job = options, job
        self.planes = luma_chroma(pixels.shape[-1]).split(pixels)
        self.luma = np.rint(self.planes[0]).clip(0, 255).astype(np.uint8)
        self.extents = model.extents(*self.luma.shape)
        self.jpeg = cache(self._jpeg)
        if len(self.planes) == 3:
            self.original_points = model.points_of(self.planes[0], self.planes[1:])
            self.rows, self.columns = self.original_points[:, :2].astype(int).T

    def _jpeg(self, log_scale: int) -> bytes:
        self.job.reach(0)
        return sized(jpeg.encode(self.luma, log_scale))

    def decoded(self, log_scale: int) -> Array:
        return jpeg.decode(jpeg.encode(self.luma, log_scale), *self.luma.shape[::-1])

    def log_scale_within(self, size: int) -> int | None:
        """The finest scale whose JPEG fits the size, or None if even the coarsest is too large."""
        index = bisect.bisect(jpeg.LOG_SCALES, False, key=lambda c: len(self.jpeg(c)) <= size)
        return jpeg.LOG_SCALES[index] if index < len(jpeg.LOG_SCALES) else None

    def log_scale_for(self, lam: float) -> int:
        """The scale of least J for the luma: first in long strides, then in short ones nearby."""

        def cost(log_scale: int) -> float:
            error = np.sum((self.decoded(log_scale) - self.planes[0]) ** 2, dtype=float)
            return float(error + lam * 8 * len(self.jpeg(log_scale)))

        rough = min(jpeg.LOG_SCALES[::31], key=cost)
        return min((c for c in range(rough - 24, rough + 25, 6) if c in jpeg.LOG_SCALES), key=cost)

    def points_with(self, luma: Array) -> Array:
        points = self.original_points.copy()
        points[:, 2] = luma[self.rows, self.columns]
        return points

    def colours(self, count: int, luma: Array) -> Colours:
        """Fit so many kernels to the colours, given the decoded luma, and code them.

        Effort 0 is as published: it trains on the original luma, and sends 168 bits a kernel.
        """
        effort = self.options.effort
        luma = luma if effort else self.luma
        points = self.points_with(luma)
        mixture = model.fit(luma, self.planes[1:], points, count, ITERATIONS[effort], self.job)
        table = KernelTable.of_windows(mixture, self.extents, compact=effort > 0)
        centres, factors, priors = table.windows(self.extents)
        found = experts.experts_of(mixture, centres, factors)
        found = experts.improve(
            centres, factors, priors, found, points, EXPERT_STEPS[effort], self.job
        )
        coder = Coder()
        table = code_table(coder, table.with_experts(found))
        return Colours(coder.finish(), table)

    def error(self, colours: Colours, luma: Array) -> float:
        """The picture's squared error, estimated on the sampled pixels."""
        points = self.points_with(luma)
        points[:, 3:] = colours.table.mixture(self.extents).predict(points[:, :3], self.job)
        errors = ((points - self.original_points)[:, None, 2:] * YCBCR.to_rgb[:, :3]).sum(axis=2)
        return float(np.mean(errors**2) * luma.size)

    def at(self, lam: float) -> bytes:
        return self._search(lam, None)

    def within(self, budget: int) -> bytes:
        return self._search(0, budget)  # only the error counts

    def _search(self, lam: float, budget: int | None) -> bytes:
        is_colour = len(self.planes) == 3
        if budget is None:
            first: int | None = self.log_scale_for(lam)
        else:
            luma_share = 1 - INITIAL_COLOUR_SHARE if is_colour else 1
            first = self.log_scale_within(int(budget * luma_share))
        coarsest = jpeg.LOG_SCALES[-1]
        if not is_colour:
            return self.jpeg(coarsest if first is None else first)

        luma = self.decoded(coarsest if first is None else first)
        best, least, without_gain = b"", math.inf, 0
        for number, count in enumerate(COUNTS):
            with self.job.part(number / len(COUNTS), (number + 1) / len(COUNTS)):
                # One kernel is fitted to the original, so that the smallest size is a fixed one.
                colours = self.colours(count, luma if count > 1 else self.luma)
            log_scale = (
                first if budget is None else self.log_scale_within(budget - len(colours.data))
            )
            if log_scale is None:
                return best or self.jpeg(coarsest) + colours.data
            payload = self.jpeg(log_scale) + colours.data
            with self.job.part(0, 0):
                cost = self.error(colours, self.decoded(log_scale)) + lam * 8 * len(payload)
            without_gain += 1
            if cost < least:
                best, least, without_gain = payload, cost, 0
            if without_gain >= PATIENCE or 2 * count * SAMPLES_PER_KERNEL > luma.size:
                break
        return best
