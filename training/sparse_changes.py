"""How well the perceptual tune finds what has come or gone before a fixed camera.

python training/sparse_changes.py FOLDER changes.c:LEAST_RATIO=1.1,1.6

The constants are given as for sparse_search.py. On the scenes of camera_scenes.py, it prints the
PSNR where something has come, where something has gone, and everywhere else.
"""

import argparse
from pathlib import Path

import numpy as np
from camera_scenes import camera_pair
from common import read_pictures
from sparse_search import effects

import pysmoe
from pysmoe.picture.metrics import psnr


def scores(args: argparse.Namespace) -> list[float]:
    pictures = read_pictures(args.folder)
    found: list[list[float]] = [[], [], []]
    for seed in range(args.scenes):
        (reference, were), (picture, are) = camera_pair(pictures, seed)
        data = pysmoe.encode(
            picture, method="sparse", tune="perceptual", max_bytes=args.bytes, reference=reference
        )
        decoded = pysmoe.decode(data, reference=reference)
        for own, place in zip(found, (are, were & ~are, ~were & ~are), strict=True):
            if place.any():
                own.append(psnr(picture[place], decoded[place]))
    return [float(np.mean(own)) for own in found]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("constants", nargs="+")
    parser.add_argument("--scenes", type=int, default=24)
    parser.add_argument("--bytes", type=int, default=500)
    added, means = effects(scores, parser.parse_args())
    for name, own in {"mean": means, **added}.items():
        print(name, *(f"{score:+.2f}" for score in own))
