"""tune="perceptual", and its texture."""

import pickle
from dataclasses import replace
from pathlib import Path

import drawn
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

import pysmoe
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods import sparse
from pysmoe.picture.colour import reduce
from pysmoe.picture.metrics import psnr, ssim
from pysmoe.stream import container
from pysmoe.stream.container import Tag

MEADOW, BYTES = drawn.meadow(), 1200
SKY, STALKS, GRAVEL = np.s_[:58], np.s_[80:, 8:112], np.s_[80:, 144:248]


def encode(picture, tune="perceptual", effort=1, **options):
    return pysmoe.encode(picture, method="sparse", tune=tune, effort=effort, **options)


def chunk_of(data):
    return container.unpack(data)[0].chunks.get(Tag.TEXTURE)


def with_chunk(data, chunk):
    header, payload = container.unpack(data)
    return container.pack(replace(header, chunks={Tag.TEXTURE: chunk} if chunk else {}), payload)


def texture_of(data, **options):
    both, kernels = (pysmoe.decode(data, texture=t, **options)[..., 1] for t in (True, False))
    return both - kernels.astype(float)


@pytest.fixture(scope="module")
def data():
    return encode(MEADOW, max_bytes=BYTES)


def test_a_face_gains_on_the_psnr_tune_and_coarse_structure_keeps_up(photograph):
    def scores(tune, seed):
        decoded = pysmoe.decode(encode(photograph, tune, 3, max_bytes=300, seed=seed))
        face = np.s_[36:72, 46:80]
        coarse = ssim(reduce(photograph, 2), reduce(decoded, 2))
        return psnr(photograph[face], decoded[face]), coarse

    (face, coarse), (plain_face, plain_coarse), (_, ssim_coarse) = (
        np.mean([scores(tune, seed) for seed in range(8)], axis=0)
        for tune in ("perceptual", "psnr", "ssim")
    )
    assert face > plain_face + 0.3
    # The tune leads "psnr" by 0.0014 and "ssim" by 0.006. A mean of eight seeds has a deviation of
    # 0.0008, so the first lead is too small to demand.
    assert coarse > plain_coarse - 0.001
    assert coarse > ssim_coarse + 0.003


def softness_of(data):
    return sparse.read(*container.unpack(data)[::-1], Job()).settings.softness


def test_a_photograph_is_softer_in_fewer_bytes_and_a_page_stays_sharp(photograph):
    files = [encode(photograph, max_bytes=size) for size in (40, 120, 1000)]
    assert softness_of(files[0]) > softness_of(files[1]) > softness_of(files[2]) == 0
    assert [pysmoe.info(data).revision for data in files] == [1, 1, 0]
    assert softness_of(encode(page_of_text(), max_bytes=120)) == 0


def test_a_soft_picture_has_no_hard_edge_at_any_size(photograph):
    def steepest(tune):
        large = pysmoe.decode(encode(photograph, tune, max_bytes=120), size=(512, 384))
        return np.hypot(*np.gradient(large[..., 1].astype(float))).max()

    assert steepest("perceptual") < 0.8 * steepest("psnr")


def test_lost_highlights_leave_their_light():
    stars = np.uint8(np.random.default_rng(0).random((96, 96)) < 0.25) * 200
    light = [np.mean((p / 255) ** 2.2) for p in (stars, pysmoe.decode(encode(stars, max_bytes=40)))]
    assert light[1] == pytest.approx(light[0], rel=0.25)


def test_the_texture_is_a_small_part_of_a_full_budget(data):
    assert 0.97 * BYTES <= len(data) <= BYTES
    assert 0 < len(chunk_of(data)) < 0.05 * BYTES


def test_the_ground_gets_its_texture_and_the_sky_none(data):
    texture = texture_of(data)
    assert texture[SKY].std() < 0.4
    assert 2.2 < texture[STALKS].std() < 9
    assert 4 < texture[GRAVEL].std() < 14


def test_texture_lies_along_the_stalks(data):
    texture = texture_of(data)
    stalks, gravel = (
        np.diff(texture[part], axis=1).std() / np.diff(texture[part], axis=0).std()
        for part in (STALKS, GRAVEL)
    )
    assert stalks > 2
    assert 0.75 < gravel < 1.33


def page_of_text():
    page = Image.new("L", (256, 192), 255)
    for line in range(14):
        ImageDraw.Draw(page).text(
            (4, 13 * line), f"{line}: the quick brown fox jumps over the dog" * 2
        )
    return page


