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
from pysmoe.methods.sparse.ground import is_faint
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED, blur

# A mosaic is made of so many frames; or of fewer in a short take, or if they have more pixels.
MOST_SAMPLES, LEAST_SAMPLES, FRAMES_PER_SAMPLE, SAMPLED_PIXELS = 16, 5, 2, 1 << 25
JUDGED_AT = 0.05, 0.5, 0.95  # where in a group its frames are compared with the mosaic
LEAST_FRAMES = 4  # of a take that has a backdrop
# These and the two gains below were fitted by training/sparse_clips.py. They turn the estimate's
# sizes into a group's: that of what lasts in it, and that of what changes. The first pair is
# without a backdrop.
ALONE_COSTS, OVER_COSTS, BACKDROP_COST = (1.45, 2.08), (1.48, 1.31), 1.01
# A backdrop must promise to lower the J of what lasts by this factor, at one bit for each pixel. It
# is below 1, since the estimate doesn't know that kernels hide what they replace. It is lower in a
# finer picture, where detail is cheaper than kernels.
LEAST_GAIN, GAIN_PER_FINENESS = 0.77, 0.08
FINENESSES = -2, 1  # that were tried
# The rest were set by judgement.
MOST_LEFT = 0.85  # of that J. A backdrop that leaves more, as an even one does, is of no use.
# Within this of the gain that is needed, the forecast is often wrong.
DOUBT = 0.08
# A backdrop that leaves less than this share is the whole scene, as in a plain pan. Kernels alone
# would have to draw all that the pan uncovers, so it may be far better than it promises.
CLEAN_LEFT, CLEAN_FAVOUR = 0.25, 0.3
BACKDROP_BYTES = 20  # of the smallest


class Expected(NamedTuple):
    backdrop: float  # its bytes, or 0 if it doesn't pay
    groups: Array  # their bytes
    shows: Array  # whether each shows the backdrop

    @property
    def size(self) -> float:
        return self.backdrop + float(self.groups.sum())

    def corrected(self, backdrop: float, number: int, group: float) -> "Expected":
        """The same size, shared as the real sizes of the backdrop and of one group over it say."""
        over = self.groups * self.shows
        found = over * group / over[number]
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

    def left_at(self, lam: float) -> float:
        """The share of the J of what lasts that a backdrop leaves to the kernels."""
        alone = _cost_at(self.scenes, lam)
        if self.left is None or not alone.any():
            return 1
        return float(np.minimum(alone, _cost_at(self.left, lam)).sum() / alone.sum())

    def gain_at(self, lam: float) -> float:
        """The factor by which a backdrop promises to lower that J, its own included."""
        if self.backdrop is None or (left := self.left_at(lam)) >= MOST_LEFT:
            return 0
        own = _cost_at(BACKDROP_BYTES + self.backdrop, lam) / _cost_at(self.scenes, lam).sum()
        return float(1 / (left + own))

    def fineness_at(self, lam: float) -> float:
        """log2 of a scene's bits for each pixel."""
        return float(np.log2(8 * action.size_at(self.scenes, lam).mean() / self.pixels))

    def _margin_at(self, lam: float) -> float:
        """How much more a backdrop promises than it needs to."""
        fineness = float(np.clip(self.fineness_at(lam), *FINENESSES))
        margin = self.gain_at(lam) - (LEAST_GAIN - GAIN_PER_FINENESS * fineness)
        return margin + CLEAN_FAVOUR * (len(self.scenes) > 1 and self.left_at(lam) < CLEAN_LEFT)

    def is_in_doubt(self, lam: float) -> bool:
        """Whether a take of one group should be coded both ways."""
        below = CLEAN_FAVOUR if self.left_at(lam) < CLEAN_LEFT else DOUBT
        return len(self.scenes) == 1 and -below < self._margin_at(lam) < DOUBT

    def at(self, lam: float, favour: float = 0) -> Expected:
        """`favour` is added to a backdrop's margin."""
        changes = action.size_at(self.changes, lam)
        alone = np.dot(ALONE_COSTS, [action.size_at(self.scenes, lam), changes])
        pays = self.gain_at(lam) and self._margin_at(lam) + favour > 0
        if self.backdrop is None or self.left is None or not pays:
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
    # The still encoder would take a faint mosaic for an even ground, and flatten it.
    if all(map(is_faint, samples)):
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
