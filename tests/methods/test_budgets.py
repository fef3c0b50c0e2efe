"""A budget is filled where sizes jump with lam, and shared with alpha by what it buys."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import pysmoe
from pysmoe.picture.metrics import psnr

QUICK = {"effort": 1, "threads": 1}
DISC = np.uint8(np.clip(28 - np.hypot(*np.ogrid[-32:32, -32:32]), 0, 1) * 255)


def two_level_text():
    page = Image.new("L", (128, 48), 255)
    draw = ImageDraw.Draw(page)
    draw.fontmode = "1"
    for top in range(0, 48, 12):
        draw.text((2, top), f"The quick brown fox {top} jumps over", fill=0)
    return np.asarray(page)


PATTERNS = {
    "text": two_level_text(),
    "stripes": np.uint8(np.indices((48, 64))[1] // 2 % 2 * 255),
    "chequers": np.uint8(np.indices((48, 64)).sum(axis=0) % 2 * 255),
}


@pytest.mark.parametrize("share", [0.2, 0.4, 0.7])
@pytest.mark.parametrize("name", PATTERNS)
def test_ams_fills_a_budget_on_two_levels(name, share):
    budget = int(share * len(pysmoe.encode(PATTERNS[name], **QUICK)))
    data = pysmoe.encode(PATTERNS[name], max_bytes=budget, **QUICK)
    assert len(data) <= budget
    assert len(data) >= 0.9 * budget or np.array_equal(pysmoe.decode(data), PATTERNS[name])


@pytest.mark.filterwarnings("ignore:method .* far short")
@pytest.mark.parametrize("method", ["ams", "sparse", "chroma", "hybrid"])
@pytest.mark.parametrize("kind", ["logo", "mask"])
def test_alpha_gets_what_a_flat_colour_leaves(method, kind, photograph):
    alpha = DISC if kind == "logo" else photograph[:64, :64, 1]
    picture = np.dstack([np.full((*alpha.shape, 3), (200, 30, 30), np.uint8), alpha])
    by_lam = pysmoe.encode(picture, method=method, **QUICK)
    by_size = pysmoe.encode(picture, method=method, max_bytes=len(by_lam) * 5 // 4, **QUICK)
    edge = alpha % 255 > 0
    good, found = (psnr(alpha[edge], pysmoe.decode(data)[edge, 3]) for data in (by_lam, by_size))
    assert found > good - 0.5


def test_ams_shares_a_budget_with_a_sharp_edge_of_alpha_as_lam_would(photograph):
    picture, edge = np.dstack([photograph[:64, :64], DISC]), DISC % 255 > 0
    by_lam = pysmoe.encode(picture, 20, **QUICK)
    by_size = pysmoe.encode(picture, max_bytes=len(by_lam), **QUICK)
    for part in (edge, 3), (DISC > 0, slice(3)):
        good, found = (psnr(picture[part], pysmoe.decode(data)[part]) for data in (by_lam, by_size))
        assert found > good - 1.5


@pytest.mark.parametrize("method", ["ams", "gmm", "chroma", "hybrid"])
def test_an_error_in_a_method_reaches_the_caller_through_the_search(method, monkeypatch):
    monkeypatch.setattr(f"pysmoe.methods.{method}.encoder.Encoder.at", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        pysmoe.encode(np.dstack([DISC, DISC]), method=method, max_bytes=500, **QUICK)
