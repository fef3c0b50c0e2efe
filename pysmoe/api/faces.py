"""Where a picture's faces are, whichever way up they lie.

The bounds on the detector's confidence were set by eye, from what it finds in the training pictures
and in their quarter turns.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from pysmoe._core.job import Job
from pysmoe.api import face_detector
from pysmoe.api.face_worker import Box

# The detector finds faces of about 10 to 300 pixels, so it also sees the picture at this size.
CLOSE_UP_SIDE = 160
LEAST_FACE = 8  # in pixels
# A find is a box that the detector reports. These are the confidence from which it counts as a
# face, and that from which it counts in full. Most faces are upright in their picture, and turned
# views add false finds, so a face that lies any other way needs more.
UPRIGHT_BOUNDS, TURNED_BOUNDS = (55, 80), (82, 88)
# If the surest find has this confidence, the whole picture is taken to lie as that face does. Other
# faces that lie the same way then count as upright too.
TELLING_CONFIDENCE = 85
# Two finds in one place are one face, unless one is this many times as wide as the other.
DISTINCT_RATIO = 2.5


class Face(NamedTuple):
    """The middle of its features, and its width, in pixels."""

    x: float
    y: float
    width: float
    certainty: float  # from 0 to 1


class _Find(NamedTuple):
    x: float
    y: float
    width: float
    confidence: int
    turns: int  # the quarter turns of the picture, against the clock, that make it upright


def scaled(image: Image.Image, scale: float) -> Image.Image:
    width, height = (max(round(side * scale), 1) for side in image.size)
    return image.resize((width, height), Image.Resampling.BILINEAR, reducing_gap=2)


def _in_the_picture(box: Box, view: Image.Image, turns: int, image: Image.Image) -> _Find:
    """`view` is the image, scaled and then turned."""
    left, top, width, height, confidence = box
    # A face in profile has a narrow box, and the forehead says little.
    x, y = (left + width / 2) / view.width, (top + 0.57 * height) / view.height
    side = max(width, 0.75 * height) * max(image.size) / max(view.size)
    for _ in range(turns):
        x, y = 1 - y, x
    return _Find(x * image.width, y * image.height, side, confidence, turns)


def _find_all_ways(image: Image.Image, job: Job) -> list[_Find]:
    sizes = image, scaled(image, CLOSE_UP_SIDE / max(image.size))
    views = [
        (view.rotate(90 * turns, expand=True), turns)
        for turns in range(4)
        for view in sizes
        if min(view.size) >= 2 * LEAST_FACE
    ]
    found = face_detector.detect([view for view, _ in views], job)
    return [
        _in_the_picture(box, view, turns, image)
        for (view, turns), boxes in zip(views, found, strict=True)
        for box in boxes
    ]


def _are_one(a: Face, b: Face) -> bool:
    narrow, wide = sorted((a.width, b.width))
    return wide < DISTINCT_RATIO * narrow and bool(np.hypot(a.x - b.x, a.y - b.y) <= wide / 2)


def find_faces(image: Image.Image, job: Job) -> list[Face]:
    """Of an RGB image. The most certain come first."""
    finds = sorted(_find_all_ways(image, job), key=lambda find: -find.confidence)
    way_up = finds[0].turns if finds and finds[0].confidence >= TELLING_CONFIDENCE else 0
    candidates = []
    for find in finds:
        bounds = UPRIGHT_BOUNDS if find.turns in (0, way_up) else TURNED_BOUNDS
        certainty = float(np.interp(find.confidence, bounds, (0, 1)))
        if certainty and find.width >= LEAST_FACE:
            candidates.append(Face(find.x, find.y, find.width, certainty))
    faces: list[Face] = []
    for face in sorted(candidates, key=lambda face: -face.certainty):
        if not any(_are_one(face, other) for other in faces):
            faces.append(face)
    return faces
