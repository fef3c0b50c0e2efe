"""Whether a take's backdrop pays, and how many bytes it and each group would take at one lam."""

from collections.abc import Iterator
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.methods import action
from pysmoe.methods.action import LAMS
from pysmoe.methods.sparse.clips.mosaic import Mosaic, left_by, make_mosaic, pixels_of
from pysmoe.methods.sparse.clips.shots import Take
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, blur

# A mosaic is made of so many frames; or of fewer in a short take, or if they have more pixels.
MOST_SAMPLES, LEAST_SAMPLES, FRAMES_PER_SAMPLE, SAMPLED_PIXELS = 16, 5, 2, 1 << 25
JUDGED_AT = 0.05, 0.5, 0.95  # where in a group its frames are compared with the mosaic
LEAST_FRAMES = 4  # of a take that has a backdrop
# These are from training/sparse_clips.py. They turn the estimate's sizes into a group's: that of
# what lasts in it, and that of what changes. The first pair is without a backdrop.
ALONE_COSTS, OVER_COSTS, BACKDROP_COST = (1.54, 1.77), (1.67, 1.25), 1.02
# A backdrop must promise to lower the J of what lasts by this factor, at one bit for each pixel. It
# is below 1, since the estimate doesn't know that kernels hide what they replace. It is lower in a
# finer picture, where detail is cheaper than kernels.
LEAST_GAIN, GAIN_PER_FINENESS = 0.76, 0.06
FINENESSES = -2, 1  # that were tried
MOST_LEFT = 0.85  # of that J. A backdrop that leaves more, as an even one does, is of no use.
BACKDROP_BYTES = 20  # of the smallest


class Expected(NamedTuple):
    backdrop: float  # its bytes, or 0 if it doesn't pay
    groups: Array  # their bytes
    shows: Array  # whether each shows the backdrop

    @property
    def size(self) -> float:
        return self.backdrop + float(self.groups.sum())

    def corrected(self, backdrop: float, first_group: float) -> "Expected":
        """The same size, shared as these real sizes say. The first group shows the backdrop."""
        over = self.groups * self.shows
        found = over * first_group / over[0]
        factor = (self.backdrop + over.sum()) / (backdrop + found.sum())
        groups = np.where(self.shows, factor * found, self.groups)
        return self._replace(backdrop=factor * backdrop, groups=groups)


class Forecast(NamedTuple):
    """The estimate's sizes for each of LAMS, which is the last axis."""

    scenes: Array  # of each group's middle frame
    changes: Array  # of each group
    pixels: int  # of a frame
    backdrop: Array | None = None
    left: Array | None = None  # of each group's middle frame, over the backdrop

    def gain_at(self, lam: float) -> float:
        """The factor by which a backdrop promises to lower the J of what lasts."""
        if self.backdrop is None or self.left is None:
            return 0
        alone, over = _cost_at(self.scenes, lam), _cost_at(self.left, lam)
        if (left := np.minimum(alone, over).sum()) >= MOST_LEFT * alone.sum():
            return 0
        return float(alone.sum() / (left + _cost_at(BACKDROP_BYTES + self.backdrop, lam)))

    def fineness_at(self, lam: float) -> float:
        """log2 of a scene's bits for each pixel."""
        return float(np.log2(8 * action.size_at(self.scenes, lam).mean() / self.pixels))

    def _pays_at(self, lam: float) -> bool:
        fineness = np.clip(self.fineness_at(lam), *FINENESSES)
        return bool(self.gain_at(lam) > LEAST_GAIN - GAIN_PER_FINENESS * fineness)

    def at(self, lam: float) -> Expected:
        changes = action.size_at(self.changes, lam)
        alone = np.dot(ALONE_COSTS, [action.size_at(self.scenes, lam), changes])
        if self.backdrop is None or self.left is None or not self._pays_at(lam):
            return Expected(0, alone, np.zeros(len(alone), bool))
        over = np.dot(OVER_COSTS, [action.size_at(self.left, lam), changes])
        shows = _cost_at(self.left, lam) < _cost_at(self.scenes, lam)
        backdrop = BACKDROP_BYTES + BACKDROP_COST * float(action.size_at(self.backdrop, lam))
        return Expected(backdrop, np.asarray(np.where(shows, over, alone)), shows)


class Study(NamedTuple):
    forecast: Forecast
    mosaic: Mosaic | None
    sampled: Array  # the numbers of the mosaic's frames


def _cost_at(sizes: Array, lam: float) -> Array:
    """J, but for a factor. It is 0 where lam is, and its slope is the size."""
    middles = np.sqrt(sizes[..., 1:] * sizes[..., :-1])
    return np.asarray(middles @ np.diff(np.minimum(LAMS, lam)))


def _backdrop_sizes(mosaic: Mosaic, frames: int, job: Job) -> Array:
    """Detail that is seldom shown counts as fainter."""
    smooth = np.array([blur(plane, 8) for plane in mosaic.planes])
    faded = smooth + np.sqrt(mosaic.shown) * (mosaic.planes - smooth)
    return action.sizes_of(pixels_of(faded), frames, job)


def study(take: Take, frames: Iterator[Array], job: Job) -> Study:
    """Takes the take's frames from the iterator, and holds one group of them at a time."""
    total, starts = sum(take.lengths), list(accumulate(take.lengths[:-1], initial=0))
    samples, scenes, changes, sampled = [], [], [], np.zeros(0, int)
    for start, length in zip(starts, take.lengths, strict=True):
        group = list(islice(frames, length))
        if not start and take.lasts and total >= LEAST_FRAMES:
            most = min(SAMPLED_PIXELS // group[0][..., 0].size, total // FRAMES_PER_SAMPLE)
            count = np.clip(most, LEAST_SAMPLES, MOST_SAMPLES)
            sampled = np.unique(((np.arange(count) + 0.5) * total / count).astype(int))
        own = sampled[(sampled >= start) & (sampled < start + length)]
        samples += [CENTRED[group[0].shape[-1]].split(group[t - start]) for t in own]
        scenes.append(action.sizes_of(group[length // 2], length, job))
        changes.append(action.sizes_of_change(list(pairwise(group)), job))
    if not samples:
        return Study(
            Forecast(np.array(scenes), np.array(changes), group[0][..., 0].size), None, sampled
        )
    mosaic, left = make_mosaic(samples, take.places[sampled], job), []
    for start, length in zip(starts, take.lengths, strict=True):
        nearest = {int(np.abs(sampled - (start + part * length)).argmin()) for part in JUDGED_AT}
        differences = (pixels_of(left_by(mosaic, n, samples[n])) for n in nearest)
        left.append(np.mean([action.sizes_of(d, length, job) for d in differences], axis=0))
    backdrop = _backdrop_sizes(mosaic, total, job)
    forecast = Forecast(
        np.array(scenes), np.array(changes), samples[0][0].size, backdrop, np.array(left)
    )
    return Study(forecast, mosaic, sampled)
