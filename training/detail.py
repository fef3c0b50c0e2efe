"""Train detail's tables from nothing: its two networks, its priors and its filters.

    python training/detail.py FOLDER... > csrc/detail/format/trained.inc

The search favours what the tables make cheap, so coding and learning take turns. Each round codes
every picture at another lam, and turned another way. A released table must never change: a new one
needs a new revision.
"""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import detail_filters
import detail_networks
import numpy as np
import perceptrons
from common import read_pictures
from perceptrons import Layers

from pysmoe._core import detail as core
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.ams.search import detailed
from pysmoe.picture.arrays import Array
from pysmoe.picture.grid import Grid

LEAST_LAM, GREATEST_LAM = 1.5, 1200.0
# A few crops are coded far more finely, for the large levels of deep pictures.
FINEST_LAM, FINE_SHARE, FINE_CROP = 1e-6, 0.12, np.s_[:128, :128]
PERCEPTUAL_SHARE = 0.25  # are coded with that tune's steps
# From lam 150 up, all of a picture's examples are kept. Finer ones have far more.
ALL_KEPT_LAM, ROOM = 150, 150_000
MODELS, FILTER_SIZE = 299, 2 * (5 * 2 * 8 + 48 * 12)
NUMBERS_A_LINE = 24
HEADING = "// From training/detail.py. These are the numbers of a detail_trained, in order.\n"


@dataclass(frozen=True)
class Tables:
    levels: Layers
    rings: Layers
    priors: Array
    filters: Array

    def array(self) -> Array:
        networks = map(perceptrons.to_table, (self.levels, self.rings))
        return np.concatenate([*networks, self.priors, self.filters]).astype(np.int16)


class Case(NamedTuple):
    pixels: Array
    lam: float
    tune: str


class Lesson(NamedTuple):
    examples: core.Examples
    planes: list[detail_filters.Plane]
    cost: float  # J, in bytes


def cases_from(pictures: list[Array], random: np.random.Generator) -> list[Case]:
    cases = []
    for picture in pictures:
        turned = np.rot90(picture, int(random.integers(4)))[:, :: random.choice([1, -1])]
        lams = LEAST_LAM, GREATEST_LAM
        if random.random() < FINE_SHARE:
            turned, lams = turned[FINE_CROP], (FINEST_LAM, LEAST_LAM)
        lam = float(np.exp(random.uniform(*np.log(lams))))
        tune = "perceptual" if random.random() < PERCEPTUAL_SHARE else "psnr"
        cases.append(Case(np.ascontiguousarray(turned), lam, tune))
    return cases


def code(table: Array, case: Case) -> Lesson:
    pixels, job, options = case.pixels, Job(1), Options(case.lam, 5, case.tune, 0)
    height, width, channels = pixels.shape
    kernels = detailed.kernels_for(pixels, case.lam, options, job)
    examples = core.Examples(pixels.shape, np.clip(case.lam / ALL_KEPT_LAM, 0.03, 1) ** 0.5, ROOM)
    wish = detailed.wish_for(kernels, case.lam, case.lam, options)
    data = detailed.encode(pixels, kernels, wish, job, table=table, examples=examples)
    payload = core.Payload(bytes(data))
    payload.open(width, height, channels, job)
    source = core.Detailed(payload, kernels.picture.source(), table)
    decoded = source.render(Grid.whole(width, height), job)
    original = kernels.picture.space.split(pixels)
    planes = []
    for number in range(channels):
        step = np.float32(2 ** (payload.steps[number > 0] / 8 - 10))
        weight = float(step**2 / case.lam / len(data))  # so that each picture counts alike
        in_steps = decoded[number] / step, original[number] / step
        planes.append(detail_filters.Plane(*in_steps, examples.log_sides[number], weight))
    error = float(np.sum((decoded - original) ** 2))
    return Lesson(examples, planes, len(data) + error / case.lam / 8)


def code_all(tables: Tables, cases: list[Case]) -> list[Lesson]:
    with ThreadPoolExecutor(Job().threads) as pool:
        return list(pool.map(partial(code, tables.array()), cases))


def priors_from(lessons: list[Lesson]) -> Array:
    """A picture with more bits counts for more, but less than in proportion."""
    counts = np.array([lesson.examples.model_counts for lesson in lessons])
    ones, bits = np.sum(counts / np.sqrt(counts[:, 1:] + 1), axis=0)
    return np.asarray(np.round(256 * (ones + 0.5) / (bits + 1)).clip(4, 252))


def learn(tables: Tables, lessons: list[Lesson], steps: int, random: np.random.Generator) -> Tables:
    levels = np.concatenate([lesson.examples.levels for lesson in lessons])
    rings = np.concatenate([lesson.examples.rings for lesson in lessons])
    level_network, level_loss = detail_networks.train(tables.levels, levels, steps, random)
    ring_network, ring_loss = detail_networks.train(tables.rings, rings, steps // 2, random)
    print(
        f"{len(levels)} levels at {level_loss:.4f} bits, {len(rings)} flags at {ring_loss:.4f}",
        file=sys.stderr,
    )
    return Tables(level_network, ring_network, priors_from(lessons), tables.filters)


def with_filters(tables: Tables, cases: list[Case]) -> Tables:
    """The tables have none yet, so the pictures come out unfiltered."""
    lessons = code_all(
        tables, [case for case in cases if case.lam > LEAST_LAM and case.tune == "psnr"]
    )
    luma = [lesson.planes[0] for lesson in lessons]
    chroma = [plane for lesson in lessons for plane in lesson.planes[1:]]
    return replace(
        tables, filters=np.concatenate([detail_filters.fit(luma), detail_filters.fit(chroma)])
    )


def train(pictures: list[Array], rounds: int, steps: int) -> Tables:
    """The pictures' sides are multiples of 4."""
    random = np.random.default_rng(0)
    networks = detail_networks.first_networks(random)
    tables = Tables(*networks, np.full(MODELS, 128), np.zeros(FILTER_SIZE))
    for _ in range(rounds - 1):
        tables = learn(tables, code_all(tables, cases_from(pictures, random)), steps, random)
    # The last round has more examples, and learns for longer.
    tables = learn(tables, code_all(tables, cases_from(3 * pictures, random)), 5 * steps, random)
    tables = with_filters(tables, cases_from(2 * pictures, random))
    # Only now do the filters' own flags mean something.
    return replace(tables, priors=priors_from(code_all(tables, cases_from(pictures, random))))


def as_source(table: Array) -> str:
    lines = np.array_split(table, range(NUMBERS_A_LINE, len(table), NUMBERS_A_LINE))
    numbers = "".join(", ".join(map(str, line)) + ",\n" for line in lines)
    return HEADING + numbers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--steps", type=int, default=8000, help="of learning, in a round")
    args = parser.parse_args()
    pictures = [picture for folder in args.folders for picture in read_pictures(folder)]
    sys.stdout.write(as_source(train(pictures, args.rounds, args.steps).array()))


if __name__ == "__main__":
    main()
