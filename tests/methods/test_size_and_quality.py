"""Each encoder's size and quality are pinned, so that one that gets a tenth worse fails.

A search that changes lands on another point of its curve, a little larger and better or smaller
and worse. So the test first moves each result along the curve to the pinned quality, and then
compares sizes. After a deliberate change, print fresh lines for `PINS`, of all cases or of some:

    PYTHONPATH=tests/support python tests/methods/test_size_and_quality.py ["sparse, psnr" ...]

Each line ends with the standard deviation of that case over seeds. If it is above 2%, chance
may reach `MARGIN`: give the case more seeds.
"""

import io
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import drawn
import numpy as np
import pytest
from PIL import Image
from skimage import data as samples
from ssimulacra2 import compute_ssimulacra2

import pysmoe
from pysmoe import placeholder
from pysmoe.methods import METHODS
from pysmoe.picture.metrics import psnr, ssim

MARGIN = 0.05  # of the size at the pinned quality, either way
SIZE_MARGIN = 0.15  # of the size itself: further along the curve, its slope is another


class Pin(NamedTuple):
    size: int  # in bytes
    quality: float
    gain: float  # the quality that twice the size would add, at the curve's present slope


PINS = {
    "ams, effort 0": Pin(909, 24.266, 1.70),  # 1.3%
    "ams, effort 1": Pin(3764, 29.039, 4.09),  # 0.4%
    "ams, effort 5": Pin(3421, 29.768, 4.04),  # 0.5%
    "ams, kernels alone": Pin(4171, 29.389, 3.64),  # 0.5%
    "ams, perceptual": Pin(5414, 59.832, 20.22),  # 0.8%
    "ams, alpha": Pin(3405, 34.438, 4.78),  # 0.6%
    "sparse, psnr": Pin(1616, 26.748, 3.32),  # 1.2%
    "sparse, ssim": Pin(2327, 7.793, 1.69),  # 0.9%
    # The tune spends bytes on faces and lettering, which SSIMULACRA2 does not reward. Without those
    # two weights, this portrait would take about 7% fewer bytes at the same score.
    "sparse, perceptual": Pin(2062, 40.205, 28.51),  # 1.0%
    "sparse, alpha": Pin(3727, 34.841, 3.85),  # 0.6%
    "sparse, video": Pin(1860, 28.785, 3.12),  # 0.5%
    "sparse, light_field": Pin(1811, 29.028, 3.10),  # 1.7%
    "gmm": Pin(3013, 28.458, 1.61),  # 1.2%
    "gmm, video": Pin(494, 38.910, 4.02),  # 1.8%
    "gmm, light_field": Pin(546, 39.201, 4.46),  # 1.8%
    "chroma": Pin(6004, 27.370, 3.21),  # 0.0%
    "hybrid": Pin(6694, 29.967, 5.06),  # 1.0%
    "placeholder, 32 bytes": Pin(127, 18.636, 1.26),  # 0.6%
    "placeholder, 200 bytes": Pin(799, 23.798, 1.78),  # 1.0%
}


def halved(pixels):
    return np.asarray(Image.fromarray(pixels).reduce(2))


PORTRAIT, CAT = halved(samples.astronaut()), samples.chelsea()  # 256 x 256, and 451 x 300
SOFT_DISC = np.uint8(np.clip(4 * (125 - np.hypot(*np.ogrid[-128:128, -128:128])), 0, 255))
CUT_OUT = np.dstack([PORTRAIT, SOFT_DISC])
THUMBNAILS = [halved(PORTRAIT), halved(CAT), halved(samples.coffee()), halved(samples.rocket())]


def cat_before_portrait(down, across):
    """A disc of one photograph before another. They move so many pixels, in opposite directions."""

    def window(pixels, top, left):
        return pixels[top : top + 128, left : left + 192]

    in_disc = np.hypot(*np.ogrid[down - 64 : down + 64, across - 96 : across + 96]) < 40
    cat = window(halved(CAT), 10 + down, 16 + across)
    return np.where(in_disc[..., None], cat, window(PORTRAIT, 20 - down, 30 - across))


def waves(down, across):
    """A smooth pattern. On sharp edges that move, `gmm` varies by a tenth from seed to seed."""
    y, x = np.indices((96, 128))
    return np.uint8((128 + drawn.texture(x - across, y - down, 1)).clip(0, 255))


