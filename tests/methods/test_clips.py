"""Long clips: backdrops, cuts, light, things that jump, and files that older releases read."""

import tracemalloc
from unittest import mock

import drawn
import numpy as np
import pytest
from PIL import Image, ImageDraw
from places import STREAMS
from watched import passers_by, yard

import pysmoe
from pysmoe._core.job import Job
from pysmoe.api.sequences import LazyFrames
from pysmoe.methods.sparse.clips import forecast
from pysmoe.methods.sparse.clips.shots import find_takes
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container, groups

YARD, WOOD = passers_by(40), drawn.wood((48, 100))
PANNED = np.array([WOOD[:, t : t + 64] for t in range(20)])


def groups_of(data):
    header, payload = container.unpack(data)
    return groups.split(payload, header)


def through(frames, max_bytes, **options):
    return pysmoe.decode(pysmoe.encode_video(frames, max_bytes=max_bytes, effort=1, **options))


def lengths_in(frames):
    takes = find_takes(frames, frames.shape[2:0:-1], 32, Job())
    return [length for take in takes for length in take.lengths]


@pytest.mark.parametrize(
    "camera", [{}, {"shake": 1.5}, {"pan": 0.5}], ids=["fixed", "shaken", "panning"]
)
def test_what_lasts_is_paid_for_once(camera):
    frames = passers_by(70, **camera)
    data = pysmoe.encode_video(frames, max_bytes=1500, effort=1)
    found = groups_of(data)
    assert len(found) == 3
    assert len({group.backdrop for group in found}) == 1
    assert 1425 < len(data) <= 1500
    assert psnr(frames, pysmoe.decode(data)) > psnr(frames, through(frames, 1500, detail=False)) + 2


@pytest.mark.parametrize("max_bytes", [250, 900, 4000])
def test_a_still_scene_does_not_jump_where_groups_meet(max_bytes):
    frames = np.array([yard(seed=t, shape=(32, 48)) for t in range(100)])
    steps = np.diff(through(frames, max_bytes).astype(float), axis=0)
    assert np.sqrt(np.square(steps).mean(axis=(1, 2, 3))).max() < 1


def test_sizes_regions_and_instants_show_the_backdrop():
    model = pysmoe.load(STREAMS["sparse-backdrop-camera"])
    frame = model.frame(4)
    assert np.array_equal(model.frame(4, region=(8, 6, 40, 30)), frame[6:30, 8:40])
    assert psnr(frame, model.frame(4, size=(168, 123))[1::3, 1::3]) > 45
    halved = model.frame(4, size=(28, 20), region=(0, 0, 56, 40))
    assert psnr(frame[:40].reshape(20, 2, 28, 2, 3).mean((1, 3)), halved) > 30
    assert psnr(frame, model.frame(4.1)) > psnr(frame, model.frame(5)) + 6
    assert np.mean(model.segmentation(4) == -1) > 0.5


def test_a_frame_needs_only_its_own_group_and_its_backdrop():
    data = pysmoe.encode_video(passers_by(70, (24, 32)), 500, effort=0)
    first, second, third = groups_of(data)
    spoilt = [group._replace(payload=b"\xff" * 30) for group in (first, second)]
    header, _ = container.unpack(data)
    model = pysmoe.load(container.pack(header, groups.join_varied([*spoilt, third])))
    assert np.array_equal(model.frame(60), pysmoe.load(data).frame(60))
    with pytest.raises(pysmoe.DecodeError):
        model.frame(0)


def barred(frames):
    """With black bars and a logo, which all shots share."""
    frames = frames.copy()
    frames[:, :7] = frames[:, -7:] = 0
    frames[:, 9:15, 4:16:2] = 255
    return frames


