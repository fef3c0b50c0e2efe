"""`sparse` with detail: where it goes, and how it sits with softness, alpha, layers and packets."""

from dataclasses import replace

import drawn
import numpy as np
import pytest
from PIL import Image
from places import STREAMS

import pysmoe
from pysmoe import packets
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container

WOOD, SHAPES = drawn.wood(), drawn.shapes()
BOTH = np.hstack([SHAPES[:, :128], WOOD[:, :128]])


def sparse(pixels, **options):
    return pysmoe.encode(pixels, method="sparse", **{"effort": 2} | options)


@pytest.mark.parametrize("size", [1200, 6000])
def test_detail_beats_kernels_in_a_wood_and_fills_the_budget(size):
    both, alone = (sparse(WOOD, max_bytes=size, detail=detail) for detail in (True, False))
    assert [pysmoe.info(data).revision for data in (both, alone)] == [2, 0]
    assert 0.97 * size < len(both) <= size
    assert psnr(WOOD, pysmoe.decode(both)) > psnr(WOOD, pysmoe.decode(alone)) + 0.3


def test_plain_shapes_keep_their_kernels():
    pixels = drawn.scene((96, 128))
    assert pysmoe.info(sparse(pixels, max_bytes=400, effort=4)).revision < 2


@pytest.mark.parametrize(
    ("size", "texture", "revision"),
    [(3000, 0.3, 0), (4900, 0.3, 0), (3000, 0.5, 0), (1500, 0.7, 2)],
)
def test_a_close_choice_goes_to_the_better_of_kernels_and_detail(size, texture, revision):
    pixels = np.uint8(texture * WOOD + (1 - texture) * SHAPES)
    chosen, alone = (sparse(pixels, max_bytes=size, effort=4, detail=d) for d in (True, False))
    assert pysmoe.info(chosen).revision == revision
    assert psnr(pixels, pysmoe.decode(chosen)) >= psnr(pixels, pysmoe.decode(alone))


def test_the_kernels_go_to_the_shapes_and_the_detail_to_the_wood():
    model = pysmoe.load(sparse(BOTH, max_bytes=1500, tune="perceptual"))
    x = model.kernels.centres[:, 0]
    assert model.info.revision == 2
    assert np.sum(x < 128) > 8 * np.sum(x > 160)
    assert (
        psnr(WOOD[:, 32:128], model.render(texture=False)[:, 160:])
        > psnr(WOOD, WOOD.mean((0, 1)) + 0 * WOOD) + 3
    )


def test_what_a_map_favours_keeps_its_kernels_in_a_wood():
    weights = np.ones(WOOD.shape[:2])
    weights[32:64, 64:96] = 20
    model = pysmoe.load(sparse(WOOD, max_bytes=1500, tune="perceptual", importance=weights))
    assert model.info.revision == 2
    # This square is a sixth of the picture.
    assert np.mean(np.abs(model.kernels.centres - (80, 48)).max(axis=1) < 32) > 1 / 3


def test_the_kernels_do_not_grow_with_the_bytes():
    few, many = (len(pysmoe.load(sparse(WOOD, lam=lam)).kernels) for lam in (100, 1))
    assert max(few, many) < 0.05 * len(
        pysmoe.load(sparse(WOOD, lam=100, effort=0, detail=False)).kernels
    )


@pytest.mark.parametrize("tune", ["psnr", "ssim", "perceptual"])
def test_min_psnr_is_just_reached(tune):
    assert 42 <= psnr(WOOD, pysmoe.decode(sparse(WOOD, min_psnr=42, tune=tune, effort=1))) < 42.6


def test_the_bytes_do_not_depend_on_the_threads():
    assert (
        len({sparse(BOTH, max_bytes=1500, tune="perceptual", effort=1, threads=n) for n in (1, 3)})
        == 1
    )


@pytest.mark.parametrize("progressive", [False, True])
def test_alpha_comes_back_beside_detail(progressive):
    pixels = np.dstack(
        [WOOD, np.uint8(np.clip(2.0 * np.arange(192) - 60, 0, 255)) + 0 * WOOD[..., 0]]
    )
    data = sparse(pixels, max_bytes=3000, progressive=progressive)
    decoded = pysmoe.decode(data)
    assert (pysmoe.info(data).revision, len(data) <= 3000) == (2, True)
    assert psnr(pixels[..., 3], decoded[..., 3]) > 40
    assert psnr(WOOD[:, 31:], decoded[:, 31:, :3]) > psnr(
        WOOD, pysmoe.decode(sparse(WOOD, max_bytes=2000))
    )


