"""A fixed camera's picture, coded against an earlier one."""

import pickle
from dataclasses import replace
from functools import cache

import drawn
import numpy as np
import pytest
from PIL import Image
from places import REFERENCE, STREAMS
from scipy.ndimage import gaussian_filter, label
from watched import SHAPE, person_at, yard

import pysmoe
from pysmoe import packets
from pysmoe._core.coder import Coder
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container
from pysmoe.stream.container import Tag

GONE, COME = [(20, 70), (64, 76), (100, 64)], [(42, 68), (84, 80)]
EARLIER, NOW = yard(GONE), yard(COME, light=0.25, seed=1)


def encode(picture=NOW, reference=EARLIER, **options):
    return pysmoe.encode(
        picture, reference=reference, **{"method": "sparse", "effort": 1, **options}
    )


def quality(data, picture=NOW, reference=EARLIER):
    return psnr(picture, pysmoe.decode(data, reference=reference))


@cache
def usual(tune="psnr"):
    return encode(max_bytes=200, tune=tune, effort=3)


def test_it_does_better_than_a_plain_file_of_ten_times_the_bytes():
    assert 190 <= len(usual()) <= 200
    assert quality(usual()) > quality(encode(reference=None, max_bytes=2000)) + 1


def test_the_same_picture_comes_back_exactly_from_a_few_bytes():
    data = encode(EARLIER)
    assert len(data) < 30
    assert np.array_equal(pysmoe.decode(data, reference=EARLIER), EARLIER)


def test_people_can_be_counted_and_those_who_have_gone_leave_no_outline():
    decoded = pysmoe.decode(usual("perceptual"), reference=EARLIER).mean(axis=2)
    empty = yard(light=0.25).mean(axis=2)
    figures, count = label(gaussian_filter(empty - decoded, 1) > 40)
    assert count == len(COME)
    assert all(figures[y, x] for x, y in COME)
    for place in GONE:
        inside, rim = person_at(place), person_at(place, margin=2)
        step = (decoded - empty)[inside].mean() - (decoded - empty)[rim & ~inside].mean()
        assert abs(step) < 2  # it was over 100 in the reference


def test_a_faint_newcomer_comes_before_the_light():
    scene, inside = yard(light=0.35, seed=1).astype(int), person_at((60, 74))
    picture = np.uint8(scene - 35 * inside[..., None])
    data = encode(picture, yard(), max_bytes=60, tune="perceptual", effort=3)
    darker = (scene - pysmoe.decode(data, reference=yard())).mean(axis=2)
    assert darker[inside].mean() - darker[person_at((60, 74), margin=5) & ~inside].mean() > 15


def test_a_receiver_sees_which_parts_rest_on_the_reference():
    model = pysmoe.load(usual("perceptual"), reference=EARLIER)
    shares = model.reliance()
    assert (shares.shape, shares.dtype) == (SHAPE, np.float32)
    assert shares[:35].mean() > 0.75
    assert all(shares[person_at(place)].mean() < 0.1 for place in GONE)
    assert np.array_equal(model.reliance(region=(8, 50, 40, 90)), shares[50:90, 8:40])
    assert model.reliance((16, 12)).mean() == pytest.approx(shares.mean(), abs=0.03)
    assert not pysmoe.load(STREAMS["ams-colour"]).reliance().any()
    assert model.kernels.gains.shape == model.kernels.values.shape


@pytest.mark.parametrize(("nudge", "roll"), [((0.4, -0.3), 0), ((-5.3, 3.6), 0), ((2, 1), 0.02)])
def test_a_nudged_camera_is_followed(nudge, roll):
    moved = yard(nudge=nudge, roll=roll, seed=1)
    decoded = pysmoe.decode(encode(moved, yard(), max_bytes=60), reference=yard())
    assert psnr(moved[8:-8, 8:-8], decoded[8:-8, 8:-8]) > 40


