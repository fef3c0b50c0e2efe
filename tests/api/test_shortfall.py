"""A method that stops far short of `lam` or `max_bytes` says so."""

import numpy as np
import pytest

import pysmoe
from pysmoe.methods.sparse.clips import forecast
from pysmoe.picture.metrics import psnr

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(0).integers(0, 256, (48, 48, 3), np.uint8)
CEILINGS = [("ams", 0), ("gmm", 0), ("chroma", 5), ("hybrid", 5), ("sparse", 0)]


@pytest.mark.parametrize(("method", "effort"), CEILINGS)
def test_an_unmet_lam_gives_the_quality_and_a_method_that_meets_it(method, effort):
    with pytest.warns(UserWarning, match=f"'{method}'.*lam=1 .*'ams' at effort 1") as caught:
        data = pysmoe.encode(NOISE, 1, method=method, effort=effort, detail=False)
    (warning,) = caught
    assert warning.filename == __file__
    assert f"{psnr(NOISE, pysmoe.decode(data)):.1f} dB" in str(warning.message)
    assert psnr(NOISE, pysmoe.decode(pysmoe.encode(NOISE, 1, effort=1))) > 40


def test_an_unspent_budget_warns_unless_the_picture_is_good():
    with pytest.warns(UserWarning, match="what max_bytes asks for"):
        pysmoe.encode(NOISE, effort=0, max_bytes=100_000)
    pysmoe.encode(NOISE * 0, effort=0, max_bytes=100_000)
    pysmoe.encode(NOISE, effort=0, max_bytes=150)


@pytest.mark.parametrize("method", ["ams", "gmm", "chroma", "hybrid", "sparse"])
def test_a_photograph_at_the_default_lam_gives_no_warning(method, photograph):
    assert pysmoe.encode(photograph, method=method, effort=1)


def test_sequences_warn_once_and_name_their_own_remedy():
    frames = np.array([np.roll(NOISE[:16, :16], t * t, 0) for t in range(40)])
    with pytest.warns(UserWarning, match="'sparse' goes further.*each frame") as caught:
        pysmoe.encode_video(frames, 1, method="gmm", effort=0)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="each view"):
        pysmoe.encode_light_field(frames[:4].reshape(2, 2, 16, 16, 3), 1, effort=0)


def test_the_figure_is_that_of_the_pixels_that_show():
    shown = np.tri(48, k=-24, dtype=bool)
    with pytest.warns(UserWarning, match="far short") as caught:
        data = pysmoe.encode(np.dstack([NOISE, np.uint8(255 * shown)]), 1, effort=0)
    assert f"{psnr(NOISE[shown], pysmoe.decode(data)[shown, :3]):.1f} dB" in str(caught[0].message)


def test_a_trial_that_a_clip_does_not_keep_gives_no_warning(monkeypatch):
    monkeypatch.setattr(forecast, "DOUBT", np.inf)  # so that kernels alone are tried too
    frames = np.stack([NOISE] * 6)
    assert psnr(frames, pysmoe.decode(pysmoe.encode_video(frames, 6, effort=0))) > 35
