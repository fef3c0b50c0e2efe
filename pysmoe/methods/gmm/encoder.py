"""From blocks' fits to one quantised mixture."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe._core.writer import FULL_BUDGET, first_lam_for, payload_within
from pysmoe.control.options import Options
from pysmoe.control.parallel import parallel_map
from pysmoe.errors import BudgetError, DecodeError
from pysmoe.methods.gmm import blocks, codebook, stream
from pysmoe.methods.gmm.codebook import log_steps, power
from pysmoe.methods.gmm.picture import MixturePicture, picture_of
from pysmoe.methods.gmm.refine import Refiner
from pysmoe.methods.gmm.steering import steer
from pysmoe.mixture import experts
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid
from pysmoe.picture.matching import measure_disparity
from pysmoe.stream.payload import Views

# By effort. Effort 0 is the published encoder, which has no steps over the whole mixture.
BLOCK_ITERATIONS = (10, 10, 10, 12, 14, 16, 20, 26, 34, 44)
GLOBAL_ITERATIONS = (0, 2, 3, 4, 6, 8, 12, 18, 26, 40)
EXPERT_STEPS = (0, 1, 2, 3, 4, 5, 6, 8, 10, 14)

LEAST_KERNEL_BYTES = 2  # a fit with more kernels than a budget holds at this size is cut no finer
LEAST_COST_RISE = 1.1  # of a kernel's price, while there are too many
THINNING = 0.7  # the share of kernels that is kept when they overlap more than a decoder accepts
# The encoder keeps within this part of the decoder's limit on overlap. It needs the slack, since a
# region, or a view between others, is drawn in other tiles than those that it checked.
RELEVANT_SHARE = 0.8

# Each of these five trades bits for error. They were fitted by training/gmm.py.
BITS_PER_DIMENSION = 4.0  # of a kernel
CENTRE_STEP = 0.57  # in a usual window's standard deviations
COLOUR_STEP, SLOPE_STEP = 4.0, 5.7  # in sqrt(lam / a kernel's pixels)
ENTRIES_PER_ROOT_KERNEL = 1.5  # for windows in two dimensions
# The `free_spread` for steering before EM and after it, in squared pixels. The second is higher,
# since nothing mends the picture after it. Each trades J for a truer disparity. The pair was chosen
# by judgement, among the four that training/gmm_depth.py compares.
FIRST_FREE_SPREAD, LAST_FREE_SPREAD = 8.0, 32.0


class Encoder:
    revision = 0

    def __init__(self, views: Views, options: Options, job: Job) -> None:
        self.views, self.options, self.job = views, options, job
        *leading, self.height, self.width, self.channels = views.pixels.shape
        self.inputs = len(leading) + 2
        self.pixels = int(views.present.sum()) * self.height * self.width
        self.published = options.effort == 0
        self.blocks = blocks.split_into_blocks(
            blocks.Search(views, BLOCK_ITERATIONS[options.effort], options.seed, self.published)
        )
        self.refiner, self.most_kernels = Refiner(views, job), stream.MAX_KERNELS
        self.budget: int | None = None
        self.measured = None
        if len(leading) == 2 and not self.published:
            self.measured = measure_disparity(views.pixels, views.present, job)

    def _choose(self, rate_cost: float, splits: int) -> blocks.Fit:
        return blocks.join(
            parallel_map(
                lambda block, job: block.choose(rate_cost, splits, job), self.blocks, self.job
            )
        )

    def _fit_blocks(self, rate_cost: float) -> blocks.Fit:
        """Fit all blocks, at a price of `rate_cost` for each kernel.

        Smaller blocks are allowed one size at a time, so that no time goes into kernels that can't
        be sent.
        """
        budget, sizes = self.budget, 1 if self.published else blocks.MOST_SPLITS + 1
        affordable = math.inf if budget is None else budget / LEAST_KERNEL_BYTES
        for splits in range(sizes):
            with self.job.part(splits / sizes, (splits + 1) / sizes):
                fit = self._choose(rate_cost, splits)
            if fit.kernels > min(self.most_kernels, affordable):
                break
        while fit.kernels > max(self.most_kernels, len(self.blocks)):
            rate_cost *= max(fit.kernels / self.most_kernels, LEAST_COST_RISE)
            with self.job.part(1, 1):
                fit = self._choose(rate_cost, splits)
        return fit

    def _steer(self, mixture: Mixture, free_spread: float) -> None:
        if self.measured is not None:
            central_view = np.subtract(self.views.present.shape, 1) / 2
            steer(mixture, self.measured, central_view, free_spread)

    def fit(self, lam: float) -> Mixture:
        # A kernel has its inputs and its luma, and both chromas together count as half a dimension.
        dimensions = self.inputs + (1.5 if self.channels > 1 else 1)
        rate_cost = lam * BITS_PER_DIMENSION * dimensions * self.channels
        with self.job.part(0, 0.6):
            mixture, error = self._fit_blocks(rate_cost)
        if iterations := GLOBAL_ITERATIONS[self.options.effort]:
            mean_error = error / (self.pixels * self.channels)
            floor = blocks.variance_floor(self.inputs, self.channels, mean_error)
            with self.job.part(0.6, 0.8):
                self._steer(mixture, FIRST_FREE_SPREAD)
                self.refiner.run_em(mixture, floor, iterations)
                self._steer(mixture, LAST_FREE_SPREAD)
        return mixture

    def quantise_windows(self, mixture: Mixture, lam: float) -> stream.Quantised:
        count = len(mixture.priors)
        size = math.ceil(ENTRIES_PER_ROOT_KERNEL * math.sqrt(count) * (self.inputs - 1))
        size = min(size, 1 + count // 4, stream.MAX_ENTRIES)
        entries, shapes = codebook.train(mixture.windows, size, self.options.seed)
        factors = np.linalg.cholesky(mixture.windows)
        deviations = np.diagonal(factors, axis1=1, axis2=2)
        expert_steps = np.array([COLOUR_STEP, SLOPE_STEP]) * math.sqrt(lam * count / self.pixels)
        steps = log_steps(
            np.append(CENTRE_STEP * np.median(deviations, axis=0), expert_steps.clip(0.25, 64))
        )
        # Centres are rounded one axis at a time. Each move is carried into the later axes along the
        # window's tilt, so that a kernel stays on the edge or the motion that it follows.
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
                found = self.refiner.refit_experts(centres, factors, found, steps)
        colour_step, slope_step = power(model.steps[-2:])
        colours = np.rint((found.values.clip(-256, 512) - 128) / colour_step).astype(int)
        slopes = np.rint(found.slopes[:, 0].clip(-512, 512) / slope_step).astype(int)
        return stream.write(replace(model, colours=colours, slopes=slopes))

    def at(self, lam: float) -> bytes:
        self.budget = None
        return self._drawable(lambda: self.write(self.fit(lam), lam))

    def within(self, budget: int) -> bytes:
        self.budget = budget
        return self._drawable(partial(self._fill, budget))

    def _fill(self, budget: int) -> bytes:
        mixtures: dict[bytes, Mixture] = {}

        def fit_and_write(lam: float) -> bytes:
            mixture = self.fit(lam)
            payload = self.write(mixture, lam)
            mixtures[payload] = mixture
            return payload

        goal = budget, first_lam_for(budget, self.height * self.width), self.job
        if len(payload := payload_within(fit_and_write, *goal)) > budget:
            return payload
        # Kernel counts go in steps, which are large in a small picture. The gap is closed by
        # finer colours for the fit below the budget, or else by coarser ones for that above.
        above = sorted((data for data in mixtures if len(data) > budget), key=len)
        for nearest in payload, *above[:1]:
            if len(payload) < FULL_BUDGET * budget:
                with self.job.part(1, 1):
                    closer = payload_within(partial(self.write, mixtures[nearest]), *goal)
                payload = closer if len(payload) < len(closer) <= budget else payload
        return payload

    def _drawable(self, encode: Callable[[], bytes]) -> bytes:
        """The payload. It is coded again with fewer kernels until a decoder would draw it."""
        shape, payload = self.views.pixels.shape, encode()
        with self.job.part(1, 1):
            while not _is_within_limit(picture := picture_of(payload, shape), shape, self.job):
                if (count := len(picture.mixture.priors)) <= len(self.blocks):
                    raise ValueError("the kernels overlap more than a decoder accepts")
                self.most_kernels = math.floor(THINNING * count)
                payload = encode()
        return payload


def _is_within_limit(picture: MixturePicture, shape: tuple[int, ...], job: Job) -> bool:
    """Whether a decoder would draw every view or frame."""
    if len(picture.mixture.priors) <= picture.max_relevant:
        return True
    strict = replace(picture, max_relevant=math.floor(RELEVANT_SHARE * picture.max_relevant))
    try:
        for at in np.ndindex(shape[:-3]):
            strict.segment(Grid.whole(shape[-2], shape[-3]), job, at)
    except DecodeError:
        return False
    return True


def encode_views(views: Views, options: Options, job: Job) -> bytes:
    encoder = Encoder(views, options, job)
    if options.budget is None:
        return encoder.at(options.lam)
    if len(payload := encoder.within(options.budget)) > options.budget:
        raise BudgetError(len(payload))
    return payload


def fitter(pixels: Array, options: Options, job: Job) -> Encoder:
    return Encoder(Views(pixels), options, job)
