"""What the annealer fits: all frames of a group, or some views of a light field."""

import math
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.action import lam_for
from pysmoe.methods.sparse import camera, ground, guide
from pysmoe.methods.sparse.settings import Settings
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED
from pysmoe.picture.matching import choose_views, measure_disparity
from pysmoe.stream.container import Kind
from pysmoe.stream.payload import Staging, Views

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
    guide: Array
    path: Array | None = None  # (frames, 6), as in csrc/sparse/format/camera.h
    staging: Staging | None = None
    emphasis: Array | None = None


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


def _with_path(target: Target, path: Array) -> Target:
    """The kernels have only the motion that is left once the camera's is taken away."""
    moved = camera.velocities_of(path, target.guide.shape[1:3], *target.planes.shape[2:])
    return target._replace(path=path, guide=target.guide - moved)


def _over_backdrop(plain: Target, staging: Staging) -> Target:
    if staging.forgiven is not None:
        plain.planes[:, : staging.forgiven.shape[1]] += staging.forgiven
    return plain if staging.path is None else _with_path(plain, staging.path)


def _frames_of(views: Views, settings: Settings) -> tuple[Array, Array]:
    """The planes, and the view of each."""
    places = list(np.ndindex(settings.leading))
    return _planes_of(views, places), np.array([*map(settings.view_at, places)], np.float32)


def path_target(views: Views) -> Target:
    """Enough to write a staged group's path, but not to fit its kernels."""
    assert views.staging
    settings = Settings.of_shape(*views.pixels.shape)._replace(
        revision=views.revision, has_backdrop=True
    )
    no_guide = np.zeros((1, 1, 1, 2), np.float32)
    return Target(
        settings, *_frames_of(views, settings), no_guide, views.staging.path, views.staging
    )


def sequence_targets(views: Views, options: Options, job: Job) -> list[Target]:
    """With a camera path first, if one is likely to pay, and then without."""
    settings = Settings.of_shape(*views.pixels.shape)
    if settings.kind == Kind.LIGHT_FIELD:
        return [_light_field_target(views, settings, options.effort, job)]
    planes, seen_from = _frames_of(views, settings)
    flows = guide.measure_flows(planes[:, 0], job)
    staging = views.staging
    has_backdrop = staging is not None and staging.backdrop is not None
    even = ground.hold(views.pixels, planes, has_backdrop)
    settings = settings._replace(
        revision=views.revision,
        background=even.background if even else settings.background,
        has_backdrop=has_backdrop,
    )
    emphasis = even.emphasis if even else None
    plain = Target(settings, planes, seen_from, flows.velocities(), None, staging, emphasis)
    if staging and settings.has_backdrop:
        return [_over_backdrop(plain, staging)]
    if not views.revision or len(planes) < camera.LEAST_FRAMES:
        return [plain]
    path = camera.measure_path(flows, *planes.shape[2:])
    shake = camera.shake_of(path, planes[len(planes) // 2, 0], _lam_of(views, options, job))
    return [_with_path(plain, path), plain] if shake > camera.LEAST_SHAKE else [plain]


def _lam_of(views: Views, options: Options, job: Job) -> float:
    if options.budget is None or views.staging:
        return options.lam
    return len(views.pixels) * lam_for(views.pixels[len(views.pixels) // 2], options.budget, job)