@pytest.mark.parametrize(
    "useless",
    [np.zeros_like(NOW), EARLIER[::-1], np.random.default_rng(0).integers(0, 20, NOW.shape, "u1")],
    ids=["black", "another scene", "night"],
)
@pytest.mark.parametrize("goal", [{"max_bytes": 300}, {"lam": 30}, {"min_psnr": 24}])
def test_where_it_does_not_pay_the_file_is_the_plain_one(useless, goal):
    assert encode(reference=useless, effort=0, **goal) == encode(reference=None, effort=0, **goal)


def test_a_budget_too_small_for_the_name_gives_a_plain_file():
    assert pysmoe.info(encode(max_bytes=17)).reference is None


def test_a_page_that_ink_draws_better_needs_no_reference():
    page = drawn.page((96, 160))
    faded = np.uint8(gaussian_filter(page.astype(float), (0.7, 0.7, 0)[: page.ndim]))
    assert encode(page, faded, lam=10) == encode(page, None, lam=10)


def test_without_that_very_picture_decoding_is_an_error_that_names_it():
    name, other = pysmoe.info(usual()).reference, EARLIER.copy()
    other[50, 50, 1] ^= 1
    assert name == pysmoe.reference_name(EARLIER) == pysmoe.reference_name(Image.fromarray(EARLIER))
    with pytest.raises(pysmoe.DecodeError, match=f"earlier picture, whose name is {name}"):
        pysmoe.decode(usual())
    for wrong in other, EARLIER.reshape(*SHAPE[::-1], 3), EARLIER[..., 0]:
        with pytest.raises(pysmoe.DecodeError, match=f"{name}.*{pysmoe.reference_name(wrong)}"):
            pysmoe.load(usual(), reference=wrong)
    with pytest.raises(TypeError, match=r"the reference is no picture.*pysmoe\.decode"):
        pysmoe.decode(usual(), reference=usual())


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (EARLIER[1:], "128 x 95"),
        (EARLIER[..., 0], "grey"),
        (np.dstack([EARLIER, EARLIER[..., 0]]), "RGBA"),
        (EARLIER / 255, "float64"),
    ],
)
def test_another_size_or_mode_is_an_error_at_encoding(wrong, words):
    with pytest.raises(ValueError, match=f"the reference is .*{words}.*same size and mode"):
        encode(reference=wrong)


def test_only_sparse_takes_one():
    with pytest.raises(ValueError, match="with a reference, method must be 'sparse'"):
        encode(method="ams")


def test_sizes_regions_and_pickles():
    model = pysmoe.load(usual(), reference=(given := EARLIER.copy()))
    whole, given[:] = model.render(), 0
    assert np.array_equal(model.render(region=(5, 9, 77, 60)), whole[9:60, 5:77])
    for size in (40, 30), (300, 225):
        resized = Image.fromarray(whole).resize(size, Image.Resampling.LANCZOS)
        assert psnr(np.asarray(resized), model.render(size)) > 42
    assert np.array_equal(pickle.loads(pickle.dumps(model)).render(), whole)


@pytest.mark.parametrize(("least", "most_bytes"), [(33, 250), (46, 7000)])
def test_min_psnr(least, most_bytes):
    data = encode(min_psnr=least)
    assert least <= quality(data) < least + 1
    assert len(data) < most_bytes


def test_detail_lies_over_it():
    grainy = np.uint8(np.random.default_rng(2).normal(NOW, 5).clip(0, 255))
    data = encode(grainy, lam=2)
    assert (pysmoe.info(data).revision, bool(pysmoe.info(data).reference)) == (2, True)
    assert quality(data, grainy) > 40
    assert len(data) < 0.85 * len(encode(grainy, None, lam=2))


