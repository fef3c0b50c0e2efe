"""A smaller picture is the filtered whole one, for every method, and takes little memory."""

import tracemalloc

import drawn
import numpy as np
import pytest
from PIL import Image
from places import REFERENCE, STREAMS

import pysmoe
from pysmoe.methods import METHODS
from pysmoe.picture.metrics import psnr
from pysmoe.picture.units import Units

STILLS = [name for name in STREAMS if pysmoe.info(STREAMS[name]).kind == "image"]
# The first is huge, and the second has only 16 levels.
STILLS = [name for name in STILLS if name not in ("sparse-padded", "ams-layered-range")]


def lanczos(pixels, size):
    """Pillow's filter, on a picture whose edge is repeated once."""
    padded = np.pad(np.atleast_3d(pixels).astype(np.float32), [(1, 1), (1, 1), (0, 0)], "edge")
    box = 1, 1, pixels.shape[1] + 1, pixels.shape[0] + 1
    planes = np.moveaxis(padded, -1, 0)
    return np.dstack([Image.fromarray(p).resize(size, Image.LANCZOS, box) for p in planes])


@pytest.mark.parametrize("name", STILLS)
def test_it_is_pillows_filter_of_the_whole_picture(name):
    whole = np.atleast_3d(pysmoe.decode(STREAMS[name], reference=REFERENCE))
    small = np.atleast_3d(pysmoe.decode(STREAMS[name], size=(9, 7), reference=REFERENCE))
    assert small.dtype == whole.dtype
    low, high = Units(whole.dtype.name, pysmoe.info(STREAMS[name]).data_range).ends
    whole, small = ((array.astype(float) - low) / (high - low) for array in (whole, small))
    if whole.shape[-1] in (2, 4):  # colour counts as much as it shows
        whole[..., :-1] *= whole[..., -1:]
        expected = lanczos(whole, (9, 7))
        expected[..., :-1] /= np.maximum(expected[..., -1:], 1)
        small[..., :-1] *= small[..., -1:]
    else:
        expected = lanczos(whole, (9, 7))
    assert psnr(255 * expected.clip(0, 1), 255 * small) > 43


@pytest.mark.parametrize(
    "options", [{"method": name} for name in METHODS] + [{"effort": 0}], ids=str
)
@pytest.mark.parametrize("size", [(6, 5), (7, 200), (500, 3)])
def test_few_samples_give_nearly_what_all_would(options, size):
    data = pysmoe.encode(drawn.scene((330, 400)), 3000, **{"effort": 1, **options})
    expected = lanczos(pysmoe.decode(data), size).clip(0, 255)
    assert psnr(expected, pysmoe.decode(data, size=size)) > 40


@pytest.mark.parametrize("period", [2, 3, 4, 5, 8])
def test_fine_stripes_become_their_mean(period):
    stripes = np.uint8(255 * (np.indices((64, 640))[1] % period == 0))
    small = pysmoe.decode(pysmoe.encode(stripes, 20, effort=1), size=(8, 1))
    assert np.abs(small[0, 1:-1] - stripes.mean()).max() < 3


@pytest.mark.parametrize("period", [2, 3, 4, 5, 8])
def test_fine_stripes_leave_little_noise_where_samples_are_spared(period):
    stripes = np.uint8(255 * (np.indices((64, 640))[1] % period == 0))
    # A file with detail is filtered from all its pixels, and would spare no samples.
    model = pysmoe.load(pysmoe.encode(np.tile(stripes, (16, 1)), 20, effort=1, detail=False))
    # A pixel has about 18 samples across, so one more on a stripe is 14 levels. Samples in step
    # with the stripes would be off by 30 or more, and all in one direction. The rows are averaged,
    # since what the kernels draw between pixels differs from row to row.
    errors = model.render((8, 64))[:, 1:-1].mean(axis=0) - stripes.mean()
    assert np.abs(errors).max() < 15
    assert abs(errors.mean()) < 3


@pytest.mark.parametrize("turned", [False, True])
def test_a_side_that_shrinks_alone_is_filtered_from_all_its_pixels(turned):
    stripes = np.tile(np.uint8(np.arange(1600) // 2 % 2 * 255), (32, 1))
    data = pysmoe.encode(stripes.T if turned else stripes, effort=1)
    size = (32, 16) if turned else (16, 32)
    expected = lanczos(pysmoe.decode(data), size)[..., 0]
    assert np.abs(pysmoe.decode(data, size=size) - expected).max() < 2


@pytest.mark.parametrize("region", [(70, 3, 200, 150), (1, 129, 66, 260), (191, 191, 193, 194)])
def test_a_region_of_published_ams_is_the_crop_of_the_whole(photograph, region):
    model = pysmoe.load(pysmoe.encode(np.tile(photograph, (3, 2, 1)), 3000, effort=0))
    left, top, right, bottom = region
    assert np.array_equal(model.render(region=region), model.render()[top:bottom, left:right])


@pytest.mark.parametrize(
    "options", [{"method": name} for name in METHODS] + [{"effort": 0}], ids=str
)
def test_a_thumbnail_holds_no_whole_plane(options):
    flat = np.full((1500, 1500, 3), (20000, 0, 50000), np.uint16)
    model = pysmoe.load(pysmoe.encode(flat, 1e4, **{"effort": 1, **options}))
    tracemalloc.start()
    try:
        small = model.render((16, 16))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert np.abs(small / 257 - model.render(region=(700, 700, 701, 701)) / 257).max() < 3
    assert peak < 1500 * 1500 * 4 / 2


def test_an_error_in_a_python_method_reaches_the_caller(monkeypatch):
    model = pysmoe.load(STREAMS["gmm-grey"])
    monkeypatch.setattr("pysmoe.methods.gmm.picture.on_grid", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        model.render((5, 5))
