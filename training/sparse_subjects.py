"""How the constants of tune="perceptual" trade faces and lettering against the rest of a picture.

python training/sparse_subjects.py FOLDER... --vary perceptual.c:SKIN_WEIGHT=2.2,3.4

The constants are given as for sparse_search.py. The judges, and the packages that they need, are
those of bench/subjects.py. It prints the faces' distance, the share of letters, and SSIMULACRA2.
"""

import argparse
import pkgutil
import sys
from pathlib import Path

import numpy as np
from common import PACKAGE, read_pictures
from sparse_search import effects
from subject_scenes import subject_scene

import pysmoe
from pysmoe.picture.arrays import Array

sys.path.append(str(PACKAGE.parent / "bench"))

# By their places in pictures.txt.
PHOTOGRAPHS = 1, 2, 3, 6, 8, 11, 12, 14, 15, 17, 18, 19, 20, 22, 23, 25, 26, 29, 36, 37, 41, 42, 44
PORTRAITS = 34, 51, 52, 55
CHARTS = 47, 48, 49
SIZES = 1000, 1000, 3000  # the scenes take these in turns


def cases_of(folders: list[Path], scenes: int) -> list[tuple[Array, int]]:
    pictures = [picture for folder in folders for picture in read_pictures(folder)]
    photographs, portraits = (
        [pictures[n] for n in numbers] for numbers in (PHOTOGRAPHS, PORTRAITS)
    )
    made = [subject_scene(photographs, portraits, seed) for seed in range(scenes)]
    cases = [(scene, SIZES[number % len(SIZES)]) for number, scene in enumerate(made)]
    return cases + [(pictures[number].copy(), min(SIZES)) for number in CHARTS]


def scores(args: argparse.Namespace) -> list[float]:
    judges = [pkgutil.resolve_name(f"subjects:{name}")() for name in ("Faces", "Lettering")]
    ssimulacra2 = pkgutil.resolve_name("looks:ssimulacra2")
    found_scores: list[list[float]] = [[], [], []]
    faces, letters, whole = found_scores
    for picture, size in cases_of(args.folders, args.scenes):
        data = pysmoe.encode(picture, method="sparse", tune="perceptual", max_bytes=size)
        decoded = pysmoe.decode(data)
        whole.append(ssimulacra2(picture, decoded))
        for judge, own in zip(judges, (faces, letters), strict=True):
            if subjects := judge.find(picture):
                own.append(judge.score(subjects, picture, decoded))
    return [float(np.mean(own)) for own in found_scores]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--vary", dest="constants", nargs="+", required=True)
    parser.add_argument("--scenes", type=int, default=120)
    added, means = effects(scores, parser.parse_args())
    for name, found in {"mean": means, **added}.items():
        print(name, *(f"{score:+.3f}" for score in found))
