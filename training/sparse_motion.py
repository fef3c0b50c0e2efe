"""Fit the constants for sparse light fields and video, on scenes made of a folder's pictures.

python training/sparse_motion.py FOLDER
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import scenes
from common import descend_constants, mean_log_cost, read_pictures

import pysmoe
from pysmoe._core.job import Job
from pysmoe.methods.sparse import encoder, guide, target
from pysmoe.picture.colour import double
from pysmoe.stream.payload import Views


def main(folder: Path) -> None:
    pictures = read_pictures(folder)
    fields = [scenes.light_field(pictures[3 * i : 3 * i + 3], i) for i in range(4)]
    clips = [(scenes.clip(pictures[12 + 2 * i : 14 + 2 * i], i), 6000) for i in range(3)]

    def guide_error() -> float:
        errors = []
        for views, truth in fields:
            found = target.sequence_target(
                Views(views, np.ones(views.shape[:2], bool)), 3, Job()
            ).guide
            assert found is not None
            errors.append(np.abs(double(double(found[0, ..., 0])) - truth).mean())
        return float(np.mean(errors))

    matching = ["JUMP_PRICE", "SLANT_PRICE", "MISMATCH_CAP", "FINE_SIGMA", "COARSE_SIGMA"]
    descend_constants(guide_error, {guide: matching})
    video_cost = partial(mean_log_cost, partial(pysmoe.encode_video, effort=1), clips)
    descend_constants(video_cost, {encoder: ["MOTION_TRAVEL"]})

    # A trade with no optimum: bytes against the truth of the disparity.
    encode = partial(pysmoe.encode_light_field, lam=20_000, effort=1)
    for target.DEPTH_GAIN in 0.01, 0.2, 0.4, 0.8:
        streams = [(encode(views), truth) for views, truth in fields]
        error = np.mean([abs(pysmoe.load(data).disparity() - true) for data, true in streams])
        size = sum(len(data) for data, _ in streams)
        print(f"DEPTH_GAIN {target.DEPTH_GAIN}: {size} bytes, {error:.3f} pixels")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
