"""The default call: detail over a few kernels, or kernels alone where they are the better."""

import importlib
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import drawn
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from places import ROOT, STREAMS
from skimage.data import astronaut

import pysmoe
import pysmoe.plugin
from pysmoe._core import detail as core
from pysmoe._core.job import SIMD_LEVELS, Job
from pysmoe.control.options import Options
from pysmoe.methods.ams.search import detailed, planes
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container

MEADOW = drawn.meadow((139, 150))


@pytest.fixture(scope="module")
def photograph():
    return astronaut()


def cost(pixels, data, lam):
    error = np.atleast_3d((pysmoe.decode(data) - pixels.astype(float)) ** 2).mean(axis=2).sum()
    return error + 8 * lam * len(data)


def page(shape=(128, 192)):
    image = Image.new("RGB", shape[::-1], "white")
    draw = ImageDraw.Draw(image)
    draw.fontmode = "1"
    for line in range(shape[0] // 16):
        words = f"{line} Pack my box with five dozen jugs"
        draw.text((2, 16 * line), words, "black", ImageFont.load_default(13))
    return np.array(image)


def detail_in(data):
    return core.Payload(bytes(container.unpack(data)[1]))


def with_detail(pixels, lam, **wishes):
    job, options = Job(), Options(lam, 2, "psnr", 0)
    kernels = detailed.kernels_for(pixels, lam / 100, options, job)
    wish = detailed.wish_for(kernels, lam, lam, options)._replace(**wishes)
    header = container.Header(0, 2, *pixels.shape[1::-1], pixels.shape[2])
    return container.pack(header, bytes(detailed.encode(pixels, kernels, wish, job)))


@pytest.mark.parametrize("lam", [10, 100])
def test_detail_beats_kernels_alone_in_a_photograph(photograph, lam):
    pixels = photograph[:224, 128:352]
    both, alone = pysmoe.encode(pixels, lam), pysmoe.encode(pixels, lam, detail=False)
    assert [pysmoe.info(data).revision for data in (both, alone)] == [2, 1]
    assert cost(pixels, both, lam) < 0.9 * cost(pixels, alone, lam)


@pytest.mark.parametrize(
    ("pixels", "lam"),
    [(MEADOW, 1e5), (np.zeros((40, 50), np.uint8), 1)],
)
def test_where_detail_gains_nothing_the_file_is_that_of_kernels_alone(pixels, lam):
    assert pysmoe.encode(pixels, lam) == pysmoe.encode(pixels, lam, detail=False)


def test_a_page_with_a_photograph_does_better_than_by_kernels_or_cosines_alone(photograph):
    pixels = np.hstack([page((128, 128)), photograph[256:384, 64:320]])
    data = pysmoe.encode(pixels, 10, effort=2)
    assert detail_in(data).has_ink
    either = pysmoe.encode(pixels, 10, effort=2, detail=False), with_detail(pixels, 10)
    assert cost(pixels, data, 10) < 0.98 * min(cost(pixels, each, 10) for each in either)


def test_a_higher_effort_gives_a_lower_j(photograph):
    pixels = photograph[64:192, 160:288]
    costs = [cost(pixels, pysmoe.encode(pixels, 30, effort=n), 30) for n in (1, 3, 5, 9)]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize(("dtype", "lam"), [(np.uint8, 0.02), (np.uint16, 3e-7)])
@pytest.mark.parametrize("kind", ["noise", "bright and dark"])
def test_quality_rises_until_the_picture_is_within_a_level(dtype, lam, kind):
    levels = np.random.default_rng(0).random((70, 130, 3))
    if kind == "bright and dark":  # whose coefficients are the largest
        levels = 0.001 * levels + 0.999 * (np.arange(130) % 128 < 64)[:, None]
    pixels = dtype(np.iinfo(dtype).max * levels)
    decoded = pysmoe.decode(pysmoe.encode(pixels, lam, effort=2))
    assert np.abs(decoded.astype(int) - pixels).max() <= 1


@pytest.mark.parametrize("channels", [3, 4])
def test_a_roomy_budget_is_not_spent_beyond_the_exact_picture(channels):
    pixels = np.dstack([MEADOW, MEADOW[::-1, :, 1]])[90:, :50, :channels]
    data = pysmoe.encode(pixels, max_bytes=10**6, effort=1)
    assert np.abs(pysmoe.decode(data).astype(int) - pixels).mean() < 0.001
    assert len(data) < 1.3 * len(pysmoe.encode(pixels, 0.01, effort=1))


def test_min_psnr_goes_on_past_80_db_in_a_deep_picture():
    pixels = np.uint16(MEADOW[70:, :70, 1]) * 256 + MEADOW[:69, 80:, 0]
    decoded = pysmoe.decode(pysmoe.encode(pixels, min_psnr=90, effort=1))
    assert 90 <= psnr(pixels / 257, decoded / 257) < 91


@pytest.mark.parametrize("goal", [{"max_bytes": 3000}, {"min_psnr": 34}])
def test_a_goal_is_met_by_coding_the_detail_again_and_not_the_kernels(
    photograph, monkeypatch, goal
):
    shapes, fit = [], planes.encode
    monkeypatch.setattr(planes, "encode", lambda p, *more: shapes.append(p.shape) or fit(p, *more))
    pixels = photograph[:224, 128:352]
    data = pysmoe.encode(pixels, **goal)
    assert shapes == [(56, 56, 3)]
    assert (
        2860 < len(data) <= 3000 if "max_bytes" in goal else psnr(pixels, pysmoe.decode(data)) >= 34
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 200), (200, 1), (5, 3), (63, 65), (66, 515)])
def test_any_size_comes_back(shape):
    pixels = np.tile(MEADOW, (2, 4, 1))[-shape[0] :, : shape[1]]
    assert psnr(pixels, pysmoe.decode(with_detail(pixels, 1))) > 43