def test_ssim_and_importance():
    assert quality(usual("ssim")) > quality(usual()) - 3
    weights = 1 + 99.0 * person_at(COME[0], margin=3)
    even, favoured = (
        pysmoe.decode(encode(max_bytes=110, importance=given), reference=EARLIER)[weights > 1]
        for given in (None, weights)
    )
    assert psnr(NOW[weights > 1], favoured) > psnr(NOW[weights > 1], even) + 2


def test_each_layer_and_each_packet_rests_on_it():
    parts = packets.encode(NOW, 60, 8, 2, effort=1, tune="psnr", reference=EARLIER)
    found = [psnr(NOW, packets.decode(parts[:n], reference=EARLIER)) for n in (1, 2, 8)]
    assert 21 < found[0] < found[1] < found[2]
    assert found[2] > quality(usual())
    with pytest.raises(pysmoe.DecodeError, match="earlier picture"):
        packets.decode(parts)


@pytest.mark.parametrize("is_shrunk", [False, True])
def test_with_max_side_it_may_have_either_size(is_shrunk):
    def small(picture):
        return np.asarray(Image.fromarray(picture).resize((80, 60), Image.Resampling.LANCZOS))

    reference = small(EARLIER) if is_shrunk else EARLIER
    assert (
        quality(encode(reference=reference, max_bytes=200, max_side=80), small(NOW), reference) > 32
    )


def test_a_large_picture_is_fitted_on_fewer_samples_and_stays_sharp():
    shape = 600, 800
    earlier, now = yard(shape=shape), yard(light=0.2, seed=1, shape=shape)
    assert quality(encode(now, earlier, max_bytes=900, effort=0), now, earlier) > 32


@pytest.mark.parametrize(
    ("convert", "options"),
    [
        (lambda p: p[..., 1], {}),
        (lambda p: np.dstack([p, np.uint8(np.indices(SHAPE)[1] * 4).clip(0, 255) | 128]), {}),
        (lambda p: p * np.uint16(257), {}),
        (lambda p: p * np.int16(16) - 2000, {"data_range": (-2000, 2080)}),
        (lambda p: np.float32(p / 255), {}),
    ],
    ids=["grey", "alpha", "uint16", "a range", "floats"],
)
def test_any_samples(convert, options):
    earlier, now = convert(EARLIER), convert(NOW)
    data = encode(now, earlier, max_bytes=400, **options)
    assert pysmoe.info(data).reference == pysmoe.reference_name(earlier, **options)
    error = pysmoe.decode(data, reference=earlier) - now.astype(float)
    assert np.atleast_3d(error)[..., :3].std() < np.ptp(now) / 40


def test_more_of_a_picture_that_has_arrived(photograph):
    first = pysmoe.decode(encode(photograph, None, max_bytes=400))
    more = encode(photograph, first, max_bytes=400)
    anew = encode(photograph, None, max_bytes=600)
    assert quality(more, photograph, first) > quality(anew, photograph)


def adjustment_with(first):
    coder = Coder()
    coder.laplacian([[first]] + [[0]] * 18)
    return coder.finish()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda chunk: chunk[:3], "cut short"),
        (lambda chunk: chunk + bytes(9), "corrupt"),
        (lambda chunk: chunk[:4] + adjustment_with(4097), "corrupt"),
    ],
)
def test_a_forged_chunk_is_refused(change, cause):
    header, payload = container.unpack(STREAMS["sparse-reference"])
    forged = replace(header, chunks={Tag.REFERENCE: change(header.chunks[Tag.REFERENCE])})
    with pytest.raises(pysmoe.DecodeError, match=cause):
        pysmoe.decode(container.pack(forged, payload), reference=REFERENCE)


@pytest.mark.parametrize("name", ["ams-colour", "sparse-video"])
def test_the_chunk_is_unknown_elsewhere(name):
    header, payload = container.unpack(STREAMS[name])
    with pytest.raises(pysmoe.DecodeError, match="tag 8"):
        pysmoe.info(container.pack(replace(header, chunks={Tag.REFERENCE: bytes(6)}), payload))
