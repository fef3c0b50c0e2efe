"""What is particular to the `ams` method."""

import itertools
from dataclasses import replace

import drawn
import numpy as np
import pytest
from PIL import Image, ImageDraw
from places import STREAMS

import pysmoe
from pysmoe._core.ams import BLOCK_SIZES, SLOPE_U, SLOPE_V, untrained_models
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods import ams
from pysmoe.methods.ams import tree
from pysmoe.methods.ams.published import encoder
from pysmoe.methods.ams.published.deblock import deblock, level_map
from pysmoe.methods.ams.published.header import Marks, PlaneHeader
from pysmoe.methods.ams.revised.header import RAMPS
from pysmoe.picture.grid import Grid
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container

COMPACT = STREAMS["ams-grey"]


def planes_of(data):
    header, payload = container.unpack(data)
    return ams.read(payload, header, Job()).planes


def partitions(costs, level, row, column):
    """The J of every way to cover one block."""
    if row >= costs[level].shape[0] or column >= costs[level].shape[1]:
        return [0]
    quarters = [(2 * row + i, 2 * column + j) for i in (0, 1) for j in (0, 1)] if level else []
    splits = itertools.product(*(partitions(costs, level - 1, *at) for at in quarters))
    return [costs[level][row, column], *(sum(split) for split in splits if split)]


@pytest.mark.parametrize("lam", [30, 800, 20_000])
def test_the_tree_with_early_stops_equals_brute_force(photograph, lam):
    pixels = photograph[:90, :100, 1].astype(np.float32)
    bits = encoder.bit_table(lam, False)
    plane = PlaneHeader(2, (0, 0, 0), Marks(bits, 0 * bits, 0 * bits)).plane(90, 100, False)

    def fit(level, ceilings):
        return plane.fit(pixels, level, ceilings.astype(float), lam, 0, Job())[0]

    chosen = tree.choose_blocks(pixels.shape, BLOCK_SIZES, fit)
    costs = [fit(level, np.full(mask.shape, np.inf)) for level, mask in enumerate(chosen)]
    least = sum(min(partitions(costs, 2, *at)) for at in np.ndindex(costs[2].shape))
    assert sum(c[mask].sum() for c, mask in zip(costs, chosen, strict=True)) == pytest.approx(least)


def test_effort_0_follows_the_papers_tables(photograph):
    luma, chroma, _ = planes_of(pysmoe.encode(photograph, 100, effort=0))
    assert (luma.header.overlap, chroma.header.overlap) == (1, 2)
    assert (luma.header.deblocking, chroma.header.deblocking) == ((2, 2, 2), (2, 2, 4))
    assert luma.header.quantisation.bits[0].tolist() == [3, 3, 5, 4, 4, 4, 4, 4]
    assert not chroma.blocks["indices"][..., [SLOPE_U, SLOPE_V]].any()
    assert (luma.blocks["count"] <= np.array([4, 10, 16])[luma.blocks["level"]]).all()
    assert (encoder.bit_table(20, False) == encoder.bit_table(100, False) + 1).all()


def test_the_default_is_smaller_and_better_than_the_published_encoder(photograph):
    first = pysmoe.encode(photograph, 100, effort=0)
    closed = pysmoe.encode(photograph, max_bytes=len(first) * 2 // 3)
    assert psnr(photograph, pysmoe.decode(closed)) > psnr(photograph, pysmoe.decode(first)) + 4


def text():
    page = Image.new("RGB", (90, 40), "ivory")
    ImageDraw.Draw(page).multiline_text((1, 1), "Sphinx of black\nquartz, 31415", "crimson")
    return np.asarray(page)


def tiles(side):
    return drawn.sprite((32 // side, 32 // side)).repeat(side, 0).repeat(side, 1)


NOISE = np.random.default_rng(0).integers(0, 256, (33, 47, 3), np.uint8)


@pytest.mark.parametrize("effort", [1, 5])
@pytest.mark.parametrize(
    "pixels",
    [
        text(),
        drawn.sprite(),
        *map(tiles, (2, 4, 8)),
        NOISE,
        NOISE[:1, :1],
        NOISE[:, :1, 0],
        drawn.meadow((70, 66)),
    ],
    ids=[
        "text",
        "sprite",
        "tiles of 2",
        "tiles of 4",
        "tiles of 8",
        "noise",
        "a pixel",
        "a column",
        "meadow",
    ],
)
def test_quality_has_no_ceiling(pixels, effort):
    qualities = [
        psnr(pixels, pysmoe.decode(pysmoe.encode(pixels, lam, effort=effort)))
        for lam in (100, 1, 0.01)
    ]
    assert qualities == sorted(qualities)
    assert qualities[1] > 40
    assert qualities[2] > 55


def test_chroma_is_halved_unless_it_is_sharp(photograph):
    assert [p.header.halved for p in planes_of(pysmoe.encode(photograph, 300, detail=False))] == [
        0,
        1,
        1,
    ]
    assert not any(
        p.header.halved for p in planes_of(pysmoe.encode(drawn.sprite(), 300, detail=False))
    )


@pytest.mark.parametrize("softness", range(len(RAMPS)))
def test_blending_keeps_a_flat_picture_flat(softness):
    (plane,) = planes_of(pysmoe.encode(np.tile(text()[..., 1], (2, 1)), 50, effort=1, detail=False))
    plane = replace(plane, header=plane.header._replace(softness=softness))
    blocks, _ = plane.content
    assert len(set(blocks["level"])) > 3
    blocks["count"], blocks["terms"] = 0, [1, 0, 0]
    blocks["terms"][:, 0] = np.rint(100 / plane.core.dequantise(plane.content)["mean"])
    means, out = plane.core.dequantise(plane.content)["mean"], np.zeros(plane.shape, np.float32)
    plane.render(Grid.whole(*plane.shape[::-1]), out, Job())
    assert means.min() - 1e-3 < out.min() <= out.max() < means.max() + 1e-3


def test_a_short_payload_cannot_declare_many_blocks():
    header, _ = container.unpack(pysmoe.encode(NOISE[..., 0], effort=1, detail=False))
    hostile = container.pack(replace(header, width=2000, height=2000), b"\x80" + b"\xff" * 40)
    with pytest.raises(pysmoe.DecodeError, match="ends before"):
        pysmoe.decode(hostile)


def test_deblocking_ramps_across_borders_alone():
    blocks = np.array([(0, 0, 1), (32, 0, 1)], [("x", int), ("y", int), ("level", int)])
    plane = np.tile(np.float32([0] * 16 + [8] * 16 + [88] * 32), (32, 1))
    plane = deblock(plane, level_map(blocks, *plane.shape), (1, 2, 3))
    assert plane[5].tolist() == [0] * 16 + [8] * 14 + [18, 38, 58, 78] + [88] * 30


def test_the_core_refuses_arrays_of_another_layout():
    (plane,) = planes_of(COMPACT)
    with pytest.raises(TypeError, match="dtype"):
        plane.core.dequantise(plane.blocks[["x", "y", "count"]])
    with pytest.raises(ValueError, match="models"):
        plane.core.code(Coder(), untrained_models()[1:], plane.blocks)
