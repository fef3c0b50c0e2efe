"""What stands still in a take, put together from some of its frames."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.parallel import parallel_map
from pysmoe.picture.alignment import Light, align, light_equations, seen_through, shift
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, blur
from pysmoe.stream.backdrops import longest_side

# The camera counts as fixed unless following it lowers the usual error by this factor.
MOVING_FACTOR = 1.3
GAINS = 0.6, 1.5  # a frame in other light than this is too dark or too clipped to learn from
# The more a frame's pixel differs from the mosaic, the likelier it is that something hides the
# scene there. It counts half at this squared error, or at so many times the usual one.
HIDING_ERROR, HIDING_FACTOR = 100, 8
ROUNDS = 2


class Mosaic(NamedTuple):
    planes: Array
    shown: Array  # for each pixel, the share of the take's frames that show it
    warps: list[Array]  # of the frames that it is made of
    moves: bool  # whether the camera does


def pixels_of(planes: Array) -> Array:
    """(H, W, C), from planes about mid-grey. Unlike `Planes.to_rgb`, it starts no BLAS threads."""
    matrix = CENTRED[len(planes)].to_rgb
    return np.asarray(np.einsum("cp,pyx->yxc", matrix[:, :-1], planes) + matrix[:, -1])


def _on_mosaic(frame: Array, warp: Array, shape: tuple[int, ...]) -> Array:
    """NaN where the frame doesn't reach."""
    return seen_through(frame, np.linalg.inv(warp), shape, marks_outside=True)


