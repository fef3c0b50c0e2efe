"""From blocks' fits to one quantised mixture."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.mixture import Samples
from pysmoe.control.options import Options
from pysmoe.control.parallel import parallel_map
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.methods.gmm import blocks, codebook, stream
from pysmoe.methods.gmm.codebook import log_steps, power
from pysmoe.methods.gmm.picture import picture_of
from pysmoe.methods.gmm.sampling import draw_points
from pysmoe.methods.rate import FULL, encode_at_rate
from pysmoe.mixture import experts
from pysmoe.mixture.locality import tree_order
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid
from pysmoe.stream.payload import Views

# By effort. Effort 0 is the published encoder, which has no steps over the whole mixture.
BLOCK_ITERATIONS = (10, 10, 10, 12, 14, 16, 20, 26, 34, 44)
GLOBAL_ITERATIONS = (0, 2, 3, 4, 6, 8, 12, 18, 26, 40)
EXPERT_STEPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 14)
GLOBAL_SAMPLES = 1 << 20

# Each trades bits for error (training/gmm.py).
BITS_PER_DIMENSION = 4.0  # of a kernel
CENTRE_STEP = 0.57  # in a usual window's standard deviations
COLOUR_STEP, SLOPE_STEP = 4.0, 5.7  # in sqrt(lam / a kernel's pixels)
ENTRIES_PER_ROOT_KERNEL = 1.5  # for windows in two dimensions


class Encoder:
    def __init__(self, views: Views, options: Options, job: Job) -> None:
        self.views, self.options, self.job = views, options, job
        *leading, self.height, self.width, self.channels = views.pixels.shape
        self.inputs = len(leading) + 2
        self.pixels = int(views.present.sum()) * self.height * self.width
        self.blocks = blocks.split_into_blocks(
            views, BLOCK_ITERATIONS[options.effort], options.seed
        )

    @cached_property
    def points(self) -> Array:
        max_samples = max(GLOBAL_SAMPLES, self.height * self.width // 4)
        points, _ = draw_points(self.views, range(self.height), range(self.width), max_samples)
        return np.asarray(points[tree_order(points[:, : self.inputs])])

    def fit(self, lam: float) -> Mixture:
        rate_cost = (
            lam * BITS_PER_DIMENSION * (self.inputs + 1 + (self.channels > 1) / 2) * self.channels
        )
        with self.job.part(0, 0.6):
            mixture = blocks.join(
                parallel_map(lambda block, job: block.choose(rate_cost, job), self.blocks, self.job)
            )
        if iterations := GLOBAL_ITERATIONS[self.options.effort]:
            floor = blocks.variance_floor(self.inputs, self.channels)
            with self.job.part(0.6, 0.8):
                mixture.fit(Samples(self.points), floor, iterations, self.job, fixed_priors=True)
        return mixture

    def quantise_windows(self, mixture: Mixture, lam: float) -> stream.Quantised:
        count = len(mixture.priors)
        size = math.ceil(ENTRIES_PER_ROOT_KERNEL * math.sqrt(count) * (self.inputs - 1))
        entries, shapes = codebook.train(
            mixture.windows, min(size, 1 + count // 4, stream.MAX_ENTRIES), self.options.seed
        )
        factors = np.linalg.cholesky(mixture.windows)
        deviations = np.diagonal(factors, axis1=1, axis2=2)
        expert_steps = np.array([COLOUR_STEP, SLOPE_STEP]) * math.sqrt(lam * count / self.pixels)
        steps = log_steps(
            np.append(CENTRE_STEP * np.median(deviations, axis=0), expert_steps.clip(0.25, 64))
        )
        # Axis by axis, so that a centre that moves in one stays on its steering line in the rest.
        centres = mixture.means[:, : self.inputs].copy()
        for axis, step in enumerate(power(steps[:-2])):
            moved = np.rint(centres[:, axis] / step) * step - centres[:, axis]
            centres += factors[:, :, axis] * (moved / deviations[:, axis])[:, None]
        indices = np.rint(centres / power(steps[:-2])).astype(int)
        sizes = log_steps(codebook.sizes_of(mixture.windows))
        return stream.Quantised(steps, entries, shapes, sizes, indices, np.empty(0), np.empty(0))

    def write(self, mixture: Mixture, lam: float) -> bytes:
        model = self.quantise_windows(mixture, lam)
        centres, factors = model.positions(), model.factors()
        found = experts.experts_of(mixture, centres, factors)
        if steps := EXPERT_STEPS[self.options.effort]:
            with self.job.part(0.8, 1):
                found = experts.improve(centres, factors, None, found, self.points, steps, self.job)
        colour_step, slope_step = power(model.steps[-2:])
        colours = np.rint((found.values.clip(-256, 512) - 128) / colour_step).astype(int)
        slopes = np.rint(found.slopes[:, 0].clip(-512, 512) / slope_step).astype(int)
        return stream.write(replace(model, colours=colours, slopes=slopes))

    def run(self) -> bytes:
        mixtures: dict[bytes, Mixture] = {}

        def fit_and_write(lam: float) -> bytes:
            mixture = self.fit(lam)
            mixtures[payload := self.write(mixture, lam)] = mixture
            return payload

        rate = self.options, self.height * self.width, self.job
        payload = encode_at_rate(fit_and_write, *rate)
        if (budget := self.options.budget) is None:
            return payload
        # Kernel counts go in steps, which are large in a small picture. The gap is closed by
        # finer colours for the fit below the budget, or else by coarser ones for that above.
        above = sorted((data for data in mixtures if len(data) > budget), key=len)
        for nearest in payload, *above[:1]:
            if len(payload) < FULL * budget:
                with self.job.part(1, 1), suppress(BudgetError):
                    closer = encode_at_rate(partial(self.write, mixtures[nearest]), *rate)
                    payload = max(payload, closer, key=len)
        return payload


def _check_decoder_limit(payload: bytes, shape: tuple[int, ...], job: Job) -> None:
    picture = picture_of(payload, shape)
    if len(picture.mixture.priors) <= picture.max_relevant:
        return
    try:
        for at in itertools.product(*({0, count // 2, count - 1} for count in shape[:-3])):
            picture.render(Grid.whole(shape[-2], shape[-3]), job, at)
    except DecodeError:
        raise ValueError("the kernels overlap more than a decoder accepts: raise lam") from None


def encode_views(views: Views, options: Options, job: Job) -> bytes:
    payload = Encoder(views, options, job).run()
    with job.part(1, 1):
        _check_decoder_limit(payload, views.pixels.shape, job)
    return payload


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    return encode_views(Views(pixels), options, job)
