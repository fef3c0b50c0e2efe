"""Light fields and clips with known motion, made of photographs on moving planes."""

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from pysmoe.picture.arrays import Array

SIDE, MARGIN, NOISE = 256, 128, 1.0


def _layers(pictures: list[Array], random: np.random.Generator) -> list[Array]:
    """From back to front, as planes of RGB and opacity. Some have little contrast."""
    layers = []
    for number, picture in enumerate(pictures):
        blobs = gaussian_filter(random.normal(size=picture.shape[:2]), 30)
        opacity = (blobs > 0.7 * blobs.std()) | (number == 0)
        mean = picture.mean(axis=(0, 1))
        faded = mean + random.choice([0.15, 0.5, 1]) * (picture - mean)
        layers.append(np.array([*np.moveaxis(faded, -1, 0), opacity]))
    return layers


def _compose(layers: list[Array], shifts: list[Array], depths: list[Array]) -> Array:
    """Planes of RGB and of the front layer's `depths`."""
    out = np.zeros((4, SIDE, SIDE))
    for layer, shift, depth in zip(layers, shifts, depths, strict=True):
        at = MARGIN + np.indices((SIDE, SIDE)) + shift
        *colours, opacity = (map_coordinates(plane, at, order=1, mode="mirror") for plane in layer)
        out += opacity * (np.array([*colours, depth]) - out)
    return out


def _expose(planes: Array, random: np.random.Generator) -> Array:
    noisy = np.moveaxis(planes, -3, -1)[..., :3]
    return np.asarray(np.rint(random.normal(noisy, NOISE)).clip(0, 255), np.uint8)


def light_field(pictures: list[Array], seed: int) -> tuple[Array, Array]:
    """7 x 7 views of slanted planes, each a little darker or lighter, and the central disparity."""
    random = np.random.default_rng(seed)
    layers, place = _layers(pictures, random), np.indices((SIDE, SIDE)) / SIDE - 0.5
    depths = [
        middle + np.tensordot(random.uniform(-0.7, 0.7, 2), place, 1)
        for middle in np.linspace(-1.8, 1.8, len(layers))
    ]
    offsets = np.indices((7, 7)).reshape(2, -1).T[:, :, None, None] - 3
    views = np.array([_compose(layers, [d * o for d in depths], depths) for o in offsets])
    gains = random.normal(1, 0.005, (len(views), 1, 1, 1))
    return _expose(gains * views, random).reshape(7, 7, SIDE, SIDE, 3), views[len(views) // 2, 3]


def clip(pictures: list[Array], seed: int, frames: int = 16) -> Array:
    """Planes that drift, speed up and turn."""
    random = np.random.default_rng(seed)
    layers, (y, x) = _layers(pictures, random), np.indices((SIDE, SIDE)) / SIDE - 0.5
    speeds, pushes = random.normal(0, [[[[[1.2]]]], [[[[0.06]]]]], (2, len(layers), 2, 1, 1))
    turns = random.normal(0, 1, (len(layers), 1, 1, 1)) * np.array([x, -y])
    shifts = [(speeds + turns + pushes * t) * t for t in range(frames)]
    return _expose(np.array([_compose(layers, list(s), [x] * len(s)) for s in shifts]), random)
