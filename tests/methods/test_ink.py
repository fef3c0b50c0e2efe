"""Pages and screens: ink, repeats, and what stays even."""

import io

import drawn
import numpy as np
import pytest
from PIL import Image
from places import STREAMS
from scipy import ndimage

import pysmoe
from pysmoe._core import detail as core
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container

PAGE, WOOD = drawn.page(), drawn.wood()


def detail_in(data):
    return core.Payload(bytes(container.unpack(data)[1]))


def paper_of(page):
    return ndimage.binary_erosion((page == page[0, 0]).all(axis=2), iterations=3)


def test_a_page_is_far_better_than_avif_in_its_bytes():
    page = np.vstack([PAGE[:64], drawn.page((64, 192), ink="firebrick", seed=1)])
    Image.fromarray(page).save(file := io.BytesIO(), "AVIF", quality=25, subsampling="4:4:4")
    data = pysmoe.encode(page, max_bytes=(size := file.tell()))
    assert len(data) <= size
    assert psnr(page, pysmoe.decode(data)) > psnr(page, np.asarray(Image.open(file))) + 10


@pytest.mark.parametrize(
    ("paper", "ink", "points"),
    [
        ("white", "#202122", 13),
        ("#f4ecd8", "#5b4636", 20),
        ("navy", "gold", 40),
        ("#cdc", "#9a9", 15),
    ],
)
def test_the_default_call_leaves_paper_as_it_was(paper, ink, points):
    page = drawn.page(paper=paper, ink=ink, points=points)
    assert np.array_equal(pysmoe.decode(pysmoe.encode(page))[paper_of(page)], page[paper_of(page)])


def test_a_letter_that_comes_again_costs_little():
    one, four = (pysmoe.encode(np.tile(PAGE, (n, n, 1)), min_psnr=40) for n in (1, 2))
    assert len(four) < 2 * len(one)


def test_a_photograph_on_a_page_gets_cosines_and_the_text_ink():
    page = np.hstack([PAGE[:, :101], WOOD[:, :91]])
    data = pysmoe.encode(page, 30)
    decoded, paper = pysmoe.decode(data), paper_of(page)
    assert detail_in(data).has_ink
    assert np.array_equal(decoded[:, :96][paper[:, :96]], page[:, :96][paper[:, :96]])
    assert len(data) < 1.25 * sum(len(pysmoe.encode(p, 30)) for p in (page[:, :101], page[:, 101:]))


def test_text_over_a_slope_leaves_the_slope_smooth():
    slope = np.add.outer(np.arange(128) / 3, np.arange(192) / 2)[..., None] + [100, 80, 110]
    page = np.uint8(slope * (PAGE / 255))
    decoded = pysmoe.decode(pysmoe.encode(page)).astype(int)
    assert np.abs(np.diff(decoded, axis=1))[paper_of(PAGE)[:, 1:]].max() <= 2


@pytest.mark.parametrize(("mark", "seed"), [(254, 0), (20, 1)])
def test_smooth_alpha_beside_a_sharp_mark_has_no_steps(mark, seed):
    alpha, discs = drawn.glass(128, mark, seed)
    alpha[:, :9] = 0
    decoded = pysmoe.decode(pysmoe.encode(np.dstack([0 * alpha, alpha])))[..., 1]
    smooth = ndimage.binary_erosion(~discs & (alpha > 0), iterations=3)[:, 1:]
    given, found = (np.abs(np.diff(a.astype(int)))[smooth].max() for a in (alpha, decoded))
    assert found <= 1.5 * given


def test_a_picture_of_more_colours_than_the_census_has_bins_keeps_its_paper():
    page = np.hstack([PAGE] * 2)
    is_dark = page.max(axis=2) < 200
    page[is_dark] = np.random.default_rng(0).integers(0, 70, (is_dark.sum(), 3))
    assert len(np.unique(page.reshape(-1, 3), axis=0)) > 4096
    data = pysmoe.encode(page, effort=1)
    assert detail_in(data).has_ink
    assert np.all(pysmoe.decode(data)[paper_of(page)] == 255)


@pytest.mark.parametrize("size", [250, 500, 800, 1200])
def test_a_budget_near_where_ink_starts_to_fit_gives_no_worse_than_kernels_alone(size):
    page = PAGE[:80, :120]
    both, alone = (pysmoe.encode(page, max_bytes=size, effort=2, detail=d) for d in (True, False))
    assert len(both) <= size
    assert psnr(page, pysmoe.decode(both)) > psnr(page, pysmoe.decode(alone)) - 0.1


@pytest.mark.parametrize("goal", [{"lam": 100}, {"max_bytes": 1200}, {"min_psnr": 36}], ids=str)
def test_sparse_takes_ink_for_small_text(goal):
    page = PAGE[:64] if "min_psnr" in goal else PAGE  # kernels take long to reach that quality
    data = pysmoe.encode(page, method="sparse", effort=0, **goal)
    assert detail_in(data).has_ink
    assert len(data) <= 1200
    assert psnr(page, pysmoe.decode(data)) >= 36


@pytest.mark.parametrize("method", ["ams", "sparse"])
def test_a_patch_that_repeats_is_paid_for_once(method):
    repeated, different = drawn.tiled(WOOD[:45, :50], (256, 256)), drawn.wood((256, 256))
    files = [pysmoe.encode(p, 30, method=method, effort=2) for p in (repeated, different)]
    assert [detail_in(data).has_repeats for data in files] == [True, False]
    assert len(files[0]) < 0.25 * len(files[1])
    assert psnr(repeated, pysmoe.decode(files[0])) > psnr(different, pysmoe.decode(files[1])) - 0.5


@pytest.mark.parametrize("name", ["ams-detail-ink", "ams-detail-repeats", "sparse-detail-ink"])
def test_a_region_equals_the_crop(name):
    region = pysmoe.decode(STREAMS[name], region=(61, 7, 99, 58))
    assert np.array_equal(region, pysmoe.decode(STREAMS[name])[7:58, 61:99])


def test_a_thumbnail_shows_the_ink():
    page = np.tile(drawn.page(ink="navy", points=24), (2, 2, 1))
    expected = np.asarray(Image.fromarray(page).resize((12, 8), Image.Resampling.LANCZOS))
    assert psnr(expected, pysmoe.decode(pysmoe.encode(page), size=(12, 8))) > 38


@pytest.mark.parametrize("name", ["ams-detail-ink", "sparse-detail-ink"])
def test_ink_that_is_too_short_for_its_picture_is_refused(name):
    header, payload = container.unpack(STREAMS[name])
    reader = container.Reader(bytes(payload))
    first, more = reader.take(4), reader.varint()
    ink = reader.take(more >> 2)[:40]
    forged = first + container.varint(4 * len(ink) + more % 4) + ink + reader.rest()
    with pytest.raises(pysmoe.DecodeError, match=r"corrupt|ends before"):
        pysmoe.load(container.pack(header, forged))


@pytest.mark.parametrize("points", [13, 40])
def test_lettering_in_alpha_costs_little_more_than_on_paper(points):
    page = drawn.page(paper="white", ink="black", points=points)[..., 0]
    data = pysmoe.encode(np.dstack([0 * page, 255 - page]))
    assert psnr(255 - page, pysmoe.decode(data)[..., 1]) > 40
    assert len(data) < 2.2 * len(pysmoe.encode(page))


def test_a_dithered_picture_takes_no_more_than_its_bits():
    dots = np.asarray(Image.fromarray(WOOD).convert("1").convert("L"))
    data = pysmoe.encode(dots)
    assert np.array_equal(pysmoe.decode(data), dots) and len(data) < dots.size / 8
