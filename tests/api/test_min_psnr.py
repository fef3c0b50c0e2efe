"""`min_psnr` gives a small file that reaches it, or a warning with the figure."""

import re

import numpy as np
import pytest
from PIL import Image
from skimage import data as samples

import pysmoe
import pysmoe.plugin
from pysmoe.api import subjects
from pysmoe.batch import encode_files
from pysmoe.methods import METHODS, ams
from pysmoe.picture.metrics import psnr

pytestmark = pytest.mark.filterwarnings("error")

PORTRAIT = np.asarray(Image.fromarray(samples.astronaut()).reduce(6))
NOISE = np.random.default_rng(0).integers(0, 256, (24, 24, 3), np.uint8)
QUICK = {"effort": 1, "threads": 1}


def reached(original, data):
    scale = 255 / np.iinfo(original.dtype).max if original.dtype.kind == "u" else 255.0
    return psnr(original.astype(float) * scale, pysmoe.decode(data).astype(float) * scale)


@pytest.mark.parametrize("target", [21, 27.5, 33])
@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_it_lands_just_above(method, target):
    data = pysmoe.encode(PORTRAIT, method=method, min_psnr=target, **QUICK)
    assert target <= reached(PORTRAIT, data) <= target + 0.3


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_the_file_is_as_small_as_one_of_that_quality_by_lam(method):
    options = {"method": method, "effort": 4}  # a shorter anneal has little time to steer
    by_lam = pysmoe.encode(PORTRAIT, 200, **options)
    data = pysmoe.encode(PORTRAIT, min_psnr=reached(PORTRAIT, by_lam), **options)
    assert len(data) < 1.1 * len(by_lam)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_reaches_it(method):
    picture = PORTRAIT[:48, 16:64]
    data = pysmoe.encode(picture, method=method, min_psnr=16, effort=0, threads=1)
    assert 16 <= reached(picture, data) < 19  # the smallest file of some is well above it


@pytest.mark.parametrize(
    "options",
    [
        {"tune": "ssim"},
        {"tune": "perceptual"},
        {"progressive": True},
        {"importance": np.tri(*PORTRAIT.shape[:2]) + 0.1},
    ],
    ids=lambda options: str(options)[:24],
)
def test_sparse_reaches_it_with_any_option(options):
    data = pysmoe.encode(PORTRAIT, method="sparse", min_psnr=25, **QUICK, **options)
    assert 25 <= reached(PORTRAIT, data) <= 25.3


@pytest.mark.parametrize("dtype", [np.uint16, np.float16, np.float64])
@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_a_deep_picture_is_measured_at_its_own_depth(method, dtype):
    smooth = np.sin(np.hypot(*np.ogrid[:40, :48]) / 9) * 0.4 + 0.5
    picture = (smooth * 65535 if dtype == np.uint16 else smooth).astype(dtype)
    data = pysmoe.encode(picture, method=method, min_psnr=44, **QUICK)
    assert 44 <= reached(picture, data) <= 45  # in so small a file, one byte is a large step


def test_ams_goes_beyond_what_8_bits_can_hold():
    picture = np.random.default_rng(0).random((16, 16), np.float32)
    assert reached(picture, pysmoe.encode(picture, min_psnr=62, **QUICK)) >= 62


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_colour_that_shows_and_translucent_alpha_each_reach_it(method):
    alpha = np.uint8(np.clip(20 * (40 - np.hypot(*np.ogrid[-43:43, -43:43])), 0, 255))
    data = pysmoe.encode(np.dstack([PORTRAIT, alpha]), method=method, min_psnr=28, **QUICK)
    decoded, shown, edge = pysmoe.decode(data), alpha > 0, alpha % 255 > 0
    assert 28 <= psnr(PORTRAIT[shown], decoded[shown, :3]) <= 28.3
    assert psnr(alpha[edge], decoded[edge, 3]) >= 28


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_a_flat_or_a_clear_picture_takes_a_few_bytes(method):
    for picture in np.full((20, 30, 3), 77, np.uint8), np.zeros((20, 30, 4), np.uint8):
        assert len(pysmoe.encode(picture, method=method, min_psnr=45, **QUICK)) < 32


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_max_bytes_wins_and_says_so(method):
    options = {"method": method, "min_psnr": 28, **QUICK}
    with pytest.warns(UserWarning, match="min_psnr=28 .*max_bytes=300 allows") as caught:
        data = pysmoe.encode(PORTRAIT, max_bytes=300, **options)
    assert 270 <= len(data) <= 300
    assert [warning.filename for warning in caught] == [__file__]
    roomy = pysmoe.encode(PORTRAIT, max_bytes=100_000, **options)
    assert roomy == pysmoe.encode(PORTRAIT, **options)