def test_each_further_packet_gives_a_picture_and_the_last_layer_the_detail():
    parts = packets.encode(WOOD, 150, 16, 2, tune="psnr", effort=2)
    scores = [psnr(WOOD, packets.decode(some)) for some in (parts[:1], parts[:4], parts[2:])]
    assert pysmoe.info(packets.join(parts)).revision == 2
    assert min(np.diff(scores)) > 1
    older = packets.encode(WOOD, 150, 16, tune="psnr", effort=0, detail=False)
    assert pysmoe.info(packets.join(older)).revision == 1


def test_a_region_of_a_soft_picture_with_texture_equals_the_crop():
    model, random = pysmoe.load(STREAMS["sparse-detail-soft-texture"]), np.random.default_rng(0)
    whole = model.render()
    assert not np.array_equal(whole, model.render(texture=False))
    for _ in range(20):
        (left, right), (top, bottom) = (sorted(random.choice(n + 1, 2, False)) for n in (401, 330))
        region = model.render(region=(left, top, right, bottom))
        assert np.array_equal(region, whole[top:bottom, left:right])


@pytest.mark.parametrize("size", [(1, 1), (9, 7), (150, 120), (700, 90), (1000, 800)])
@pytest.mark.parametrize("name", ["sparse-detail-soft-texture", "sparse-detail-divided"])
def test_another_size_is_the_filtered_picture(name, size):
    whole = Image.fromarray(pysmoe.decode(STREAMS[name], texture=False))
    expected = np.asarray(whole.resize(size, Image.Resampling.LANCZOS))
    assert psnr(expected, pysmoe.decode(STREAMS[name], size=size, texture=False)) > 38


def test_kernels_of_a_reduced_picture_are_refused():
    header, payload = container.unpack(STREAMS["sparse-detail"])
    with pytest.raises(pysmoe.DecodeError, match="corrupt"):
        pysmoe.load(container.pack(header, bytes([payload[0] + 1]) + bytes(payload[1:])))


def test_a_light_field_has_no_detail():
    header, payload = container.unpack(STREAMS["sparse-light-field"])
    with pytest.raises(pysmoe.DecodeError, match="revision 2"):
        pysmoe.load(container.pack(replace(header, revision=2), bytes(payload)))


@pytest.mark.parametrize(("sky", "star", "side"), [(12, 255, 2), (230, 20, 2), (40, 140, 3)])
def test_stars_on_a_noisy_sky_keep_their_light(sky, star, side):
    random = np.random.default_rng(sky)
    pixels = np.uint8(random.normal(sky, 2, (96, 160)).clip(0, 255))
    places = [np.s_[y : y + side, x : x + side] for y, x in random.integers(8, 88, (7, 2))]
    for place in places:
        pixels[place] = star
    decoded = pysmoe.decode(sparse(pixels, tune="perceptual"))
    assert np.mean([(decoded[place].mean() - sky) / (star - sky) for place in places]) > 0.8


def test_text_on_noisy_paper_is_not_softened():
    page = drawn.page(paper="#ddd", points=24) + np.random.default_rng(0).normal(
        0, 3, (128, 192, 1)
    )
    page = np.uint8(page.clip(0, 255))
    tuned, plain = (
        sparse(page, max_bytes=300, tune=t, detail=False) for t in ("perceptual", "psnr")
    )
    assert pysmoe.info(tuned).revision == 0
    assert psnr(page, pysmoe.decode(tuned)) > psnr(page, pysmoe.decode(plain)) - 0.7


def test_grain_stays_off_a_blur():
    noise = np.random.default_rng(0).normal(0, 9, (192, 256, 1))
    blur = np.full((192, 128, 3), 120) + np.arange(128)[:, None] // 4
    pixels = np.uint8(np.hstack([blur, (drawn.wood((192, 256)) + noise).clip(0, 255)]))
    model = pysmoe.load(sparse(pixels, max_bytes=1500, tune="perceptual"))
    grain = model.render().astype(int) - model.render(texture=False)
    assert grain[:, 160:].std() > 2
    assert grain[:, :96].std() < 0.4
