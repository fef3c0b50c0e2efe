"""Kernels alone. Effort 0 writes revision 0, as published, and the others revision 1."""

from dataclasses import replace
from functools import partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.writer import Search
from pysmoe.control.options import Options
from pysmoe.methods.ams.published import encoder as published
from pysmoe.methods.ams.revised import picture
from pysmoe.methods.ams.search import planes
from pysmoe.methods.ams.search.blocks import Wish
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header

TOLERATED_DISTANCE = 1.5  # from a search's goal, where 1 would have ended it
FIRST_DIVISOR = 2


class KernelsEncoder:
    def __init__(self, pixels: Array, options: Options, job: Job) -> None:
        self.pixels, self.options, self.job = pixels, options, job
        self.revision = 1 if options.effort else 0

    def at(self, lam: float) -> bytes:
        if not self.revision:
            return published.encode(self.pixels, replace(self.options, lam=lam), self.job)
        return self._encode(self.pixels, lam, lam)

    def close_gap(self, search: Search) -> None:
        """Find payloads between two that lie far apart, though their lams are all but the same."""
        if not self.revision or not search.jump:
            return
        # In a picture of few grey levels, the quantiser's next step may suit them far better or
        # worse. So the step is held, and lam alone is varied.
        step_lam, _ = search.jump
        search.run(partial(self._encode, self.pixels, step_lam=step_lam), step_lam)
        if not search.jump or search.distance < TOLERATED_DISTANCE:
            return
        # In a regular pattern, all blocks change their minds at one lam. So the search now varies
        # how much of the picture is coded finely. At the first of these lams that part may be too
        # coarse, and at the second the rest may be too dear.
        finer_lam, coarser_payload = search.jump
        coarse = self._drawn(coarser_payload)
        for lam in finer_lam, step_lam:
            if search.distance > 1:
                by_divisor = partial(self._encode_partly, coarse, lam, step_lam)
                search.run(by_divisor, FIRST_DIVISOR)

    def _encode(self, pixels: Array, lam: float, step_lam: float) -> bytes:
        wish = Wish(lam, step_lam, self.options.effort, self.options.seed)
        return planes.encode(pixels, wish, self.job)

    def _encode_partly(self, coarse: Array, lam: float, step_lam: float, divisor: float) -> bytes:
        """Code the first 1 / divisor of the pixels from the original, and the rest from `coarse`.

        That is a picture which a small payload drew, so it costs next to nothing.
        """
        order = np.arange(coarse[..., 0].size).reshape(*coarse.shape[:2], 1)
        mixed = np.where(order * divisor < order.size, self.pixels, coarse)
        return self._encode(mixed, lam, step_lam)

    def _drawn(self, payload: bytes) -> Array:
        height, width, channels = self.pixels.shape
        with self.job.part(0, 0):
            read = picture.read(payload, Header(0, 1, width, height, channels), self.job)
            return read.render(Grid.whole(width, height), self.job).to_rgb().clip(0, 255)
