"""A yard as a fixed camera sees it, with light and passers-by whose places are known."""

import drawn
import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

SHAPE = 96, 128
PERSON = 9, 3.5  # half of one's height, and of one's width


def person_at(place, shape=SHAPE, margin=0):
    y, x = np.indices(shape)
    return (
        np.hypot((y - place[1]) / (PERSON[0] + margin), (x - place[0]) / (PERSON[1] + margin)) < 1
    )


def passers_by(count, shape=(48, 64), shake=0.0, pan=0.0, gains=None):
    """A clip in which one person crosses the yard, and another comes the other way."""
    frames = []
    for t in range(count):
        people = [(4 + 1.1 * t % shape[1], 0.7 * shape[0]), (shape[1] - 0.6 * t, 0.5 * shape[0])]
        across = shake * np.sin(1.1 * t) + pan * t
        nudge, roll = (across, shake * np.cos(0.8 * t)), shake * np.sin(0.5 * t) / 150
        wide = shape[0], shape[1] + int(pan * count)
        frames.append(yard(people, nudge=nudge, roll=roll, seed=t, shape=wide)[:, : shape[1]])
    lit = np.multiply(frames, 1 if gains is None else np.reshape(gains, (-1, 1, 1, 1)))
    return np.uint8(np.rint(lit).clip(0, 255))


def yard(people=(), *, light=0.0, nudge=(0, 0), roll=0.0, seed=0, shape=SHAPE):
    """A hedge above a pavement. `people` are at (x, y), and `seed` is for the noise."""
    y, x = np.indices(shape)
    leaves = gaussian_filter(np.random.default_rng(1).normal(size=(*shape, 3)), (1, 1, 2))
    is_hedge = (y < 0.45 * shape[0] + 4 * np.sin(x / 9))[..., None]
    scene = np.where(is_hedge, [70, 110, 60] + 200 * leaves, 150 + 20 * leaves)
    scene += 0.3 * drawn.texture(x, y, 3)
    for place in people:
        scene[person_at(place, shape)] = [45, 30, 40]
    scene *= 1 + light * (np.sin(x / 23 + y / 31)[..., None] - [0.1, 0.2, 0.4])
    at = [y + nudge[1] + roll * (x - shape[1] / 2), x + nudge[0] - roll * (y - shape[0] / 2)]
    seen = np.dstack([map_coordinates(scene[..., c], at, mode="nearest") for c in range(3)])
    return np.uint8(np.rint(np.random.default_rng(seed).normal(seen, 1)).clip(0, 255))