@pytest.mark.parametrize(
    "shots",
    [
        [YARD[:7], PANNED[:9]],
        [PANNED[:1], YARD[:5], PANNED[::-1, ::-1], YARD[:1, ::-1]],
        [YARD[:6], 0 * YARD[:6], PANNED[:6]],
        [barred(YARD[:11]), barred(PANNED[:8])],
        [YARD[:9, ..., :1], PANNED[:3, ..., :1], YARD[:9, ::-1, :, :1]],
        [0 * YARD[:5], 0 * YARD[:8] + 255, 0 * YARD[:4] + np.uint8([255, 255, 0])],
    ],
    ids=["two", "lone frames", "black", "bars and a logo", "grey", "plain colours"],
)
def test_groups_end_at_cuts(shots):
    assert lengths_in(np.concatenate(shots)) == [len(shot) for shot in shots]


@pytest.mark.parametrize("max_bytes", [500, 1000, 2000])
def test_the_paths_over_backdrops_get_their_bytes_however_little_else_moves(max_bytes):
    frames = np.concatenate([PANNED[:12], PANNED[:14, ::-1, :, ::-1]])
    with mock.patch.object(forecast, "LEAST_GAIN", -np.inf):
        data = pysmoe.encode_video(frames, max_bytes=max_bytes, effort=1)
    assert all(group.backdrop and group.payload[0] for group in groups_of(data))
    assert np.ptp([*map(psnr, frames, pysmoe.decode(data))]) < 5


def test_a_fade_in_a_later_group_gets_the_bytes_for_its_light():
    frames = np.uint8(YARD[0] * (2.2 - np.arange(70) / 36).clip(0, 1)[:, None, None, None])
    decoded = through(frames, 700)
    assert min(map(psnr, frames[40:], decoded[40:])) > psnr(frames[0], decoded[0]) - 0.5


def test_the_frames_beside_a_cut_are_as_good_as_in_shots_that_are_coded_apart():
    frames, beside = np.concatenate([PANNED[:7], PANNED[:9, ::-1, :, ::-1]]), np.s_[6:8]
    apart = np.concatenate([through(frames[:7], 550), through(frames[7:], 650)])
    assert (
        psnr(frames[beside], through(frames, 1200)[beside])
        > psnr(frames[beside], apart[beside]) - 1
    )


T = np.arange(40)
LIGHTS = {
    "fade in": (T / 25).clip(max=1),
    "fade out": (1.6 - T / 25).clip(0.03, 1),
    "flashes": 1 + 0.5 * np.isin(T, [9, 24, 25]),
    "flicker": 1 + 0.08 * np.sin(2 * T),
}


@pytest.mark.parametrize("name", LIGHTS)
def test_a_change_of_light_costs_little(name):
    frames = passers_by(40, gains=LIGHTS[name])
    assert psnr(frames, through(frames, 1200)) > psnr(YARD, through(YARD, 1200)) - 2


def test_a_white_flash_is_no_cut_and_spares_the_frames_around_it():
    frames, others = YARD.copy(), T != 13
    frames[13] = 255
    assert lengths_in(frames) == [20, 20]
    decoded, plain = through(frames, 1200), through(YARD, 1200)
    assert decoded[13].mean() > 250
    assert psnr(YARD[others], decoded[others]) > psnr(YARD, plain) - 1
    assert psnr(YARD[[12, 14]], decoded[[12, 14]]) > psnr(YARD[[12, 14]], plain[[12, 14]]) - 2


@pytest.mark.parametrize(
    ("ground", "colour"), [("white", "blue"), ("black", "yellow"), ((30, 160, 60), (250, 30, 230))]
)
def test_a_figure_that_jumps_leaves_the_ground_clean(ground, colour):
    frames, far = drawn.hopping(12, ground, colour)
    decoded = through(frames, 600)
    assert np.abs(decoded - frames.astype(int))[far].max() <= 6
    assert psnr(frames, decoded) > 28


@pytest.mark.parametrize(("ground", "colour"), [("black", "white"), ("navy", "gold")])
@pytest.mark.parametrize("count", [12, 40])
def test_a_title_card_spends_its_budget_on_the_backdrop(ground, colour, count):
    card = Image.new("RGB", (56, 40), ground)
    ImageDraw.Draw(card).text((4, 12), "The end", colour)
    frames = np.stack([card] * count)
    assert psnr(frames, through(frames, 250)) > 45


