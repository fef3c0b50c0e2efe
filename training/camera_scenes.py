"""Pairs of pictures from a fixed camera, made of photographs.

Between the two, light and shadows move, leaves stir, things come and go, and the camera is nudged.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, map_coordinates

from pysmoe.picture.arrays import Array

SHAPE = 240, 320
NOISE = 1.5
GAMMA = 2.2
# How far the weather is from the photograph's: from the same minute to another season.
CHANGES = (0.05, 0.5, 1.0, 0.25, 0.75, 1.3)


class Shot(NamedTuple):
    pixels: Array
    intruders: Array  # true where one stands


def _field(random: np.random.Generator, *blur: float) -> Array:
    """Smooth noise with a deviation of 1."""
    noise = gaussian_filter(random.normal(size=SHAPE), blur * (2 // len(blur)))
    return np.asarray((noise - noise.mean()) / noise.std())


def _step(values: Array) -> Array:
    return np.asarray((values + 0.5).clip(0, 1)[..., None])


def _shrunk(picture: Array) -> Array:
    height, width = SHAPE
    crop = Image.fromarray(picture[: picture.shape[1] * height // width])
    return np.asarray(crop.resize((width, height), Image.Resampling.LANCZOS), float)


def _with_intruders(scene: Array, other: Array, random: np.random.Generator) -> Shot:
    y, x = np.indices(SHAPE)
    intruders = np.zeros(SHAPE, bool)
    for _ in range(random.integers(8)):
        row, column = random.uniform((0.3, 0), 1) * SHAPE
        height, slimness = random.uniform(6, 24), random.choice([3, 3, 0.6])
        distance = np.hypot(y - row, slimness * (x - column)) / height
        inside = _step(6 * (1 - distance + 0.15 * _field(random, 2)))
        scene = scene + inside * (other * random.uniform(0.2, 1) - scene)
        intruders |= inside[..., 0] > 0
    return Shot(scene, intruders)


def _relit(scene: Array, change: float, random: np.random.Generator) -> Array:
    # The photograph's own shapes stand for a relief, which the sun strikes from some side.
    slopes = np.gradient(gaussian_filter(scene.mean(axis=2), random.uniform(0.7, 2)))
    relief = np.tanh(np.tensordot(random.normal(size=2), slopes, 1) / 6)
    shadow = _step(random.uniform(2, 8) * (_field(random, 9, 18) + 0.25 * _field(random, 2) - 0.7))
    logs = 0.2 * _field(random, 50) + 0.3 * relief * random.uniform(0, 1.5) + random.normal(0, 0.25)
    logs = logs[..., None] + random.normal(0, 0.08, 3) - shadow * random.uniform() * [1, 0.9, 0.7]
    lit = scene * np.exp(change * logs * 2 / GAMMA)
    haze = change * random.uniform(0, 0.35) * np.linspace(1, 0.2, SHAPE[0])[:, None, None]
    return np.asarray(lit + haze * (200 - lit))


def _with_sky(scene: Array, horizon: Array, change: float, random: np.random.Generator) -> Array:
    clouds = _step(
        0.5 * _field(random, 8, 25) + 0.12 * _field(random, 2, 5) + random.normal(0, 0.7)
    )
    weather = [110, 160, 230] + clouds * (random.uniform(170, 260) - np.array([110, 160, 230]))
    sky = 200 + min(change, 1) * (weather - 200)
    return np.asarray(scene + horizon * (sky - scene))


def _moved(scene: Array, change: float, random: np.random.Generator) -> Array:
    places = np.indices(SHAPE).astype(float)
    about_middle = places / np.reshape(SHAPE, (2, 1, 1)) - 0.5
    places += change * random.normal(0, 0.8, (2, 1, 1))
    places += change * np.tensordot(random.normal(0, 0.4, (2, 2)), about_middle, 1)
    leaves = _step(_field(random, 30) - 0.3)[..., 0]
    places += 0.6 * change * leaves * np.array([_field(random, 2), _field(random, 2)])
    planes = np.moveaxis(scene, -1, 0)
    return np.dstack([map_coordinates(plane, places, mode="nearest") for plane in planes])


def camera_pair(pictures: list[Array], seed: int) -> tuple[Shot, Shot]:
    """The reference, and the picture to code against it."""
    random, change = np.random.default_rng(seed), CHANGES[seed % len(CHANGES)]
    scene, other = (_shrunk(pictures[(seed + n) % len(pictures)]) for n in (0, 7))
    skyline = random.uniform(-60, 110) + 15 * _field(random, 12)[0] + 3 * _field(random, 1.5)[0]
    horizon = _step(skyline - np.indices(SHAPE)[0])

    def shot() -> Shot:
        peopled, intruders = _with_intruders(scene, other, random)
        lit = _relit(peopled, change, random)
        seen = _moved(_with_sky(lit, horizon, change, random), change, random)
        pixels = np.asarray(np.rint(random.normal(seen, NOISE)).clip(0, 255), np.uint8)
        return Shot(pixels, intruders & (horizon[..., 0] == 0))

    return shot(), shot()
