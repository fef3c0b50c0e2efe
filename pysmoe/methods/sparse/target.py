"""What the annealer fits: a picture, all frames of a group, or some views of a light field."""

import math
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.methods.sparse import guide
from pysmoe.methods.sparse.settings import Settings
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, halve, reduce
from pysmoe.picture.matching import choose_views, measure_disparity
from pysmoe.stream.container import Kind
from pysmoe.stream.payload import Views

# By effort. More views average more noise away.
VIEWS_A_SIDE = (3, 3, 3, 3, 3, 3, 4, 4, 4, 5)
# Flat areas would take whatever disparity is cheapest, so the measured one is fitted as one more
# view. A pixel's shift from one end of the grid to the other counts as so many grey levels.
DEPTH_GAIN = 0.3
LEAST_GRID = 9  # views a side: a smaller grid counts as this, since its pictures fix depth less


class Target(NamedTuple):
    """As sparse_target in csrc/sparse/search/annealer.h, with the settings that the data fixes."""

    settings: Settings
    planes: Array
    views: Array
    guide: Array | None = None
    emphasis: Array | None = None
    shift: int = 0
    discounts: tuple[float, float] = (0, 0)

    def halved(self) -> "Target":
        planes = halve(self.planes)
        emphasis = None if self.emphasis is None else np.sqrt(halve(self.emphasis**2))
        return self._replace(
            planes=planes, emphasis=emphasis, shift=self.shift + 1, discounts=(self.discounts[1], 0)
        )

    def weighted(self, importance: Array | None) -> "Target":
        """With each pixel's error times its importance, which is given at the picture's size."""
        if importance is None:
            return self
        emphasis = np.sqrt(reduce(importance[..., None], self.shift)[..., 0])
        own = np.ones((2, 1, 1), np.float32) if self.emphasis is None else self.emphasis
        return self._replace(emphasis=emphasis * own)

    @property
    def pictures(self) -> Array:
        """The planes, without a light field's disparity."""
        return self.planes[: -1 if self.settings.kind == Kind.LIGHT_FIELD else None]


def _planes_of(views: Views, places: list[tuple[int, ...]], spare: int = 0) -> Array:
    height, width, channels = views.pixels.shape[-3:]
    planes = np.zeros((len(places) + spare, channels, height, width), np.float32)
    for place, out in zip(places, planes, strict=False):
        CENTRED[channels].split(views.pixels[place], out)
    return planes


def _light_field_target(views: Views, settings: Settings, effort: int, job: Job) -> Target:
    places = choose_views(views.present, VIEWS_A_SIDE[effort])
    disparity, upwards = measure_disparity(views.pixels, views.present, job)
    settings = settings._replace(rows_upwards=upwards)
    gain = DEPTH_GAIN * max(*settings.leading, LEAST_GRID) * math.sqrt(len(places))
    planes = _planes_of(views, places, spare=1)
    planes[-1, 0] = gain * disparity
    seen_from = [*map(settings.view_at, places), (0, 0, 0, gain)]
    return Target(settings, planes, np.array(seen_from, np.float32), guide.disparities(disparity))


def still_target(pixels: Array, shift: int) -> Target:
    """A large picture never becomes full-size planes, unless they are to be fitted."""
    settings = Settings.of_shape(*pixels.shape)
    planes = CENTRED[settings.channels].split(reduce(pixels, shift) if shift else pixels)
    return Target(settings, planes[None], np.zeros((1, 4), np.float32), shift=shift)


def sequence_target(views: Views, effort: int, job: Job) -> Target:
    settings = Settings.of_shape(*views.pixels.shape)
    if settings.kind == Kind.LIGHT_FIELD:
        return _light_field_target(views, settings, effort, job)
    places = list(np.ndindex(settings.leading))
    planes = _planes_of(views, places)
    seen_from = np.array([*map(settings.view_at, places)], np.float32)
    return Target(settings, planes, seen_from, guide.velocities(planes[:, 0], job))
