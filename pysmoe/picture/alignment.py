"""Laying a frame over a picture of the same scene, whatever moves in front of it.

A warp is a 3 x 3 matrix that takes a point (x, y, 1) of the frame to the picture's. Both count in
pixels from their own middles. Planes lie about mid-grey, with the luma first.
"""

import math
from typing import NamedTuple

import numpy as np

from pysmoe._core.sparse import warped
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import halve

MID_GREY = 128
MOST_PIXELS, LEAST_SIDE = 1 << 16, 16  # of the finest scale that is looked at, and the coarsest
MOST_STEPS, SETTLED_PIXELS = 5, 0.02  # at each scale
# A pixel that is off by so many times the usual miss counts for a quarter. Noise alone stays below.
MISS_FACTOR, LEAST_MISS = 4.0, 0.5
# The fit acts as if a slope of this square, in every pixel, had seen no move. So does that of the
# light, with a pixel's variance. That keeps both still in a flat scene.
MOVE_DOUBT, GAIN_DOUBT = 0.05, 1.0
LIGHT_ROUNDS, LIGHT_PIXELS = 4, 1 << 12


class Light(NamedTuple):
    """A frame shows the picture's distance from black times `gain`, and its luma lifted."""

    gain: float = 1
    lift: float = 0

    def applied(self, planes: Array) -> Array:
        lit = np.float32(self.gain) * planes
        lit[0] += self.lift + MID_GREY * (self.gain - 1)
        return lit

    def undone(self, planes: Array) -> Array:
        return Light(1 / self.gain, -self.lift / self.gain).applied(planes)


def shift(across: float, down: float) -> Array:
    return np.array([[1, 0, across], [0, 1, down], [0, 0, 1.0]])


def seen_through(
    planes: Array, warp: Array, shape: tuple[int, ...], marks_outside: bool = False
) -> Array:
    """(C, *shape). What lies outside the planes is the nearest pixel, or if it is marked NaN."""
    if shape == planes.shape[1:] and np.array_equal(warp, np.eye(3)):
        return planes
    from_middle, to_corner = (1 - np.array(shape)) / 2, (np.array(planes.shape[1:]) - 1) / 2
    matrix = shift(*to_corner[::-1]) @ warp @ shift(*from_middle[::-1])
    return warped(np.ascontiguousarray(planes, np.float32), matrix[:2], shape, marks_outside)


def _products(first: Array, second: Array) -> Array:
    """first @ second.T, but without BLAS, which starts threads of its own for long rows."""
    return np.asarray(np.einsum("in,jn->ij", first, second))


def _trust_in(misses: Array) -> Array:
    """A weight for each pixel: low where something else is in front, and 0 where it is NaN."""
    sizes = np.abs(misses)
    known = sizes[np.isfinite(sizes)]
    usual = max(float(np.median(known)) if known.size else 0, LEAST_MISS)
    return np.asarray(np.nan_to_num(1 / (1 + np.square(sizes / (MISS_FACTOR * usual))) ** 2))


def light_equations(seen: Array, frame: Array) -> tuple[Light, Array]:
    """The light in which the frame shows the planes, and the error's Hessian by gain and lift."""
    stride = math.ceil(math.sqrt(frame[0].size / LIGHT_PIXELS))
    shown, wanted = (
        planes[0, ::stride, ::stride].astype(float) + MID_GREY for planes in (seen, frame)
    )
    shown, wanted = shown[np.isfinite(shown)], wanted[np.isfinite(shown)]
    if not shown.size:
        return Light(), np.zeros((2, 2))
    gain, lift = 1.0, float(np.median(wanted - shown))
    for _ in range(LIGHT_ROUNDS):
        trust = _trust_in(gain * shown + lift - wanted)
        mean_shown, mean_wanted = (np.average(luma, weights=trust) for luma in (shown, wanted))
        spread = trust * (shown - mean_shown)
        doubt = GAIN_DOUBT * trust.sum()
        gain = ((spread * wanted).sum() + doubt) / ((spread * shown).sum() + doubt)
        lift = mean_wanted - gain * mean_shown
    levers = np.array([shown, np.ones_like(shown)])
    return Light(gain, lift), stride**2 * _products(trust * levers, levers)


def _step(seen: Array, frame: Array) -> Array:
    """One step of Gauss and Newton: the small warp to apply to the frame's points first."""
    lit = light_equations(seen, frame)[0].applied(seen)[0]
    down, across = np.gradient((lit + frame[0]) / 2)
    misses = np.where(np.isfinite(down + across), frame[0] - lit, np.nan)
    # Most pixels are flat, and miss by little however far off the warp is. So a miss is measured
    # against the slope at its pixel.
    trust = _trust_in(misses / np.sqrt(1 + np.hypot(down, across))).ravel()
    reach = max(misses.shape) / 2
    y, x = (np.indices(misses.shape) - (np.array(misses.shape)[:, None, None] - 1) / 2) / reach
    levers = np.array([across * x, across * y, across, down * x, down * y, down], np.float32)
    levers = np.nan_to_num(levers).reshape(6, -1)
    weighted = np.float32(trust) * levers
    stiffness = _products(weighted, levers) + MOVE_DOUBT * misses.size * np.eye(6)
    push = _products(weighted, np.nan_to_num(misses).reshape(1, -1))
    move = np.linalg.solve(stiffness, push).reshape(2, 3)
    return np.eye(3) + np.vstack([move / [reach, reach, 1], np.zeros(3)])


def _scales_of(luma: Array, count: int) -> list[Array]:
    scales = [luma]
    for _ in range(count - 1):
        scales.append(halve(scales[-1]))
    return scales


def _to_full_size(shape: tuple[int, ...], halvings: int) -> Array:
    """The warp from halved planes to those of this shape, whose odd edges `halve` has repeated."""
    side = 1 << halvings
    down, across = -np.array(shape[1:]) % side / 2
    return shift(across, down) @ np.diag([side, side, 1])


def align(picture: Array, frame: Array, warp: Array) -> Array:
    """A better warp than the one given. The picture may be NaN where it is not known."""
    # A frame with a side of 8 pixels or less has no scale to look at, and keeps its warp.
    count = int(math.log2(max(min(frame.shape[1:]) / LEAST_SIDE, 0.5))) + 1
    scales = zip(_scales_of(picture[:1], count), _scales_of(frame[:1], count), strict=True)
    for halvings, (small_picture, small_frame) in reversed(list(enumerate(scales))[:count]):
        if small_frame.size > MOST_PIXELS and halvings < count - 1:
            break
        of_picture, of_frame = (_to_full_size(p.shape, halvings) for p in (picture, frame))
        small = np.linalg.inv(of_picture) @ warp @ of_frame
        for _ in range(MOST_STEPS):
            seen = seen_through(small_picture, small, small_frame.shape[1:], marks_outside=True)
            small = small @ (step := _step(seen, small_frame))
            if (
                np.abs((step - np.eye(3)) @ [*small_frame.shape[:0:-1], 2]).max()
                < 2 * SETTLED_PIXELS
            ):
                break
        warp = of_picture @ small @ np.linalg.inv(of_frame)
    return warp