def test_a_deep_clip_of_little_contrast_is_not_taken_for_an_even_ground():
    frames = np.uint16(20000 + 5.0 * YARD[..., 1])
    data = pysmoe.encode_video(frames, max_bytes=2000, effort=1)
    assert (pysmoe.decode(data) - frames.astype(float)).std() < 0.4 * frames.std()


def test_where_nothing_new_pays_the_file_is_of_an_older_revision():
    flat = np.full((40, 24, 32, 3), 90, np.uint8)
    assert pysmoe.info(pysmoe.encode_video(flat, 3000, effort=0)).revision == 0
    assert pysmoe.info(pysmoe.encode_video(YARD, 3000, effort=0)).revision == 2
    assert pysmoe.info(pysmoe.encode_video(YARD, 3000, effort=0, detail=False)).revision == 0


@pytest.mark.parametrize("max_bytes", [45, 70, 100, 130, 160, 220, 400])
def test_small_budgets_hold_over_cuts_backdrops_and_paths(max_bytes):
    frames = np.concatenate([passers_by(9, shake=2, gains=T[:9] / 9), PANNED[:5], YARD[:20]])
    assert len(pysmoe.encode_video(frames, max_bytes=max_bytes, effort=0)) <= max_bytes


def test_the_bytes_do_not_depend_on_threads_and_progress_only_rises():
    frames, seen = np.concatenate([passers_by(12, shake=1), PANNED[:6]]), []
    options = {"max_bytes": 900, "effort": 0}
    data = pysmoe.encode_video(frames, threads=1, progress=seen.append, **options)
    assert data == pysmoe.encode_video(frames, threads=3, **options)
    assert seen == sorted(seen)
    assert seen[-1] == 1


def test_memory_does_not_grow_with_the_clip():
    def peak(shots):
        def read():
            return (frame[:: (-1) ** n] for n in range(shots) for frame in YARD[:12])

        clip = LazyFrames(read, np.broadcast_to(YARD[0], (12 * shots, *YARD.shape[1:])))
        tracemalloc.start()
        try:
            pysmoe.encode_video(clip, max_bytes=200 * shots, effort=0, threads=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # which imports what it needs
    assert peak(18) < 1.1 * peak(6)


def forged(*parts):
    """A video of two grey frames of 8 x 8 pixels."""
    return container.pack(container.Header(1, 2, 8, 8, 1, (2,)), b"".join(parts))


def with_backdrop(start):
    return forged(bytes([1 + 64 + 128]), container.sized(start + bytes(8)), bytes(8))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (forged(b"\2", bytes(8)), "too many frames"),
        (forged(b"\0", container.sized(bytes(8))), "truncated"),
        (forged(bytes([1 + 64]), bytes(8)), "before any has come"),
        (with_backdrop(bytes([0, 25, 8])), "backdrop of 25 x 8"),
        (with_backdrop(bytes([0, 8, 0])), "backdrop of 8 x 0"),
        (with_backdrop(bytes([8, 8, 8])), "of a kind"),
        (with_backdrop(bytes([0x30, 8, 8])), "of a kind"),
        (with_backdrop(bytes([0, 24, 24])), "576 pixels, but max_pixels is 500"),
    ],
)
def test_forged_groups_and_backdrops_are_refused(data, message):
    with pytest.raises(pysmoe.DecodeError, match=message):
        pysmoe.decode(data, max_pixels=500)


def test_the_command_line_can_keep_to_what_older_releases_read(cli, tmp_path):
    np.save(source := tmp_path / "yard.npy", YARD[:34, :24, :32])
    for flag, revision in ("", 2), ("--no-detail", 0):
        written = tmp_path / f"{revision}.smoe"
        assert cli(f"encode {source} --video --effort 0 --lam 2000 {flag} -o {written}").code == 0
        assert pysmoe.info(written.read_bytes()).revision == revision


def test_frames_may_be_one_pixel_high():
    assert through(PANNED[:8, :1], 200).shape == PANNED[:8, :1].shape
