"""The 4:2:0 pipeline: each plane is fitted and coded on its own."""

from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.ams import closed_loop, published
from pysmoe.methods.ams.header import PlaneHeader, code_header
from pysmoe.methods.ams.priors import REVISION, starting_models, trained_priors
from pysmoe.methods.rate import encode_at_rate
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import split_420

PLANE_SHARES = {1: (0, 1), 3: (0, 0.8, 0.9, 1)}  # of the time, by the number of planes


def _fit(
    pixels: Array, chroma: bool, lam: float, options: Options, job: Job
) -> tuple[PlaneHeader, Array]:
    if options.effort == 0:
        return published.fit_plane(pixels, chroma, lam, options.seed, job)
    lam = closed_loop.plane_lam(lam, chroma)
    header = closed_loop.choose_header(pixels, chroma, lam, options.effort, options.seed, job)
    effort = closed_loop.EFFORTS[options.effort]
    return header, closed_loop.fit_plane(pixels, chroma, header, lam, effort, options.seed, job)


def encode(pixels: Array, options: Options, job: Job) -> bytes:
    planes = split_420(pixels)

    def encode_at(lam: float) -> bytes:
        coder = Coder()
        for number, plane in enumerate(planes):
            chroma = number > 0
            with job.part(*PLANE_SHARES[len(planes)][number : number + 2]):
                header, blocks = _fit(plane, chroma, lam, options, job)
            code_header(coder, header)
            models = starting_models(trained_priors(REVISION), chroma, header.compact)
            header.plane(plane.shape[0], plane.shape[1], chroma).code(coder, models, blocks)
        return coder.finish()

    return encode_at_rate(encode_at, options, planes[0].size, job)
