"""Light fields and clips with known motion, made of photographs on moving planes."""

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates

from pysmoe.picture.arrays import Array

SIDE, MARGIN, NOISE = 256, 128, 1.0
REFLECTION_DISPARITY = -4


def _cut_outs(pictures: list[Array], random: np.random.Generator) -> list[Array]:
    """From back to front, as planes of RGB and opacity. Some have little contrast."""
    cut_outs = []
    for number, picture in enumerate(pictures):
        blobs = gaussian_filter(random.normal(size=picture.shape[:2]), 30)
        opacity = (blobs > 0.7 * blobs.std()) | (number == 0)
        mean = picture.mean(axis=(0, 1))
        faded = mean + random.choice([0.15, 0.5, 1]) * (picture - mean)
        cut_outs.append(np.array([*np.moveaxis(faded, -1, 0), opacity]))
    return cut_outs


def _bars(shape: tuple[int, ...], count: int, random: np.random.Generator) -> Array:
    """The opacity of bent bars from 2 to 10 pixels wide, like twigs or railings."""
    (y, x), opacity = np.indices(shape) - np.divide(shape, 2)[:, None, None], np.zeros(shape)
    for _ in range(count):
        angle, place, bend = random.uniform([0, -SIDE / 2, -1 / SIDE], [np.pi, SIDE / 2, 1 / SIDE])
        across, along = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        distance = np.abs(across - place - bend * along**2)
        opacity = np.maximum(opacity, (random.uniform(1, 5) + 0.5 - distance).clip(0, 1))
    return opacity


def _compose(cut_outs: list[Array], shifts: list[Array], depths: list[Array]) -> Array:
    """Planes of RGB and of the front cut-out's `depths`."""
    out = np.zeros((4, SIDE, SIDE))
    for cut_out, shift, depth in zip(cut_outs, shifts, depths, strict=True):
        at = MARGIN + np.indices((SIDE, SIDE)) + shift
        *colours, opacity = (
            map_coordinates(plane, at, order=1, mode="mirror") for plane in cut_out
        )
        out += opacity * (np.array([*colours, depth]) - out)
    return out


def _expose(planes: Array, random: np.random.Generator, noise: float = NOISE) -> Array:
    noisy = np.moveaxis(planes, -3, -1)[..., :3]
    return np.asarray(np.rint(random.normal(noisy, noise)).clip(0, 255), np.uint8)


def light_field(
    pictures: list[Array],
    seed: int,
    bars: int = 0,
    floor: bool = False,
    noise: float = NOISE,
    vignetting: float = 0,
    gloss: float = 0,
) -> tuple[Array, Array]:
    """7 x 7 views of slanted planes, each a little darker or lighter, and the central disparity.

    With `bars`, the front plane is so many thin occluders. With `floor`, the second plane runs from
    the back to the front. `vignetting` is the share of the light that a corner view loses. `gloss`
    is the deviation in grey levels of a blurred reflection, which lies behind every plane.
    """
    random = np.random.default_rng(seed)
    cut_outs, place = _cut_outs(pictures, random), np.indices((SIDE, SIDE)) / SIDE - 0.5
    middles, slants = (
        np.linspace(-1.8, 1.8, len(cut_outs)),
        random.uniform(-0.7, 0.7, (len(cut_outs), 2)),
    )
    if bars:
        cut_outs[-1][-1] = _bars(cut_outs[-1].shape[1:], bars, random)
    if floor:
        horizon = random.uniform(0.1, 0.35)
        slants[1] = slants[0] + [3 / (0.5 - horizon), 0]
        middles[1] = middles[0] - 3 * horizon / (0.5 - horizon)
        # At a grazing angle, little of its texture is left.
        mean = cut_outs[1].mean(axis=(1, 2), keepdims=True)
        cut_outs[1] = mean + 0.3 * (cut_outs[1] - mean)
        cut_outs[1][-1] = np.indices(cut_outs[1].shape[1:])[0] > MARGIN + SIDE * (0.5 + horizon)
    depths = middles[:, None, None] + np.tensordot(slants, place, 1)
    reflection = gaussian_filter(random.normal(size=cut_outs[0].shape[1:]), 16)
    reflection *= gloss / reflection.std()

    def view(offset: Array) -> Array:
        seen = depths / (1 - slants @ offset / SIDE)[:, None, None]
        planes = _compose(cut_outs, [depth * offset[:, None, None] for depth in seen], list(seen))
        top, left = MARGIN + REFLECTION_DISPARITY * offset
        planes[:3] += reflection[top : top + SIDE, left : left + SIDE]
        off_axis = ((offset[:, None, None] + place) ** 2).sum(axis=0) / 18
        planes[:3] *= random.normal(1, 0.005) - vignetting * off_axis
        return planes

    views = np.array([view(offset) for offset in np.indices((7, 7)).reshape(2, -1).T - 3])
    return _expose(views, random, noise).reshape(7, 7, SIDE, SIDE, 3), views[len(views) // 2, 3]


def light_fields(pictures: list[Array]) -> list[tuple[Array, Array]]:
    """Every other one has thin occluders, and the later half a floor."""
    lights = (
        (1, 0, 0),
        (1, 0, 0),
        (3, 0.2, 0),
        (0.5, 0, 3),
        (0.5, 0, 3),
        (2, 0.1, 0),
        (1, 0, 6),
        (1, 0, 0),
    )
    return [
        light_field(pictures[3 * n : 3 * n + 3], n, 6 * (n % 2), n >= len(lights) / 2, *light)
        for n, light in enumerate(lights)
    ]


def clip(
    pictures: list[Array], seed: int, frames: int = 16, pace: float = 1, wall: float = 1
) -> Array:
    """Planes that drift, speed up and turn. The one at the back has `wall` times the pace."""
    random = np.random.default_rng(seed)
    cut_outs, (y, x) = _cut_outs(pictures, random), np.indices((SIDE, SIDE)) / SIDE - 0.5
    speeds, pushes = random.normal(0, [[[[[1.2]]]], [[[[0.06]]]]], (2, len(cut_outs), 2, 1, 1))
    turns = random.normal(0, 1, (len(cut_outs), 1, 1, 1)) * np.array([x, -y])
    paces = pace * np.array([wall] + [1] * (len(cut_outs) - 1))[:, None, None, None]
    shifts = [paces * (speeds + turns + pushes * t) * t for t in range(frames)]
    return _expose(np.array([_compose(cut_outs, list(s), [x] * len(s)) for s in shifts]), random)


def handheld(frames: Array, seed: int, shake: float, pan: float = 0, zoom: float = 0) -> Array:
    """The clip through a moving camera. All is in pixels, and pan and zoom are for one frame."""
    random, (count, side) = np.random.default_rng(seed), frames.shape[:2]
    path = gaussian_filter1d(random.normal(size=(count, 4)), random.uniform(0.7, 2), axis=0)
    path *= shake * np.array([1, 1, 0.3, 0.1]) / path.std()
    path += np.outer(np.arange(count) - count / 2, [0.3 * pan, pan, 0, zoom])
    y, x = np.mgrid[-64:64, -80:80]

    def seen(frame: Array, down: float, across: float, roll: float, grow: float) -> Array:
        at = [y + down + (grow * y + roll * x) / 80, x + across + (grow * x - roll * y) / 80]
        planes = np.moveaxis(frame, -1, 0).astype(float)
        return np.array([map_coordinates(p, np.add(at, side / 2), mode="mirror") for p in planes])

    return _expose(
        np.array([seen(frame, *at) for frame, at in zip(frames, path, strict=True)]), random, 0
    )