def test_the_bytes_do_not_depend_on_the_threads():
    pixels = np.tile(MEADOW[:70], (1, 8, 1))[:, :1100]
    assert (
        len({pysmoe.encode(pixels, effort=2, tune="perceptual", threads=n) for n in (1, 2, 5)}) == 1
    )


@pytest.mark.parametrize("level", SIMD_LEVELS)
def test_the_search_does_as_well_at_every_level(level, monkeypatch):
    usual = cost(MEADOW, pysmoe.encode(MEADOW, 30, effort=3), 30)
    monkeypatch.setenv("PYSMOE_SIMD", level)
    assert cost(MEADOW, pysmoe.encode(MEADOW, 30, effort=3), 30) == pytest.approx(usual, rel=0.01)


def test_a_region_equals_the_crop():
    model = pysmoe.load(with_detail(np.tile(MEADOW, (2, 3, 1)), 300, tile_side=128))
    whole, random = model.render(), np.random.default_rng(0)
    # Most corners lie near a border between bands, tiles or the filters' pieces.
    xs, ys = ((np.arange(0, n, 64)[:, None] + np.arange(-13, 14)).clip(0, n) for n in (450, 278))
    for _ in range(80):
        (left, right), (top, bottom) = (
            sorted(random.choice(np.unique(n), 2, False)) for n in (xs, ys)
        )
        region = model.render(region=(left, top, right, bottom))
        assert np.array_equal(region, whole[top:bottom, left:right])


def test_threads_may_share_a_model():
    model = pysmoe.load(STREAMS["ams-detail-tiles"])
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: model.render().tobytes(), range(16)))) == 1


def damaged_in_its_last_tile(data):
    header, payload = container.unpack(data)
    return container.pack(header, bytes(payload) + bytes(9))


