"""Thin shapes on a clear ground, whose hidden pixels and rough alpha need care."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import pysmoe
from pysmoe import packets


def lettering(points):
    alpha = Image.new("L", (128, 96))
    text = "Harbour 27\nsignal tower\nnorth ridge"
    ImageDraw.Draw(alpha).text((4, 4), text, 255, ImageFont.load_default(points))
    return np.asarray(alpha)


def cost_in_bytes(picture, **options):
    """J at the default lam, of the alpha and of the colour that shows."""
    data = pysmoe.encode(picture, **options)
    errors = np.square(pysmoe.decode(data) - picture.astype(float))
    return len(data) + (errors[..., 3].sum() + errors[picture[..., 3] > 0, :3].sum() / 3) / 800


# The figures are those of version 1.2.
@pytest.mark.parametrize(("part", "earlier"), [("colour", 834), ("alpha", 1644)])
def test_what_is_hidden_costs_kernels_no_more_than_it_did(photograph, part, earlier):
    alpha = lettering(20)
    if part == "colour":
        picture = np.dstack([photograph, np.uint8(255 * (alpha > 127))])
    else:
        picture = np.dstack([np.zeros_like(photograph), alpha])
    assert cost_in_bytes(picture, detail=False) < 1.03 * earlier


def test_the_last_packet_leaves_lettering_no_solid_box():
    alpha = lettering(14)
    picture = np.dstack([np.zeros_like(alpha), alpha])
    whole = packets.decode(packets.encode(picture, 60, 6, effort=1))
    assert whole[..., 1][alpha == 0].mean() < 60
