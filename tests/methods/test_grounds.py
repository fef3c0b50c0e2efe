"""An even ground stays even, so that no box shows around a picture on a page of that colour."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import pysmoe
from pysmoe import placeholder

GROUNDS = [(255, 255, 255), (0, 0, 0), (240, 236, 225), (20, 90, 200), (255, 0, 0)]


@pytest.mark.parametrize("tune", ["psnr", "ssim", "perceptual"])
@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("rate", [{"lam": 400}, {"max_bytes": 300}])
def test_the_border_keeps_the_grounds_colour(photograph, ground, tune, rate):
    product = np.pad(photograph, ((30, 30), (30, 30), (0, 0)))
    product[np.hypot(*np.ogrid[-78:78, -94:94]) > 46] = ground
    data = pysmoe.encode(product, method="sparse", tune=tune, effort=2, **rate)
    error = np.abs(pysmoe.decode(data).astype(int) - ground).max(axis=-1)
    assert max(error[[0, -1]].max(), error[:, [0, -1]].max()) <= 1


@pytest.mark.parametrize("size", [21, 32, 100])
@pytest.mark.parametrize("colour", [(255, 255, 255), (0, 0, 0), (250, 200, 0)])
def test_a_logos_placeholder_has_no_marks_on_a_page_of_its_colour(colour, size):
    logo = Image.new("RGBA", (128, 96), (255 - colour[0], 90, 90, 0))
    ImageDraw.Draw(logo).ellipse((8, 10, 58, 60), colour)
    ImageDraw.Draw(logo).rectangle((72, 40, 118, 90), colour)
    drawn = placeholder.decode(placeholder.encode(logo, size), logo.size)
    assert np.abs((drawn[..., :3].astype(int) - colour) * (drawn[..., 3:] / 255)).max() < 12


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (1, 2, 3)])
def test_two_pixels_are_no_ground_and_keep_their_colours(shape):
    for picture in np.random.default_rng(0).integers(0, 256, (8, *shape), np.uint8):
        back = pysmoe.decode(pysmoe.encode(picture, 1, method="sparse", threads=1))
        assert np.abs(back - picture.astype(int)).max() <= 15