def test_a_region_reads_only_the_tiles_near_it():
    data = damaged_in_its_last_tile(STREAMS["ams-detail-tiles"])
    corner = pysmoe.decode(STREAMS["ams-detail-tiles"])[:100, :100]
    assert np.array_equal(pysmoe.decode(data, region=(0, 0, 100, 100)), corner)
    with pytest.raises(pysmoe.DecodeError, match="corrupt"):
        pysmoe.decode(data)


@pytest.mark.parametrize(("place", "byte"), [(0, 7), (0, 8), (2, 160), (3, 255)], ids=str)
def test_a_header_beyond_the_format_is_refused(place, byte):
    header, payload = container.unpack(STREAMS["ams-detail-tiles"])
    forged = bytearray(payload)
    forged[place] = byte
    with pytest.raises(pysmoe.DecodeError, match="corrupt"):
        pysmoe.load(container.pack(header, bytes(forged)))


def test_a_short_payload_cannot_declare_many_tiles():
    header, payload = container.unpack(STREAMS["ams-detail-tiles"])
    with pytest.raises(pysmoe.DecodeError, match="ends before"):
        pysmoe.load(container.pack(replace(header, width=9000, height=9000), payload))


def test_the_plugin_and_the_command_line_can_leave_detail_out(cli, tmp_path):
    Image.fromarray(MEADOW).save(source := tmp_path / "meadow.png")
    Image.fromarray(MEADOW).save(saved := tmp_path / "saved.smoe", detail=False)
    written = tmp_path / "written.smoe"
    cli(f"encode {source} --no-detail -o {written}")
    assert saved.read_bytes() == written.read_bytes() == pysmoe.encode(MEADOW, detail=False)
    assert pysmoe.info(pysmoe.encode(MEADOW)).revision == 2


def lanczos(pixels, size):
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS))


@pytest.mark.parametrize("size", [(100, 93), (30, 28), (300, 278), (150, 40)])
def test_another_size_is_the_filtered_picture(size):
    data = STREAMS["ams-detail-tiles"]
    assert psnr(lanczos(pysmoe.decode(data), size), pysmoe.decode(data, size=size)) > 42


def test_a_large_pictures_thumbnail_is_drawn_from_its_kernels_alone(photograph):
    pixels = np.tile(photograph[..., 1], (4, 4))[:1800]
    data = pysmoe.encode(pixels, effort=1)
    thumbnail = pysmoe.decode(damaged_in_its_last_tile(data), size=(16, 14))
    assert psnr(lanczos(pysmoe.decode(data), (16, 14)), thumbnail) > 38


def test_fine_stripes_do_not_alias_in_a_thumbnail():
    stripes = np.tile(np.uint8(128 + 90 * np.sin(np.arange(700) * 2.3)), (100, 1))[..., None]
    thumbnail = pysmoe.decode(with_detail(stripes, 10), size=(23, 3))
    assert np.abs(thumbnail[:, 2:-2] - 128.0).max() <= 1


@pytest.mark.parametrize("size", [300, 1500])
def test_importance_moves_the_bytes(photograph, size):
    pixels, weights = photograph[:192, 128:320], np.where(np.arange(192) < 64, 1, 0.02)
    plain, weighted = (
        pysmoe.decode(pysmoe.encode(pixels, max_bytes=size, importance=given))
        for given in (None, np.tile(weights, (192, 1)))
    )
    assert psnr(pixels[:, :64], weighted[:, :64]) > psnr(pixels[:, :64], plain[:, :64]) + 2
    assert psnr(pixels[:, 64:], weighted[:, 64:]) < psnr(pixels[:, 64:], plain[:, 64:]) - 1


