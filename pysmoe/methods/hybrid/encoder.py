"""Fits the prediction once, and codes its residual. lam sets only the residual's step."""

import math
from functools import cached_property, partial

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.interruptible import call_interruptibly
from pysmoe.control.options import Options
from pysmoe.control.parallel import parallel_map
from pysmoe.methods.hybrid import hevc, kernel_count
from pysmoe.methods.hybrid.picture import SCALE_UNIT, SCALING
from pysmoe.methods.hybrid.prediction import Prediction, blocks_of
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import split_420
from pysmoe.stream.container import sized

COUNT_STRIDES = (16, 11, 8, 4, 2, 1, 1, 1, 1, 1)  # by effort: which of the counts 1 to 32 are tried
PRESETS = (
    "ultrafast",
    "veryfast",
    "fast",
    "medium",
    "medium",
    "slow",
    "slow",
    "slower",
    "veryslow",
    "placebo",
)
MAX_QP = 51
PREDICTION_TIME = 0.9  # of the first payload's progress


def predict(planes: list[Array], options: Options, job: Job) -> Prediction:
    counts = range(1, kernel_count.MAX_KERNELS + 1, COUNT_STRIDES[options.effort])
    blocks = list(blocks_of(planes))
    mixtures = parallel_map(
        lambda block, job: kernel_count.fit_block(block, counts, options.seed, job), blocks, job
    )
    return call_interruptibly(partial(Prediction.of, mixtures), partial(job.reach, 0))


def _encode_residuals(residuals: list[Array], lam: float, preset: str, job: Job) -> bytes:
    # HEVC's own rule ties lam to a QP. What lies between whole QPs, or beyond, goes into the scale.
    wanted_qp = 12 + 3 * math.log2(lam / 0.57)
    least_scale = max(1, *((max(r.max(), 0) - min(r.min(), 0)) / 254 for r in residuals))
    qp = min(max(math.floor(wanted_qp - 6 * math.log2(least_scale)), 0), MAX_QP)
    scale = min(math.ceil(SCALE_UNIT * max(2 ** ((wanted_qp - qp) / 6), least_scale)), 65535)
    zeros, samples = [], []
    for residual in residuals:
        scaled = np.rint(residual * (SCALE_UNIT / scale))
        # A residual of 0 is stored as 128, or as near to that as lets all samples fit 8 bits.
        zeros.append(int(max(min(128, 255 - scaled.max()), -scaled.min())))
        samples.append((scaled + zeros[-1]).astype(np.uint8))
    data = call_interruptibly(partial(hevc.encode, samples, qp, preset), partial(job.reach, 0))
    return b"".join(SCALING.pack(scale, zero) for zero in zeros) + sized(data)


class Encoder:
    revision = 0

    def __init__(self, pixels: Array, options: Options, job: Job) -> None:
        hevc.library()  # a missing extra is reported before the long fit
        if max(pixels.shape) > hevc.MAX_SIDE:
            raise ValueError(
                f"image has shape {pixels.shape}; method 'hybrid' takes sides up to {hevc.MAX_SIDE}"
            )
        self.planes, self.options, self.job = split_420(pixels), options, job

    @cached_property
    def _predicted(self) -> tuple[bytes, list[Array]]:
        """The coded prediction, and what it leaves of each plane."""
        with self.job.part(0, PREDICTION_TIME):
            prediction = predict(self.planes, self.options, self.job)
        with self.job.part(PREDICTION_TIME, PREDICTION_TIME):
            drawn = prediction.planes([plane.shape for plane in self.planes], self.job)
        return sized(prediction.write()), list(map(np.subtract, self.planes, drawn))

    def at(self, lam: float) -> bytes:
        prediction, residuals = self._predicted
        return prediction + _encode_residuals(
            residuals, lam, PRESETS[self.options.effort], self.job
        )