def clip_of(scene, frames):
    return np.array([scene(t // 2, t) for t in range(frames)])


def views_of(scene, side):
    return np.array([[scene(row, column) for column in range(side)] for row in range(side)])


def psnr_with_alpha(original, decoded):
    """Measure alpha, and colour as far as alpha lets it show."""

    def premultiplied(pixels):
        return np.dstack([pixels[..., :3] * (pixels[..., 3:] / 255), pixels[..., 3]])

    return psnr(premultiplied(original), premultiplied(decoded))


def ssim_in_db(original, decoded):
    return -10 * math.log10(1 - ssim(original, decoded))


def ssimulacra2(original, decoded):
    files = io.BytesIO(), io.BytesIO()
    Image.fromarray(original).save(files[0], "PPM")
    Image.fromarray(decoded).save(files[1], "PPM")
    return compute_ssimulacra2(*files)


def image(original, lam, measure=psnr, encode=pysmoe.encode, **options):
    """A function that gives a size and a quality. A `scale` of 2 roughly doubles the size."""

    def code(seed, scale):
        data = encode(original, lam / scale**2, seed=seed, threads=1, **options)
        return len(data), measure(original, pysmoe.decode(data, threads=1))

    return code


video = partial(image, encode=pysmoe.encode_video)
light_field = partial(image, encode=pysmoe.encode_light_field)


def placeholders(max_bytes, **options):
    """As `image`, with the total size and the mean quality of the thumbnails."""

    def code(seed, scale):
        size, qualities = 0, []
        for pixels in THUMBNAILS:
            # The encoder takes no seed, so a few pixels are changed to send it another way.
            original = pixels ^ (np.random.default_rng(seed).random(pixels.shape) < 0.1)
            data = placeholder.encode(original, round(max_bytes * scale), **options)
            size += len(data)
            qualities.append(psnr(original, placeholder.decode(data, original.shape[1::-1])))
        return size, np.mean(qualities)

    return code


class Case(NamedTuple):
    code: Callable
    seeds: int = 1  # a case that varies much with the seed takes the mean of several

    def result(self, trial=0, scale=1):
        """The size and the quality. Each trial has its own seeds."""
        seeds = range(trial * self.seeds, (trial + 1) * self.seeds)
        return np.mean([self.code(seed, scale) for seed in seeds], axis=0)


SPARSE, GMM = {"method": "sparse", "effort": 2}, {"method": "gmm", "effort": 1}
CASES = {
    "ams, effort 0": Case(image(CAT, 2000, effort=0), 6),
    "ams, effort 1": Case(image(PORTRAIT, 200, effort=1)),
    "ams, effort 5": Case(image(PORTRAIT, 200)),
    "ams, kernels alone": Case(image(PORTRAIT, 200, detail=False)),
    "ams, perceptual": Case(image(CAT, 100, ssimulacra2, tune="perceptual")),
    "ams, alpha": Case(image(CUT_OUT, 200, psnr_with_alpha)),
    "sparse, psnr": Case(image(PORTRAIT, 800, method="sparse")),
    "sparse, ssim": Case(image(CAT, 400, ssim_in_db, tune="ssim", **SPARSE), 2),
    "sparse, perceptual": Case(image(PORTRAIT, 400, ssimulacra2, tune="perceptual", **SPARSE), 2),
    "sparse, alpha": Case(image(CUT_OUT, 200, psnr_with_alpha, **SPARSE)),
    "sparse, video": Case(video(clip_of(cat_before_portrait, 6), 1000, **SPARSE), 2),
    "sparse, light_field": Case(light_field(views_of(cat_before_portrait, 3), 1500, **SPARSE), 2),
    "gmm": Case(image(CAT, 200, **GMM), 2),
    "gmm, video": Case(video(clip_of(waves, 3), 100, **GMM), 10),
    "gmm, light_field": Case(light_field(views_of(waves, 2), 100, **GMM), 4),
    "chroma": Case(image(PORTRAIT, 200, method="chroma", effort=2)),
    "hybrid": Case(image(PORTRAIT, 100, method="hybrid", effort=2), 2),
    "placeholder, 32 bytes": Case(placeholders(32), 6),
    "placeholder, 200 bytes": Case(placeholders(200, effort=2), 2),
}


def excess(pin, size, quality):
    """How much larger than the pin a result would be at the pin's quality. 0.1 is a tenth."""
    return size / pin.size * 2 ** ((pin.quality - quality) / pin.gain) - 1


@pytest.mark.parametrize("name", CASES)
def test_the_size_at_equal_quality_is_the_pinned_one(name):
    size, quality = CASES[name].result()
    assert excess(PINS[name], size, quality) < MARGIN, "the encoder has got worse"
    assert excess(PINS[name], size, quality) > -MARGIN, "the encoder has got better: pin it anew"
    assert size == pytest.approx(PINS[name].size, rel=SIZE_MARGIN)


@pytest.mark.parametrize("method", METHODS)
def test_a_method_has_a_case_for_each_of_its_tunes_and_kinds(method):
    entry = METHODS[method]
    words = {word for name in CASES if name.startswith(method) for word in name.split(", ")}
    wanted = {method, *entry.tunes, *(kind.name.lower() for kind in entry.kinds)}
    assert words >= wanted - {"psnr", "image"}  # a name leaves out these defaults


def fresh_line(name):
    """The pin is the mean of many trials. Its gain comes from a smaller and a larger file."""
    case = CASES[name]
    results = [case.result(trial) for trial in range(12)]
    (small, low), (large, high) = (
        np.mean([case.result(trial, scale) for trial in range(3)], axis=0) for scale in (0.7, 1.4)
    )
    size, quality = np.mean(results, axis=0)
    pin = Pin(round(size), quality, (high - low) / math.log2(large / small))
    spread = np.std([excess(pin, *result) for result in results], ddof=1)
    return f'    "{name}": Pin({pin.size}, {pin.quality:.3f}, {pin.gain:.2f}),  # {spread:.1%}'


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        print(fresh_line(name), flush=True)
