"""What is particular to the `ams` method."""

import itertools

import numpy as np
import pytest

import pysmoe
from pysmoe._core.ams import MEAN, SLOPE_U, SLOPE_V, untrained_models
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods import ams
from pysmoe.methods.ams import closed_loop, published, tree
from pysmoe.methods.ams.deblock import deblock
from pysmoe.methods.ams.header import Marks, PlaneHeader
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container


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
    bits = published.bit_table(lam, False)
    plane = PlaneHeader(2, (0, 0, 0), Marks(bits, 0 * bits, 0 * bits)).plane(90, 100, False)

    def fit(level, ceilings):
        return plane.fit(pixels, level, ceilings, lam, 0, Job())[0]

    chosen = tree.choose_blocks(90, 100, fit)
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
    assert (published.bit_table(20, False) == published.bit_table(100, False) + 1).all()


def test_the_closed_loop_is_smaller_and_better_than_the_published_encoder(photograph):
    first = pysmoe.encode(photograph, 100, effort=0)
    closed = pysmoe.encode(photograph, max_bytes=len(first) * 2 // 3)
    assert psnr(photograph, pysmoe.decode(closed)) > psnr(photograph, pysmoe.decode(first))


@pytest.mark.parametrize("overlap", [0, 3, 8])
def test_blending_keeps_a_flat_picture_flat(overlap, photograph, monkeypatch):
    monkeypatch.setattr(closed_loop, "LUMA", closed_loop.LUMA._replace(overlap=overlap))
    (plane,) = planes_of(pysmoe.encode(photograph[:67, :99, 1], 50, effort=1))
    assert len(set(plane.blocks["level"])) > 1
    plane.blocks["indices"][..., [MEAN, SLOPE_U, SLOPE_V]] = 0
    out = np.zeros((67, 99), np.float32)
    plane.render(pysmoe.picture.grid.Grid.whole(99, 67), out, Job())
    assert out == pytest.approx(128, abs=1e-3)


def test_deblocking_ramps_across_borders_alone():
    blocks = np.array([(0, 0, 1), (32, 0, 1)], [("x", int), ("y", int), ("level", int)])
    plane = np.tile(np.float32([0] * 16 + [8] * 16 + [88] * 32), (32, 1))
    plane = deblock(plane, blocks, (1, 2, 3))
    assert plane[5].tolist() == [0] * 16 + [8] * 14 + [18, 38, 58, 78] + [88] * 30


def test_the_core_refuses_arrays_of_another_layout(photograph):
    (plane,) = planes_of(pysmoe.encode(photograph[:40, :40, 1], 50, effort=1))
    with pytest.raises(TypeError, match="dtype"):
        plane.core.dequantise(plane.blocks[["x", "y", "count"]])
    with pytest.raises(ValueError, match="models"):
        plane.core.code(Coder(), untrained_models()[1:], plane.blocks)
