"""A sparse video's camera path, and the sharing of a budget among groups of frames."""

from dataclasses import replace

import drawn
import numpy as np
import pytest

import pysmoe
from pysmoe._core.coder import Coder
from pysmoe._core.job import Job
from pysmoe.methods.sparse import camera, guide
from pysmoe.picture.metrics import psnr
from pysmoe.stream import container

SHAKEN = drawn.handheld(12, turn=0.02)


@pytest.fixture(scope="module")
def shaken():
    return pysmoe.load(pysmoe.encode_video(SHAKEN, max_bytes=500, effort=1, detail=False))


def measured_steps(frames):
    lumas = np.float32(frames.mean(axis=-1))
    path = camera.measure_path(guide.measure_flows(lumas, Job()), *lumas.shape[1:])
    return np.diff(path[:, :2], axis=0)


def true_steps(count):
    t = np.arange(count)
    return -np.diff(np.column_stack([2.5 * np.sin(1.1 * t), 2 * np.cos(0.8 * t)]), axis=0)


def test_a_path_gains_much_on_a_shaken_clip(shaken, monkeypatch):
    monkeypatch.setattr(camera, "LEAST_SHAKE", np.inf)
    without = pysmoe.encode_video(SHAKEN, max_bytes=500, effort=1, detail=False)
    assert (shaken.info.revision, pysmoe.info(without).revision) == (1, 0)
    assert psnr(SHAKEN, shaken.render()) > psnr(SHAKEN, pysmoe.decode(without)) + 4


@pytest.mark.parametrize("kind", ["still", "flat", "noise"])
def test_a_steady_camera_gives_a_file_that_old_decoders_read(kind):
    noise = np.random.default_rng(0).integers(-20, 20, SHAKEN.shape)
    frames = {"still": SHAKEN[0] + 0 * noise, "flat": 90 + 0 * noise, "noise": 128 + noise}[kind]
    # A still scene is better off as a backdrop, which needs a newer decoder.
    data = pysmoe.encode_video(np.uint8(frames), 3000, effort=0, detail=kind != "still")
    assert pysmoe.info(data).revision == 0


def test_a_large_moving_subject_and_noise_do_not_mislead_the_path():
    frames = drawn.handheld(12, (96, 128)).astype(float)
    shakes = np.vstack([(0, 0), true_steps(12)]).cumsum(axis=0)
    y, x = np.indices((96, 50))
    for t, (across, down) in enumerate(shakes):
        frames[t, :, :50] = 128 + drawn.texture(2 * (x - across - 1.5 * t), 2 * (y - down), 5)
    frames += np.random.default_rng(0).normal(0, 4, frames.shape)
    misses = measured_steps(frames) - true_steps(12)
    assert np.abs(misses - misses.mean(axis=0)).mean() < 0.25


def test_a_path_is_not_led_astray_by_the_finest_detail():
    y, x = np.indices((48, 64))
    moves = [(0.9 * np.sin(1.1 * t), 0.7 * np.cos(0.8 * t)) for t in range(12)]
    stripes = [np.sin(2.3 * (x + a) + (y + b) / 4) * np.sin((y + b) / 5) for a, b in moves]
    frames = np.uint8(128 + 90 * np.array(stripes))
    data = pysmoe.encode_video(frames, 2000, effort=3, detail=False)
    assert pysmoe.info(data).revision == 1
    assert psnr(frames, pysmoe.decode(data)) > 25


def test_the_camera_stands_still_over_a_cut():
    other = np.random.default_rng(0).integers(0, 256, (24, 32, 3)).repeat(4, 0).repeat(4, 1)
    steps = measured_steps(np.array([*drawn.handheld(6, (96, 128)), other, other]))
    assert np.abs(steps[5:]).max() < 1
    assert np.abs(steps[:5] - true_steps(6)).max() < 0.5


@pytest.mark.parametrize("detail", [False, True])
def test_what_a_pan_uncovers_is_as_good_as_the_middle(detail):
    frames = drawn.handheld(12, (48, 96), pan=3)
    decoded = pysmoe.decode(data := pysmoe.encode_video(frames, 1500, effort=1, detail=detail))
    uncovered, middle = np.s_[-3:, :, -12:], np.s_[4:8, :, 24:72]
    assert pysmoe.info(data).revision == 1 + detail
    assert psnr(frames[uncovered], decoded[uncovered]) > psnr(frames[middle], decoded[middle]) - 3


def test_instants_regions_sizes_and_segments_follow_the_path(shaken):
    between = drawn.handheld_frame(2.5, turn=0.02)
    assert psnr(between, shaken.frame(2.5)) > psnr(between, shaken.frame(2)) + 3
    frame = shaken.frame(4)
    assert np.array_equal(shaken.frame(4, region=(8, 6, 40, 30)), frame[6:30, 8:40])
    assert psnr(frame, shaken.frame(4, size=(192, 144))[1::3, 1::3]) > 45
    # From frame 1 to frame 4, the picture moves 4.6 pixels right and 3.4 down.
    early, late = shaken.segmentation(1), shaken.segmentation(4)
    assert np.mean(early[:-3, :-5] == late[3:, 5:]) > 2 * np.mean(early == late)


@pytest.mark.parametrize("size", [30, 45, 70, 120])
def test_a_path_never_passes_a_small_budget(size):
    assert len(pysmoe.encode_video(SHAKEN, max_bytes=size, effort=0)) <= size


def with_path(steps):
    """A steady clip's kernels, seen through six axes that all take these steps."""
    steady = pysmoe.encode_video(SHAKEN[[0] * 3], 3000, effort=0, detail=False)
    header, payload = container.unpack(steady)
    coder = Coder()
    for count, value in (3, 2), (8, 7), (9, 0), (9, 0), (7, 0), (7, 0):
        coder.uniform(count, value)
    for _ in range(6):
        coder.uniform(2, 0)
        coder.laplacian(np.diff(steps, prepend=0)[:, None])
    payload = payload[:1] + container.sized(coder.finish()) + payload[1:]
    return container.pack(replace(header, revision=1), payload)


def test_the_wildest_path_is_drawn_and_one_step_more_is_refused():
    frames = pysmoe.decode(with_path([0, 1 << 20, -1 << 20]))
    assert psnr(SHAKEN[0], frames[0]) > 20
    assert np.ptp(frames[1:], axis=(0, 1, 2)).max() == 0  # the background alone
    with pytest.raises(pysmoe.DecodeError, match="than the format allows"):
        pysmoe.decode(with_path([0, (1 << 20) + 1, 0]))


@pytest.mark.parametrize("order", [1, -1])
def test_bytes_go_to_the_group_with_the_action(order):
    frames = np.concatenate([drawn.clip(17, (32, 48)), np.full((17, 32, 48, 3), 80, np.uint8)])
    data = pysmoe.encode_video(frames[::order], max_bytes=900, effort=0)
    first_group = container.Reader(container.unpack(data)[1][1:]).sized()
    assert 810 < len(data) <= 900
    assert len(first_group) > 780 if order == 1 else len(first_group) < 80
