"""A first look at a clip, by thumbnails: where it is cut, and where one view lasts.

A *take* is a run of groups within a shot, which may share a backdrop.
"""

import math
from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pysmoe._core.job import Job
from pysmoe.methods.groups import even_lengths
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import reduce

# These were set by judgement. In made and real clips, the likeness at a cut was below 0.5 of the
# usual one, with black bars too, and elsewhere above 0.8. With only every third frame kept, it fell
# to 0.59 without a cut.
THUMBNAIL_PIXELS = 96 * 96  # at most
FAINT_CONTRAST = 1.0  # in grey levels: a thumbnail's pattern fades out below this
# Two patterns with less energy than this are alike, unless their frames' mean colours differ by so
# many grey levels.
BLANK, OTHER_COLOUR = 1e-3, 16
# At a cut, two frames are less alike than this part of what is usual in so many frames to one side.
CUT_LIKENESS, CUT_NEIGHBOURS = 0.55, 4
LEAST_USUAL_LIKENESS = 0.4  # below this, every frame is new anyway
FLASH_FRAMES = 3  # if the picture comes back after so many, there was no cut
# A view is lost once the frames are less like its first one than this, for longer than a flash.
LOST_LIKENESS = 0.35
KEY_TRAVEL = 0.2  # in frames' sides: a camera that has gone further compares with a later frame
MOST_TRAVEL = 1.2  # likewise, within a take
MOST_GROUPS = 24  # in a take. Scenes change slowly too.


class Take(NamedTuple):
    lengths: list[int]  # of its groups
    places: Array  # (frames, 2): roughly where each frame's middle lies in the scene, along x and y
    lasts: bool  # whether it shows one view for long enough to try a backdrop


class _Pattern:
    """A thumbnail's detail. Each part has the same contrast, so that light counts for nothing,
    and a logo or a black bar for no more than its area."""

    def __init__(self, frame: Array) -> None:
        from scipy.ndimage import gaussian_filter

        excess = frame[..., 0].size / THUMBNAIL_PIXELS
        halvings = max(math.ceil(math.log2(excess) / 2), 0)
        small = reduce(frame, halvings)
        detail = gaussian_filter(small, (0.7, 0.7, 0)) - gaussian_filter(small, (2, 2, 0))
        energy = gaussian_filter(np.square(detail).mean(axis=2, keepdims=True), (3, 3, 0))
        pattern = detail / np.sqrt(energy + FAINT_CONTRAST**2)
        self.shape, self.side = small.shape[:2], 1 << halvings
        self.spectrum = np.fft.rfft2(pattern, axes=(0, 1))
        self.energy = float(np.square(pattern).mean()) + BLANK
        self.colour = small.mean(axis=(0, 1))

    def compared(self, later: "_Pattern") -> tuple[float, Array]:
        """How alike the two are at best, up to 1, and how far the later one then lies from this."""
        product = (self.spectrum * later.spectrum.conj()).mean(axis=2)
        matches = np.fft.irfft2(product, self.shape) / math.prod(self.shape)
        peak = np.array(np.unravel_index(matches.argmax(), self.shape))
        half = np.array(self.shape) // 2
        offset = (peak + half) % self.shape - half
        has_same_colour = np.abs(self.colour - later.colour).max() < OTHER_COLOUR
        likeness = (matches.max() + BLANK * has_same_colour) / math.sqrt(self.energy * later.energy)
        return float(likeness), self.side * offset[::-1]


class _Survey(NamedTuple):
    """For each frame."""

    likenesses: Array  # (frames, FLASH_FRAMES + 1): to the frame before, the one before that...
    places: Array
    is_new_view: Array


def _survey(frames: Iterable[Array], job: Job) -> _Survey:
    recent: deque[_Pattern] = deque(maxlen=FLASH_FRAMES + 1)
    places: list[Array] = []
    likenesses, is_new_view, lost = [], [], 0
    for frame in frames:
        job.reach(0)
        pattern = _Pattern(frame)
        if not recent:
            key, key_place = pattern, np.zeros(2)
        alike = [earlier.compared(pattern)[0] for earlier in recent]
        likenesses.append(np.pad(alike, (0, FLASH_FRAMES + 1 - len(alike))))
        recent.appendleft(pattern)
        likeness, offset = key.compared(pattern)
        lost = lost + 1 if likeness < LOST_LIKENESS else 0
        places.append(places[-1] if lost else key_place + offset)
        is_new_view.append(False)
        if lost > FLASH_FRAMES:
            is_new_view[-lost], lost, key, key_place = True, 0, pattern, places[-1]
        elif not lost and (np.abs(offset) > KEY_TRAVEL * np.array(frame.shape[1::-1])).any():
            key, key_place = pattern, places[-1]
    return _Survey(np.array(likenesses), np.array(places), np.array(is_new_view))


def _is_cut(likenesses: Array, t: int) -> bool:
    """Whether a shot starts with frame t."""
    to_last = likenesses[:, 0]
    sides = to_last[max(t - CUT_NEIGHBOURS, 1) : t], to_last[t + 1 : t + 1 + CUT_NEIGHBOURS]
    usual = max((float(np.median(side)) for side in sides if side.size), default=1)
    # Every pair of frames that has the cut between them.
    across = max(
        row[ahead:].max() for ahead, row in enumerate(likenesses[t : t + FLASH_FRAMES + 1])
    )
    return bool(usual > LEAST_USUAL_LIKENESS and across < CUT_LIKENESS * usual)


def _views_in(survey: _Survey, start: int, end: int, size: Array) -> list[int]:
    """Where the shot's runs of frames start that one backdrop could cover."""
    starts, low, high = [start], survey.places[start], survey.places[start]
    for t in range(start + 1, end):
        low, high = np.minimum(low, survey.places[t]), np.maximum(high, survey.places[t])
        # A new view that is noticed just after a cut is that cut's.
        is_new = survey.is_new_view[t] and t > start + FLASH_FRAMES
        if is_new or (high - low > MOST_TRAVEL * size).any():
            starts.append(t)
            low = high = survey.places[t]
    return starts


def _takes_in(survey: _Survey, start: int, end: int, size: Array, most: int) -> list[Take]:
    """A shot's groups are even, wherever its views change: a backdrop may not pay after all."""
    lengths = even_lengths(end - start, most)
    firsts = start + np.cumsum([0, *lengths])
    views = _views_in(survey, start, end, size)
    # A group belongs to the view of its middle frame.
    numbers = np.searchsorted(views, (firsts[:-1] + firsts[1:]) // 2, side="right")
    takes = []
    for number in np.unique(numbers):
        members = np.flatnonzero(numbers == number)
        for own in np.array_split(members, math.ceil(len(members) / MOST_GROUPS)):
            places = survey.places[firsts[own[0]] : firsts[own[-1] + 1]]
            takes.append(Take([lengths[n] for n in own], places, len(own) > 1 or len(views) == 1))
    return takes


def find_takes(frames: Iterable[Array], size: tuple[int, int], most: int, job: Job) -> list[Take]:
    """`size` is (width, height). No group is longer than `most` frames."""
    survey = _survey(frames, job)
    count = len(survey.places)
    cuts = [t for t in range(1, count) if _is_cut(survey.likenesses, t)]
    shots = pairwise([0, *cuts, count])
    return [take for shot in shots for take in _takes_in(survey, *shot, np.array(size), most)]
