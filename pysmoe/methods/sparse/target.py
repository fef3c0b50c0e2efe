"""What the annealer fits: a picture, all frames of a group, or some views of a light field."""

from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.arrays import Array
from pysmoe.container import Kind
from pysmoe.methods.base import Views
from pysmoe.methods.sparse import guide
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.stream import SPACES

VIEWS_A_SIDE = (2, 2, 3, 3, 3, 3, 3, 4, 4, 5)  # by effort. More views average more noise away.
GUIDE_BITS = 2.0  # buys a truer disparity with bytes


class Target(NamedTuple):
    """As sparse_target in csrc/sparse/annealer.h, with the settings that the data fixes."""

    settings: Settings
    planes: Array
    views: Array
    guide: Array | None = None
    guide_bits: float = 0
    emphasis: Array | None = None
    chroma_importance: float = 1


def choose_views(present: Array, side: int) -> list[tuple[int, ...]]:
    """Those nearest to a tilted grid, whose points share no row or column. Central ones first."""
    places, chosen = np.argwhere(present), []
    low, size = places.min(0), np.ptp(places, axis=0) + 1
    for a, b in np.ndindex(side, side):
        wanted = (
            low - 0.5 + size * np.array([a + (b + 0.5) / side, b + 1 - (a + 0.5) / side]) / side
        )
        if len(places):
            nearest = ((places - wanted) ** 2).sum(1).argmin()
            chosen.append(tuple(places[nearest]))
            places = np.delete(places, nearest, 0)
    middle = np.subtract(present.shape, 1) / 2
    return sorted(chosen, key=lambda place: ((place - middle) ** 2).sum())


def target_of(views: Views, effort: int, job: Job) -> Target:
    settings = Settings.of_shape(*views.pixels.shape)
    is_light_field = settings.kind == Kind.LIGHT_FIELD
    places = (
        choose_views(views.present, VIEWS_A_SIDE[effort])
        if is_light_field
        else list(np.ndindex(settings.leading))
    )
    planes = np.empty((len(places), settings.channels, settings.height, settings.width), np.float32)
    for place, out in zip(places, planes, strict=True):
        SPACES[settings.channels].split(views.pixels[place], out)
    offsets = np.array([settings.view_at(place) for place in places], np.float32)
    if not is_light_field:
        return Target(
            settings,
            planes,
            offsets,
            guide.velocities(planes[:, 0], job) if settings.kind else None,
        )
    upwards = guide.rows_run_upwards(planes[:, 0], offsets, job)
    offsets[:, 1] *= -1 if upwards else 1
    disparities = guide.disparities(planes[:, 0], offsets, job)
    return Target(settings._replace(rows_upwards=upwards), planes, offsets, disparities, GUIDE_BITS)
