"""Fitting a placeholder. Its few kernels are annealed like any picture's, on a small canvas."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from pysmoe._core import placeholder as core
from pysmoe._core.annealer import Annealer
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.control.options import GREATEST_LAM, LEAST_LAM
from pysmoe.methods.sparse.estimate import SizeEstimate
from pysmoe.methods.sparse.schedule import BYTES_PER_KERNEL, RESOLUTION, Round, step_for
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.stream import KernelPicture
from pysmoe.methods.sparse.target import Target
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, Planes, blur


class Style(NamedTuple):
    """How a code of `least_bytes` or more is fitted."""

    least_bytes: int
    finest: int  # level; the format draws a code soft if this is 3
    shift: int  # how often the canvas is halved for the fit
    patience: float  # a factor on the rounds
    trials: int
    heat: float  # the first temperature, in bits
    sharpening: float = 0  # of the target, to make up some of the blur of a soft code
    chroma_importance: float = 1  # above 1, it gives up PSNR to keep the colours


# The constants are from training/placeholder.py.
STYLES = (
    Style(300, 0, 0, 2, 32, 5),
    Style(150, 1, 1, 10, 36, 4.5),
    Style(80, 1, 1, 6, 36, 5),
    Style(50, 2, 1, 3, 30, 4, 0, 1.4),
    Style(0, 3, 3, 1.3, 20, 3, 0.7, 1.7),
)
ROUNDS = (6, 9, 13, 19, 28, 40, 70, 120, 220, 400)  # by effort
LEAST_BIRTHS, BIRTHS_PER_KERNEL = 16, 0.5
LAST_HEAT, COLD_ROUNDS = 0.3, 2
WARM_UP, FIRST_LAM_FACTOR = 0.1, 6
STEP_LAM_FACTOR = 0.7  # the colours' step is that of a file with this much of the lam
SURPLUS_BYTES = 2  # that steering aims above the budget
SETTLED = 0.7  # from this part of the anneal on, the step is fixed and any surplus is pruned

ASPECT_TOLERANCE = 1.02  # within which a usual ratio, which is cheaper, stands for the true one
ALPHA_BYTES, ALPHA_SHARE = 5, 0.3  # alpha gets so many, and this share of all, at most
ALPHA_LEAST_LAM = 2000  # alpha is kept roughly: a simple outline leaves its bytes to the colour
HIDDEN_IMPORTANCE = 0.01  # of the colour under clear pixels


class Shape(NamedTuple):
    """As placeholder_shape in csrc/placeholder/code.h, by name."""

    aspect: int
    upright: bool

    @classmethod
    def nearest(cls, width: int, height: int) -> "Shape":
        misses = np.abs(np.log(core.RATIOS) - abs(math.log(width / height)))
        usual = misses[: core.USUAL_ASPECTS]
        aspect = int((usual if usual.min() < math.log(ASPECT_TOLERANCE) else misses).argmin())
        return cls(aspect, aspect > 0 and height > width)


def _nearest(choices: Sequence[int], value: float) -> int:
    return min(choices, key=lambda choice: abs(choice - value))


def _target_for(pixels: Array, weights: Array | None, shape: Shape, style: Style) -> Target:
    settings = Settings(**core.settings_for(shape, pixels.shape[-1], style.finest))
    # What a small picture doesn't show is not worth fitting.
    shift = max(style.shift, int(4 * pixels[..., 0].size <= settings.width * settings.height))

    def resized(plane: Array) -> Array:
        image = Image.fromarray(np.ascontiguousarray(plane, np.float32))
        size = settings.width >> shift, settings.height >> shift
        return np.asarray(image.resize(size, Image.Resampling.HAMMING))

    channels = np.moveaxis(pixels, -1, 0)
    if weights is None:
        small = np.dstack([*map(resized, channels)])
        importance = np.ones_like(small[..., 0])
    else:
        importance = resized(weights)
        small = np.dstack([resized(channel * weights) / importance for channel in channels])
    planes = CENTRED[settings.channels].split(small)
    planes += style.sharpening * (planes - [blur(plane, 1) for plane in planes])
    luma, *chroma = np.average(planes.reshape(len(planes), -1), 1, importance.ravel())
    background = _nearest(core.LUMAS, luma), *(_nearest(core.CHROMAS, c) for c in chroma), 0, 0
    return Target(
        settings._replace(background=background[:3]),
        planes[None],
        np.zeros((1, 4), np.float32),
        emphasis=np.sqrt([importance, style.chroma_importance * importance]),
        shift=shift,
    )


class _Search:
    """An anneal that keeps the best picture that fits the budget.

    One kernel is a tenth of a small code, so the size never settles as a file's does. Steering
    keeps it crossing the budget instead, and each crossing is a candidate.
    """

    def __init__(
        self,
        target: Target,
        size_of: Callable[[KernelPicture], int],
        budget: int,
        least_lam: float,
        job: Job,
    ) -> None:
        assert target.emphasis is not None
        self.size_of, self.budget, self.least_lam, self.job = size_of, budget, least_lam, job
        pixels = Planes(target.planes[0], CENTRED[target.settings.channels]).to_rgb()
        estimate = SizeEstimate(pixels, 4**target.shift * target.emphasis[0] ** 2)
        self.lam = max(estimate.lam_for(budget), least_lam)
        self.settings = target.settings._replace(step=self._wanted_step())
        self.annealer = Annealer(self.settings, 0)
        self.annealer.set_target(target)
        self.best = self._refresh()
        self.least_error = self.annealer.error(job)

    def run(self, style: Style, effort: int) -> KernelPicture:
        rounds = int(style.patience * ROUNDS[effort])
        births = LEAST_BIRTHS + int(BIRTHS_PER_KERNEL * self.budget / BYTES_PER_KERNEL)
        for time in np.arange(rounds + COLD_ROUNDS) / rounds:
            factor = FIRST_LAM_FACTOR ** max(1 - time / WARM_UP, 0)
            heat = (style.heat + (LAST_HEAT - style.heat) * time) / factor if time < 1 else 0
            self.annealer.round(
                Round(self.lam * factor, heat, 1, births, style.trials, RESOLUTION), self.job
            )
            if time < SETTLED and (step := self._wanted_step()) != self.settings.step:
                self.annealer.set_step(step)
                self.settings = self.settings._replace(step=step)
            size = self._consider()
            if time >= WARM_UP:
                lam = self.lam * size / (self.budget + SURPLUS_BYTES)
                self.lam = min(max(lam, self.least_lam), GREATEST_LAM)
            while time >= SETTLED and size > self.budget and self.count:
                self.annealer.prune(max(int((size - self.budget) / BYTES_PER_KERNEL), 1))
                size = self._consider()
        return self.best

    def _wanted_step(self) -> int:
        return _nearest(core.STEPS, step_for(STEP_LAM_FACTOR * self.lam))

    def _refresh(self) -> KernelPicture:
        kernels = self.annealer.refresh(Coder(), True, self.job)
        self.count = len(kernels)
        return KernelPicture(self.settings, kernels)

    def _consider(self) -> int:
        """Keep the present kernels if they are the best that fit, and return their size."""
        size = self.size_of(picture := self._refresh())
        if size <= self.budget and (error := self.annealer.error(self.job)) < self.least_error:
            self.best, self.least_error = picture, error
        return size


def encode(
    pixels: Array, alpha: Array | None, importance: Array | None, budget: int, effort: int, job: Job
) -> bytes:
    shape, layers = Shape.nearest(*pixels.shape[1::-1]), list[KernelPicture]()

    def add_layer(values: Array, weights: Array | None, size: int, is_alpha: bool) -> None:
        def size_of(layer: KernelPicture) -> int:
            return len(core.write(shape, [layer, *layers], job))

        style = next(style for style in STYLES if size >= style.least_bytes)
        target = _target_for(values, weights, shape, style)
        if is_alpha:  # its mean would leave a haze on what is clear
            luma = target.planes[0, 0]
            rim = np.median([*luma[0], *luma[-1], *luma[:, 0], *luma[:, -1]])
            background = _nearest(core.LUMAS, float(rim)), 0, 0
            target = target._replace(settings=target.settings._replace(background=background))
        search = _Search(target, size_of, size, ALPHA_LEAST_LAM if is_alpha else LEAST_LAM, job)
        layers.insert(0, search.run(style, effort))

    if alpha is not None and alpha.min() < 255:
        add_layer(alpha[..., None], importance, ALPHA_BYTES + int(ALPHA_SHARE * budget), True)
        seen = alpha / np.float32(255) + np.float32(HIDDEN_IMPORTANCE)
        importance = seen if importance is None else seen * importance
    add_layer(pixels, importance, budget, False)
    return core.write(shape, layers, job)