def _median_of(stack: Array) -> Array:
    """Along the first axis, without the NaNs. NumPy's own is slow with many of those."""
    ordered, counts = np.sort(stack, axis=0), np.isfinite(stack).sum(axis=0, keepdims=True)
    return np.asarray(np.take_along_axis(ordered, np.maximum(counts - 1, 0) // 2, axis=0)[0])


def _usual_error(picture: Array, frame: Array, warp: Array) -> float:
    """Of the luma, in the steepest 30% of the pixels: flat ones match under any warp."""
    seen = seen_through(picture[:1], warp, frame.shape[1:], marks_outside=True)
    misses = np.abs(light_equations(seen, frame)[0].applied(seen)[0] - frame[0])
    slopes = np.abs(frame[0] - blur(frame[0], 1))
    steep = misses[np.isfinite(misses) & (slopes >= np.quantile(slopes, 0.7))]
    return float(np.median(steep)) + 0.1 if steep.size else np.inf


def _follow_camera(frames: Sequence[Array], places: Array, anchor: int, job: Job) -> list[Array]:
    """Each frame is laid over what those nearer to the anchor have shown."""
    sides = np.array(frames[0].shape[1:])
    shape = tuple(sides + 2 * (np.abs(places - places[anchor]).max(axis=0)[::-1].astype(int) + 8))
    warps = {anchor: np.eye(3)}
    known = _on_mosaic(frames[anchor][:1], warps[anchor], shape).copy()
    for number in [*range(anchor + 1, len(frames)), *reversed(range(anchor))]:
        job.reach(0)
        nearer = number - 1 if number > anchor else number + 1
        guess = shift(*places[number] - places[nearer]) @ warps[nearer]
        warp = warps[number] = align(known, frames[number], guess)
        if not _is_mild(warp):
            warp = warps[number] = shift(*places[number] - places[anchor])
        np.copyto(known, _on_mosaic(frames[number][:1], warp, shape), where=np.isnan(known))
    return [warps[number] for number in range(len(frames))]


def _is_mild(warp: Array) -> bool:
    """Whether a camera path can say it."""
    return bool(np.abs(warp[:2, :2] - np.eye(2)).max() < 0.2)


def _centred(warps: list[Array], shape: tuple[int, ...]) -> tuple[list[Array], tuple[int, ...]]:
    """The warps to a mosaic that just holds all frames, and its shape."""
    size = np.array(shape[::-1])
    corners = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1], [2, 2, 2, 2]]) / 2 * np.c_[[*size, 1]]
    reached = np.hstack([warp @ corners for warp in warps])[:2]
    low, high = reached.min(axis=1), reached.max(axis=1)
    # Whole pixels and even margins keep the anchor's pixels on the mosaic's.
    middle = np.rint((low + high) / 2)
    margins = np.ceil(np.maximum(high - middle, middle - low) - size / 2).clip(0).astype(int)
    margins = np.minimum(margins, [(longest_side(side) - side) // 2 for side in size])
    return [shift(*-middle) @ warp for warp in warps], tuple((size + 2 * margins)[::-1].tolist())


def _stack(
    frames: Sequence[Array], warps: list[Array], shape: tuple[int, ...], anchor: int, job: Job
) -> Array:
    """The frames on the mosaic, in the anchor's light."""
    stack = np.full((len(frames), len(frames[0]), *shape), np.nan, np.float32)

    def place(number: int, _: Job) -> None:
        stack[number] = _on_mosaic(frames[number], warps[number], shape)

    parallel_map(place, range(len(frames)), job)
    known = stack[anchor, :1].copy()
    for number in [*range(anchor + 1, len(frames)), *reversed(range(anchor))]:
        planes = stack[number]
        light = light_equations(np.where(np.isnan(planes[:1]), np.nan, known), planes)[0]
        planes[:] = light.undone(planes) if GAINS[0] < light.gain < GAINS[1] else np.nan
        np.copyto(known, planes[:1], where=np.isnan(known))
    return stack


def _blend(stack: Array) -> tuple[Array, Array]:
    """The mean of the frames where nothing hides the scene, and each one's weight in it."""
    planes = np.array([_median_of(stack[:, plane]) for plane in range(stack.shape[1])])
    for _ in range(ROUNDS):
        errors = np.array(
            [blur(np.nan_to_num(np.square(f - planes).sum(axis=0)), 3) for f in stack]
        )
        is_there = np.isfinite(stack[:, 0])
        hiding = max(HIDING_ERROR, HIDING_FACTOR * float(np.median(errors[is_there])))
        weights = is_there / (1 + np.square(errors / hiding))
        sums = sum(weight * np.nan_to_num(f) for weight, f in zip(weights, stack, strict=True))
        total = weights.sum(axis=0)
        planes = np.divide(sums, total, out=planes, where=total > 0)
    return planes, weights


def _filled(planes: Array) -> Array:
    """What no frame shows takes the nearest pixel that one does."""
    from scipy.ndimage import distance_transform_edt

    rows, columns = distance_transform_edt(np.isnan(planes[0]), None, False, True)
    return np.asarray(planes[:, rows, columns])


def _sharpened(
    planes: Array, weights: Array, warps: list[Array], frame_shape: tuple[int, ...]
) -> Array:
    """Each interpolation blurs a little: from the frames to the mosaic, and in a decoder back
    again. This makes that round trip once more, and adds what it loses."""
    lost = np.zeros_like(planes)
    for weight, warp in zip(weights, warps, strict=True):
        again = _on_mosaic(seen_through(planes, warp, frame_shape), warp, planes.shape[1:])
        lost += weight * np.nan_to_num(planes - again)
    return np.asarray(planes + lost / np.maximum(weights.sum(axis=0), 1))


def make_mosaic(frames: Sequence[Array], places: Array, job: Job) -> Mosaic:
    """The frames are planes about mid-grey. `places` says roughly where they lie in the scene."""
    shape = frames[0].shape[1:]
    # The anchor has a usual contrast, so that it is no part of a fade or a flash.
    by_contrast = np.argsort([frame[0].std() for frame in frames])
    usual = by_contrast[len(frames) // 2 : max(4 * len(frames) // 5, len(frames) // 2 + 1)]
    anchor = int(usual[np.abs(usual - len(frames) // 2).argmin()])
    warps = _follow_camera(frames, places, anchor, job)
    gains = [
        _usual_error(frames[anchor], frame, np.eye(3)) / _usual_error(frames[anchor], frame, warp)
        for frame, warp in zip(frames, warps, strict=True)
    ]
    if moves := bool(np.quantile(gains, 0.8) > MOVING_FACTOR):
        warps, shape = _centred(warps, shape)
    else:
        warps = [np.eye(3)] * len(frames)
    planes, weights = _blend(_stack(frames, warps, shape, anchor, job))
    planes = _filled(planes)
    if moves:
        planes = _sharpened(planes, weights, warps, frames[0].shape[1:])
    return Mosaic(planes, weights[weights.any(axis=(1, 2))].mean(axis=0), warps, moves)


def left_by(mosaic: Mosaic, number: int, frame: Array) -> Array:
    """The difference between one of the mosaic's own frames and what it shows of the mosaic."""
    seen = seen_through(mosaic.planes, mosaic.warps[number], frame.shape[1:])
    light: Light = light_equations(seen, frame)[0]
    return np.asarray(frame - light.applied(seen))
