"""What is particular to the `sparse` method."""

import numpy as np
import pytest

import pysmoe
from pysmoe.picture.metrics import psnr, ssim


def encode(*args, effort=1, **options):
    return pysmoe.encode(*args, method="sparse", effort=effort, **options)


def decoded_by_seed(picture, seeds, **options):
    """Two settings can differ by less than two seeds do, so comparisons take several seeds."""
    return [pysmoe.decode(encode(picture, seed=seed, **options)) for seed in range(seeds)]


def mean_quality(measure, original, results):
    return np.mean([measure(original, decoded) for decoded in results])


def test_each_effort_is_better_than_those_well_below_it(photograph):
    scores = [
        mean_quality(psnr, photograph, decoded_by_seed(photograph, 3, max_bytes=500, effort=effort))
        for effort in (0, 2, 5)
    ]
    assert min(np.diff(scores)) > 0.2


def test_it_beats_the_kernels_of_ams_at_equal_size(photograph):
    ours = encode(photograph, max_bytes=600)
    blocks = pysmoe.encode(photograph, max_bytes=600, detail=False)
    assert psnr(photograph, pysmoe.decode(ours)) > psnr(photograph, pysmoe.decode(blocks)) + 0.25


def test_each_tune_wins_by_its_own_measure(photograph):
    for_psnr, for_ssim = (
        decoded_by_seed(photograph, 8, max_bytes=500, effort=3, tune=tune)
        for tune in ("psnr", "ssim")
    )
    assert mean_quality(psnr, photograph, for_psnr) > mean_quality(psnr, photograph, for_ssim) + 1
    assert (
        mean_quality(ssim, photograph, for_ssim) > mean_quality(ssim, photograph, for_psnr) + 0.003
    )


@pytest.mark.parametrize(("budget", "least_psnr"), [(100, 15), (1536, 27)])
def test_from_a_placeholder_to_a_bit_per_pixel(photograph, budget, least_psnr):
    data = encode(photograph, max_bytes=budget)
    assert 0.95 * budget <= len(data) <= budget
    assert psnr(photograph, pysmoe.decode(data)) > least_psnr


def test_noise_at_the_least_lam_stays_within_the_formats_limits():
    noise = np.random.default_rng(0).integers(0, 256, (24, 24, 3), np.uint8)
    assert psnr(noise, pysmoe.decode(encode(noise, 1e-6))) > 12


def test_shrinking_does_not_alias():
    stripes = np.tile(np.uint8([40, 40, 40, 210, 210, 210]), (48, 16))
    data = encode(stripes, 20)
    assert pysmoe.decode(data).std() > 60
    assert pysmoe.decode(data, size=(14, 7))[:, 2:-2].std() < 5


def test_the_seed_changes_the_search(photograph):
    assert (
        encode(photograph, 500, seed=1)
        == encode(photograph, 500, seed=1)
        != encode(photograph, 500)
    )


def test_a_large_smooth_picture_may_be_fitted_smaller_but_thin_lines_are_kept():
    y, x = np.indices((600, 700))
    smooth = np.uint8(128 + 100 * np.sin(x / 60) * np.cos(y / 45))
    sharp = np.where((x + y) % 50 < 1, 255 - smooth, smooth)
    assert psnr(smooth, pysmoe.decode(encode(smooth, 300))) > 36
    assert psnr(sharp, pysmoe.decode(encode(sharp, 300))) > 28


def test_the_least_effort_finds_most_of_the_kernels_that_pay(photograph):
    least, more = (len(encode(photograph, 100, effort=effort)) for effort in (0, 3))
    assert least > 0.85 * more
