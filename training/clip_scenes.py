"""Long clips made of photographs: actors that wander, turn and bend before a wall."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates

from pysmoe.picture.arrays import Array

HEIGHT, WIDTH = 128, 176


class Kind(NamedTuple):
    """Lengths are in pixels, and speeds in pixels for a frame."""

    actors: int
    radius: float
    speed: float
    bending: float  # how far an actor's parts stray from their places
    contrast: float = 1  # of the wall
    shake: float = 0
    pan: float = 0
    parallax: float = 0  # how much faster than the wall the actors pass the camera


KINDS = {
    "crowd": Kind(7, 8, 1.2, 1.5),
    "traffic": Kind(4, 18, 2, 0.3),
    "speaker": Kind(1, 45, 0.15, 0.8, contrast=0.5),
    "product": Kind(1, 40, 1.8, 1.5, contrast=0.08),
    "selfie": Kind(1, 50, 0.7, 2, shake=1.2),
    "street": Kind(4, 12, 1, 1, shake=0.7, pan=0.3),
    "pan": Kind(3, 35, 0.4, 0.3, pan=2.5, parallax=0.5),
    "dance": Kind(3, 30, 1.5, 3.5, contrast=0.6),
}


def _wander(random: np.random.Generator, shape: tuple[int, ...], frames: float) -> Array:
    """Noise of deviation 1, which takes about so many frames to change along the first axis."""
    margin = int(3 * frames)
    noise = random.normal(size=(shape[0] + 2 * margin, *shape[1:]))
    smooth = gaussian_filter1d(noise, frames, axis=0)[margin:-margin]
    return np.asarray(smooth * np.sqrt(2 * np.sqrt(np.pi) * frames))


def _planes_of(picture: Array, random: np.random.Generator) -> Array:
    side = int(len(picture) * random.uniform(0.45, 0.9))
    small = Image.fromarray(picture).resize((side, side), Image.Resampling.LANCZOS)
    return np.moveaxis(np.asarray(small, np.float32), -1, 0)


def _fetch(planes: Array, at: Array, order: int = 3) -> Array:
    middle = np.reshape(planes.shape[1:], (2, 1, 1)) / 2
    return np.array([map_coordinates(p, at + middle, order=order, mode="mirror") for p in planes])


def _add_actor(
    clip: Array, points: Array, picture: Array, kind: Kind, random: np.random.Generator
) -> None:
    """`points` (frames, 2, H, W) says where in the actor's plane each pixel lies."""
    frames, planes = len(clip), _planes_of(picture, random)
    radii = kind.radius * np.exp(random.normal(0, 0.25, (2, 1, 1)))
    pace = random.uniform(4, 12)
    places = np.cumsum(kind.speed * _wander(random, (frames, 2), pace), axis=0) / np.sqrt(2)
    places += points[random.integers(frames), :, HEIGHT // 2, WIDTH // 2] - places.mean(axis=0)
    places += random.uniform(-0.4, 0.4, 2) * (np.array([HEIGHT, WIDTH]) - 2 * kind.radius)
    turns = np.cumsum(_wander(random, (frames,), pace)) * kind.speed / 100
    bends = kind.bending * _wander(random, (frames, 2, 9, 9), random.uniform(1.5, 4))
    outline = 1 + 0.5 * gaussian_filter(random.normal(size=(1, 9, 9)), (0, 0.7, 0.7))
    corner = random.uniform(-40, 40, (2, 1, 1))
    for frame, at, place, turn, bend in zip(clip, points, places, turns, bends, strict=True):
        rotation = [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
        own = np.tensordot(rotation, at - place[:, None, None], 1)
        own += _fetch(bend, 1.5 * own / radii)
        inside = _fetch(outline, 2.5 * own / radii)[0] - np.hypot(*own / radii)
        opacity = (0.5 + inside * kind.radius / 1.5).clip(0, 1) * (np.hypot(*own / radii) < 1.7)
        frame += opacity * (_fetch(planes, own + corner) - frame)


def long_clip(pictures: list[Array], kind: Kind, seed: int, frames: int) -> Array:
    random = np.random.default_rng(seed)
    wall, *cast = (pictures[n] for n in random.permutation(len(pictures))[: 1 + kind.actors])
    camera = kind.shake * _wander(random, (frames, 3), random.uniform(1, 3))
    travel = np.outer(np.arange(frames) - frames / 2, [0.1 * kind.pan, kind.pan])[..., None, None]
    y, x = np.indices((HEIGHT, WIDTH)) - np.reshape([HEIGHT, WIDTH], (2, 1, 1)) / 2
    points = np.array([[y + a + roll * x / 300, x + b - roll * y / 300] for a, b, roll in camera])
    planes = _planes_of(wall, random)
    mean = planes.mean(axis=(1, 2), keepdims=True)
    clip = np.array([_fetch(mean + kind.contrast * (planes - mean), at) for at in points + travel])
    for picture in cast:
        nearness = 1 + kind.parallax * random.uniform(0.3, 1.5)
        _add_actor(clip, points + nearness * travel, picture, kind, random)
    clip *= 1 + random.choice([0, 0.01]) * _wander(random, (frames, 1, 1, 1), 10)  # the exposure
    noisy = random.normal(np.moveaxis(clip, 1, -1), random.uniform(0.5, 2))
    return np.asarray(np.rint(noisy).clip(0, 255), np.uint8)