@pytest.mark.parametrize(
    ("picture", "size"), [(page_of_text(), BYTES), (drawn.scene((192, 256)), BYTES), (MEADOW, 200)]
)
def test_text_smooth_pictures_and_tiny_files_have_no_texture(picture, size):
    assert chunk_of(encode(picture, max_bytes=size)) is None


def test_without_texture_it_is_the_stream_without_the_chunk(data):
    bare, model = pysmoe.load(with_chunk(data, None)), pysmoe.load(data)
    assert np.array_equal(model.render(texture=False), bare.render())
    assert np.array_equal(model.flow(), bare.flow())
    assert np.array_equal(model.segmentation(), bare.segmentation())
    assert np.array_equal(pickle.loads(pickle.dumps(model)).render(), pysmoe.decode(data))


@pytest.mark.parametrize("zoom", [1, 2])
def test_a_region_is_a_crop_of_the_whole(data, zoom):
    whole = pysmoe.decode(data, size=(256 * zoom, 192 * zoom))
    part = pysmoe.decode(data, region=(33, 71, 203, 192), size=(170 * zoom, 121 * zoom))
    assert np.array_equal(part, whole[71 * zoom :, 33 * zoom : 203 * zoom])


def test_shrinking_does_not_alias_and_enlarging_shows_no_blocks(data):
    native, large = texture_of(data), texture_of(data, size=(256 * 5, 192 * 5))
    assert texture_of(data, size=(32, 24)).std() < 0.15 * native.std()
    assert np.abs(large[2::5, 2::5] - native).max() <= 1
    assert (large - gaussian_filter(large, 1)).std() < 0.2 * large.std()


def test_a_large_picture_has_texture_at_the_size_that_it_is_seen():
    large = Image.fromarray(MEADOW).resize((1024, 768), Image.Resampling.BICUBIC)
    data = encode(large, effort=0, max_bytes=1000)
    whole, halved = (texture_of(data, size=size).std() for size in ((1024, 768), (512, 384)))
    assert halved > 0.75 * whole > 0.5


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (3, 2, 3), (41, 67, 4)])
def test_any_shape(shape):
    picture = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert pysmoe.decode(encode(picture, effort=0, lam=20)).shape == shape
    assert len(encode(picture, effort=0, max_bytes=700)) <= 700


def test_alpha_gets_no_texture():
    picture = np.dstack([MEADOW, np.broadcast_to(np.uint8(range(256)), MEADOW.shape[:2])])
    data = encode(picture, max_bytes=2000)
    changed = pysmoe.decode(data) != pysmoe.decode(data, texture=False)
    assert changed[..., :3].any() and not changed[..., 3].any()


def test_any_chunk_gives_a_picture_or_an_error_and_some_give_texture(data):
    bare, textured, refused = pysmoe.decode(data, texture=False), [], []

    @settings(max_examples=200)
    @given(st.binary(min_size=1, max_size=40))
    def try_chunk(chunk):
        try:
            pixels = pysmoe.decode(with_chunk(data, chunk))
        except pysmoe.DecodeError:
            refused.append(chunk)
            return
        assert pixels.shape == MEADOW.shape
        if not np.array_equal(pixels, bare):
            textured.append(chunk)

    try_chunk()
    assert len(textured) >= 10
    assert refused


def test_a_tree_beyond_the_limit_is_refused(data):
    coder = Coder()

    def write(trait):
        coder.uniform(2, trait < 10)
        if trait == 10:
            return coder.uniform(14)
        coder.uniform(8, trait % 5)
        coder.uniform(*((31, 15) if trait < 5 else (15, 7)))
        return write(trait + 1), write(trait + 1)

    coder.uniform(8), coder.uniform(14), write(0)
    with pytest.raises(pysmoe.DecodeError, match="than the format allows"):
        pysmoe.decode(with_chunk(data, coder.finish()))


def test_another_method_with_the_chunk_is_from_a_later_release(data):
    with pytest.raises(pysmoe.DecodeError, match="upgrade"):
        pysmoe.decode(with_chunk(pysmoe.encode(MEADOW[:16, :16]), chunk_of(data)))


def test_the_flag(data, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.smoe").write_bytes(data)
    assert cli("decode a.smoe -o a.npy --no-texture").code == 0
    assert np.array_equal(np.load("a.npy"), pysmoe.decode(data, texture=False))