def test_the_perceptual_tune_keeps_faint_shapes_and_draws_nothing_from_noise():
    random, (y, x) = np.random.default_rng(0), np.indices((128, 256))
    faint, busy = 3 * np.sin(x / 2.3) * np.cos(y / 3.1 + x / 40), random.normal(0, 30, x.shape)
    pixels = np.uint8(np.clip(128 + np.where(x < 128, faint, busy), 0, 255))
    plain, tuned = (pysmoe.encode(pixels, max_bytes=2500, tune=t) for t in ("psnr", "perceptual"))
    left = np.s_[:, :120]
    assert (
        psnr(pixels[left], pysmoe.decode(tuned)[left])
        > psnr(pixels[left], pysmoe.decode(plain)[left]) + 2
    )
    assert np.array_equal(pysmoe.decode(tuned), pysmoe.decode(tuned, texture=False))


@pytest.mark.parametrize("without", [{"detail": False}, {"effort": 0}])
@pytest.mark.parametrize("wish", [{"tune": "perceptual"}, {"importance": np.eye(139, 150)}])
def test_a_tune_or_importance_without_detail_is_refused(wish, without):
    with pytest.raises(ValueError, match=f"{next(iter(wish))}.*detail.*{next(iter(without))}"):
        pysmoe.encode(MEADOW, **wish, **without)


@pytest.mark.parametrize(("name", "marks"), [("colour", [True, False]), ("alpha", [False, True])])
def test_one_part_of_a_picture_with_alpha_may_do_without_detail(name, marks):
    reader = container.Reader(container.unpack(STREAMS[f"ams-detail-in-{name}"])[1])
    _, values, colour = reader.sized(), reader.sized(), reader.rest()
    assert [part[:1] == core.NO_DETAIL_MARK for part in (values, colour)] == marks


def test_the_descriptors_see_the_detail():
    y, x = np.indices((200, 260))
    stripes = np.uint8(128 + 60 * np.sin((x - y) / 1.5))[..., None]
    model = pysmoe.load(with_detail(stripes, 30))
    kernels, labels = model.kernels, model.segmentation()
    assert pickle.loads(pickle.dumps(kernels)).histogram.argmax() == 4
    assert np.allclose(kernels.orientations, np.pi / 4, atol=0.1)
    assert np.median(model.edges().orientation) == pytest.approx(np.pi / 4, abs=0.05)
    left, top, side = np.moveaxis(kernels.blocks[labels], -1, 0)
    assert np.all((left <= x) & (x < left + side) & (top <= y) & (y < top + side))


def test_the_filters_weights_keep_their_sums_within_16_bits():
    filters = core.tables()[-2 * (80 + 576) :].reshape(2, -1) / 128
    deblocking, steering = filters[:, :80].reshape(-1, 2, 8), filters[:, 80:].reshape(-1, 6, 2)
    deblocked = 384 * 32 + 2 * (np.abs(deblocking).swapaxes(1, 2) @ [320, 1664]).max()
    assert 2 * deblocked < 2**15
    assert deblocked + (np.abs(steering) @ [2047, 8188]).sum(axis=1).max() < 2**15
    # A block's border reaches no further than its middle.
    assert not deblocking[0::5, :, 2:].any()
    assert not deblocking[1::5, :, 4:].any()


def test_training_makes_tables_that_pay(monkeypatch, photograph):
    monkeypatch.syspath_prepend(ROOT / "training")
    training = importlib.import_module("detail")
    pictures = [photograph[n : n + 96, n : n + 96] for n in range(0, 400, 80)]
    case = training.Case(photograph[300:428, 40:168].copy(), 30, "psnr")
    untrained, trained = (training.train(pictures, 2, steps).array() for steps in (2, 300))
    unfiltered = np.concatenate(
        [trained[: -training.FILTER_SIZE], np.zeros(training.FILTER_SIZE, np.int16)]
    )
    costs = [
        training.code(table, case).cost for table in (untrained, unfiltered, trained, core.tables())
    ]
    assert costs == sorted(costs, reverse=True)
    assert costs[2] < 0.95 * costs[0]
    committed = (ROOT / "csrc/detail/format/trained.inc").read_text()
    assert training.as_source(core.tables()) == committed
