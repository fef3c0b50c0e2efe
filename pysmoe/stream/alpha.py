"""Alpha: an exact stencil of clear, translucent and opaque, and lossy translucent values."""

from dataclasses import dataclass, replace

import numpy as np

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.errors import BudgetError
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import GREY, Planes, double, halve
from pysmoe.picture.grid import Grid
from pysmoe.stream import container
from pysmoe.stream.payload import Method, Picture

CLEAR, TRANSLUCENT, OPAQUE = range(3)
BUDGET_SHARE = 0.25  # the most that translucent values take
LENGTH_BYTES = 3  # more than an empty part's length takes, at most


def fill_unseen(plane: Array, seen: Array) -> Array:
    """Replace what is not seen by a smooth spread of what is, which is cheap to code."""
    weights = seen.astype(np.float32)
    if seen.all() or not seen.any():
        return plane * weights
    coarse_weights = halve(weights)
    coarse = halve(plane * weights) / np.maximum(coarse_weights, 0.25)
    spread = double(fill_unseen(coarse, coarse_weights > 0))
    return np.where(seen, plane, spread[: len(plane), : plane.shape[1]])


def _smallest(method: Method, pixels: Array, options: Options, job: Job) -> int:
    try:
        with job.part(0, 0):
            return len(method.encode(pixels, replace(options, budget=-1), job))
    except BudgetError as error:
        return error.smallest


def encode(method: Method, pixels: Array, alpha: Array, options: Options, job: Job) -> bytes:
    """The payload of a picture with alpha: the stencil, the translucent values, the colour."""
    classes = (alpha > 0).astype(np.uint8) + (alpha == 255)
    if not classes.all():
        pixels = np.dstack(
            [fill_unseen(plane, classes != CLEAR) for plane in np.moveaxis(pixels, -1, 0)]
        )
    coder = Coder()
    coder.stencil(classes, job)
    stencil, values = container.sized(coder.finish()), b""
    translucent = classes == TRANSLUCENT
    if translucent.any():
        plane, budget = fill_unseen(alpha, translucent)[..., None], options.budget
        if budget is not None:
            room = budget - len(stencil) - LENGTH_BYTES
            share = min(BUDGET_SHARE, 2 * float(translucent.mean()))
            budget = min(int(share * room), room - _smallest(method, pixels, options, job))
            budget = max(budget, _smallest(method, plane, options, job))
        with job.part(0, BUDGET_SHARE):
            values = method.encode(plane, replace(options, budget=budget), job)
    front = stencil + container.sized(values)
    rest = None if options.budget is None else options.budget - len(front)
    try:
        with job.part(BUDGET_SHARE * bool(values), 1):
            return front + method.encode(pixels, replace(options, budget=rest), job)
    except BudgetError as error:
        raise BudgetError(len(front) + error.smallest) from None


@dataclass(frozen=True)
class Alpha:
    plane: Array  # (H, W), on the 0-255 scale

    def render(self, grid: Grid) -> Planes:
        if grid.is_crop:
            return Planes(np.ascontiguousarray(grid.crop(self.plane))[None], GREY)
        resampled = grid.resample(self.plane)
        # A filter's rounding must not make the opaque or the clear translucent.
        return Planes(np.where(resampled > 254.5, 255, resampled * (resampled >= 0.5))[None], GREY)


def read(
    method: Method, payload: bytes, header: container.Header, job: Job
) -> tuple[Picture, Alpha]:
    reader = container.Reader(payload)
    coder, values = Coder(reader.sized()), reader.sized()
    classes = np.zeros((header.height, header.width), np.uint8)
    coder.stencil(classes, job)
    coder.finish()
    plane = np.float32(255) * (classes == OPAQUE)
    if (translucent := classes == TRANSLUCENT).any():
        picture = method.read(values, replace(header, channels=1), job)
        grey = picture.render(Grid.whole(header.width, header.height), job)
        plane[translucent] = (grey.values[0][translucent] + grey.space.to_rgb[0, 1]).clip(1, 254)
    return method.read(reader.rest(), header, job), Alpha(plane)
