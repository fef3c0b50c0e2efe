"""An importance map moves the bytes to where it says, and a bad one is refused."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pysmoe
from pysmoe.batch import encode_files
from pysmoe.picture.metrics import psnr

EYES = np.s_[30:60, 42:83]
WEIGHTS = np.ones((96, 128), np.uint8)
WEIGHTS[EYES] = 8


def encode(picture, importance, max_bytes=250, **options):
    return pysmoe.encode(
        picture, method="sparse", effort=1, max_bytes=max_bytes, importance=importance, **options
    )


@pytest.mark.parametrize("tune", ["psnr", "ssim", "perceptual"])
def test_what_matters_gets_better(photograph, tune):
    plain, weighted = (pysmoe.decode(encode(photograph, w, tune=tune)) for w in (None, WEIGHTS))
    assert psnr(photograph[EYES], weighted[EYES]) > psnr(photograph[EYES], plain[EYES]) + 1.5


def test_only_ratios_matter(photograph):
    assert encode(photograph, np.full((96, 128), 0.3)) == encode(photograph, None)
    forms = (
        WEIGHTS,
        WEIGHTS * 1e300,
        WEIGHTS * 1e-300,
        Image.fromarray(WEIGHTS * 30),
        WEIGHTS.tolist(),
    )
    assert len({encode(photograph, form) for form in forms}) == 1


def test_no_bytes_go_where_the_weight_is_0(photograph):
    noisy = np.random.default_rng(0).integers(0, 256, photograph.shape, np.uint8)
    noisy[EYES] = photograph[EYES]
    alone = len(encode(photograph[EYES], None, None, lam=100))
    assert len(encode(noisy, WEIGHTS > 1, None, lam=100)) < 1.4 * alone


def test_a_picture_that_is_fitted_smaller_takes_a_map_of_its_own_size():
    y, x = np.indices((601, 703))
    smooth = np.uint8(128 + 100 * np.sin(x / 30) * np.cos(y / 25))
    error = np.abs(pysmoe.decode(encode(smooth, x < 200)) - smooth.astype(int))
    assert 3 * error[:, :200].mean() < error[:, 300:].mean()


@pytest.mark.parametrize(
    ("importance", "error", "words"),
    [
        (WEIGHTS.T, ValueError, r"\(128, 96\), but the upright picture has \(96, 128\)"),
        (WEIGHTS[..., None], ValueError, "shape"),
        (WEIGHTS - 2.0, ValueError, "negative"),
        (WEIGHTS * np.nan, ValueError, "NaN"),
        (WEIGHTS * np.inf, ValueError, "infinity"),
        (WEIGHTS * 0, ValueError, "all zeros"),
        (Image.new("RGB", (128, 96), "red"), ValueError, "grey"),
        ("mask.png", TypeError, "not str"),
    ],
)
def test_a_bad_map(photograph, importance, error, words):
    with pytest.raises(error, match=words):
        encode(photograph, importance)


def test_other_methods_name_those_that_take_it(photograph):
    with pytest.raises(ValueError, match="importance map, method must be 'ams' or 'sparse'"):
        pysmoe.encode(photograph, method="gmm", importance=WEIGHTS)


def test_from_files(photograph, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photograph).save("a.png")
    Image.fromarray(WEIGHTS).convert("RGB").save("mask.png")
    line = "encode a.png --method sparse --effort 1 --bytes 250 --importance mask.png"
    assert cli(line).code == 0
    encode_files("a.png", "batch", method="sparse", effort=1, max_bytes=250, importance=WEIGHTS)
    expected = encode(photograph, WEIGHTS)
    assert Path("a.smoe").read_bytes() == Path("batch/a.smoe").read_bytes() == expected
    assert "overwrite the mask" in cli(f"{line} -f -o mask.png").err
    assert "for images" in cli(f"{line} --video").err
    assert "a.png: importance must be grey" in cli(line.replace("mask", "a")).err
