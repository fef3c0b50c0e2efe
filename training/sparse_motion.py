"""Fit the constants for sparse light fields and video, on scenes made of a folder's pictures.

python training/sparse_motion.py FOLDER

It fits the matching of views and two constants of the camera's path, and compares four values of
DEPTH_GAIN. sparse_search.py compares values in C, with `--kind clip` or `--kind handheld`.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import scenes
from common import descend_constants, mean_log_cost, read_pictures

import pysmoe
from pysmoe._core.job import Job
from pysmoe.methods.sparse import camera, target
from pysmoe.picture.arrays import Array
from pysmoe.picture.matching import costs, measure_disparity, smoothing

FIELD_LAM = 49 * 100


def fit_matching(fields: list[tuple[Array, Array]]) -> None:
    def log_error() -> float:
        errors = [
            abs(measure_disparity(views, np.ones(views.shape[:2], bool), Job(1)).disparity - truth)
            for views, truth in fields
        ]
        return float(np.log(np.mean(errors, axis=(1, 2))).mean())

    prices = ["SLANT_PRICE", "FLOOR_PRICE", "JUMP_PRICE", "EDGE_SHARE", "SECOND_AXIS_WEIGHT"]
    mismatch = ["COLOUR_WEIGHT", "COLOUR_CAP", "DETAIL_CAP", "DETAIL_CONTRAST", "ALL_VIEWS_SHARE"]
    descend_constants(
        log_error, {smoothing: [*prices, "EDGE_CONTRAST", "VOTE_CONTRAST"], costs: mismatch}
    )


def fit_camera(pictures: list[Array]) -> None:
    """The cameras range from a tripod, over a smooth pan, to a shaking hand."""
    moves = (0, 0, 0), (0.1, 0, 0), (0.4, 0, 0), (2, 0, 0), (0, 1, 0), (0.1, 3, 0), (0.3, 0, 0.7)
    clips = [
        scenes.handheld(scenes.clip(pictures[5 * i : 5 * i + 2], i, 24, 0.4, 0), i, *move)
        for i, move in enumerate(moves)
    ]
    cases = [(clip, lam) for clip in clips for lam in (2500, 20000)]
    cost = partial(mean_log_cost, partial(pysmoe.encode_video, effort=1), cases)
    descend_constants(cost, {camera: ["LEAST_SHAKE", "MISS_FACTOR"]})


def main(folder: Path) -> None:
    pictures = read_pictures(folder)
    fields = scenes.light_fields(pictures)
    fit_matching(fields)
    fit_camera(pictures)

    # A trade with no optimum: J against the truth of the disparity.
    encode = partial(pysmoe.encode_light_field, effort=2)
    for target.DEPTH_GAIN in 0.01, 0.3, 0.5, 0.8:
        streams = [(encode(views, FIELD_LAM), truth) for views, truth in fields]
        error = np.mean([abs(pysmoe.load(data).disparity() - true) for data, true in streams])
        cost = mean_log_cost(encode, [(views, FIELD_LAM) for views, _ in fields])
        print(f"DEPTH_GAIN {target.DEPTH_GAIN}: log J {cost:.4f}, {error:.3f} pixels")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