@pytest.mark.parametrize("method", METHODS)
def test_what_cannot_be_reached_warns_with_the_figure(method):
    with pytest.warns(UserWarning, match="min_psnr=70 is not reached") as caught:
        data = pysmoe.encode(NOISE, method=method, min_psnr=70, effort=0, threads=1, detail=False)
    (warning,) = caught
    (figure,) = re.findall(r"([\d.]+) dB", str(warning.message))
    assert float(figure) == pytest.approx(reached(NOISE, data), abs=0.011)


def test_a_huge_value_gives_the_exact_picture():
    assert np.array_equal(pysmoe.decode(pysmoe.encode(NOISE, min_psnr=1e300, **QUICK)), NOISE)


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_progress_rises_to_one_and_threads_change_nothing(method):
    seen = []
    options = {"method": method, "min_psnr": 24, "effort": 1}
    data = pysmoe.encode(PORTRAIT, progress=seen.append, threads=3, **options)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert data == pysmoe.encode(PORTRAIT, threads=1, **options)


@pytest.mark.parametrize(
    ("value", "error"),
    [(0, ValueError), (-3, ValueError), (np.nan, ValueError), ("30", TypeError), (True, TypeError)],
)
def test_a_bad_value_is_named(value, error):
    with pytest.raises(error, match="min_psnr"):
        pysmoe.encode(NOISE, min_psnr=value)


def test_the_plugin_and_batches_take_it(tmp_path):
    image = Image.fromarray(PORTRAIT)
    image.save(tmp_path / "saved.smoe", min_psnr=24, **QUICK)
    image.save(tmp_path / "batch.png")
    encode_files(tmp_path / "batch.png", min_psnr=24, **QUICK)
    for name in "saved.smoe", "batch.smoe":
        assert 24 <= reached(PORTRAIT, (tmp_path / name).read_bytes()) <= 24.3


def count_calls(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_a_small_budget_spares_the_search_for_a_far_better_picture(monkeypatch):
    calls = count_calls(monkeypatch, ams.encoder.Encoder, "at")
    alone = pysmoe.encode(PORTRAIT, max_bytes=200, **QUICK)
    attempts = len(calls)
    with pytest.warns(UserWarning, match="max_bytes=200 allows"):
        assert pysmoe.encode(PORTRAIT, max_bytes=200, min_psnr=50, **QUICK) == alone
    assert len(calls) == 2 * attempts


@pytest.mark.parametrize("has_alpha", [False, True])
@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_a_budget_that_just_suffices_does_not_stand_in_the_way(method, has_alpha):
    alpha = np.uint8(np.clip(255 * (40 - np.hypot(*np.ogrid[-43:43, -43:43])), 0, 255))
    picture = np.dstack([PORTRAIT, alpha]) if has_alpha else PORTRAIT
    options = {"method": method, "min_psnr": 30, **QUICK}
    alone = pysmoe.encode(picture, **options)
    assert pysmoe.encode(picture, max_bytes=len(alone), **options) == alone


def test_a_mask_that_keeps_it_out_of_reach_is_named():
    mask = np.pad(np.ones((8, 8)), 8)
    with pytest.warns(UserWarning, match="with this importance it stops at"):
        pysmoe.encode(NOISE // 2, method="sparse", min_psnr=35, importance=mask, effort=0)


def test_faces_are_found_once(monkeypatch):
    calls = count_calls(monkeypatch, subjects, "find_faces")
    pysmoe.encode(PORTRAIT, method="sparse", importance="auto", min_psnr=24, max_bytes=900, **QUICK)
    assert len(calls) == 1
