"""Fit the starting weights of the sparse method's probability model.

    python training/sparse_weights.py anneal FOLDER STORE    encodes the pictures, keeps the kernels
    python training/sparse_weights.py fit STORE...           prints a table

With `anneal --layers` and `fit --pairs`, the table is weights_layers.inc: what is added to the
weights before a progressive file's second layer. With `anneal --cameras` and `fit --pairs`, it is
weights_reference.inc, and with `anneal --clips` weights_video.inc. Without, it is weights_0.inc.
The annealer favours what the weights make cheap, so repeat the two steps until the size settles. A
released table must never change: a new one needs a new revision.
"""

import argparse
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from camera_scenes import camera_pair
from clip_scenes import KINDS, long_clip
from common import read_pictures

import pysmoe
from pysmoe import methods
from pysmoe._core import sparse as core
from pysmoe._core.job import Job
from pysmoe.api.reference import for_decoding
from pysmoe.methods.sparse.settings import Settings
from pysmoe.methods.sparse.stream import KernelPicture, Layer, read
from pysmoe.picture.arithmetic import ceil_div
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, groups

LAMS = (100, 300, 700, 1500, 4000)
LAYERED_SIZES, LAYERED_CROP = (900, 1700, 2600, 4000, 6500), np.s_[64:448, 64:448]
CAMERA_SIZES = 250, 400, 600, 1000, 1800
CLIP_LAMS, CLIP_FRAMES = (400, 900, 2000, 4500, 10000), (48, 32, 14)
WEIGHTS_A_LINE = 24
MOST_SKIPPED = 127  # the tables are of int8_t
BATCH = 6
FIRST_STEP, LAST_STEP = 5.0, 0.3  # of Adam, in 32nds of a bit
SHRINKAGE = 0.002  # keeps weights that few streams use near 0
# A table that shifts the weights starts from ones that fit already, so it is held closer to 0.
# Every decoder carries it, and it compresses well once it is rounded to multiples of a grain.
SHIFT_SHRINKAGE, SHIFT_GRAIN = 0.03, 8
VIDEO_GRAIN = 16  # a finer one saves half a percent of a clip, and adds 600 bytes to a decoder


def layers_of(data: bytes, reference: Array | None = None) -> list[Layer]:
    header, payload = container.unpack(data)
    fitted = read(payload, for_decoding(reference, header, Job())[0], Job())
    assert isinstance(fitted, KernelPicture)
    return fitted.layers


def anneal(pictures: list[Array], effort: int, first_turn: int, layered: bool) -> list[list[Layer]]:
    def fit(number: int) -> list[Layer]:
        turn = number + first_turn
        picture = np.rot90(pictures[number], 2 * (turn // 2 % 2))[:, :: 1 - turn % 2 * 2]
        data = pysmoe.encode(
            picture[LAYERED_CROP] if layered else picture,
            LAMS[turn % len(LAMS)],
            max_bytes=LAYERED_SIZES[turn % len(LAYERED_SIZES)] if layered else None,
            method="sparse",
            tune="perceptual" if layered and turn % 3 == 0 else "psnr",
            progressive=layered,
            effort=effort,
            detail=False,
            threads=1,
        )
        return layers_of(data)

    with ThreadPoolExecutor(Job().threads) as pool:
        return list(pool.map(fit, range(len(pictures))))


def anneal_cameras(
    pictures: list[Array], effort: int, first_turn: int
) -> list[tuple[bytes, Array]]:
    """Each stream with its reference, since kernels over one can't be pickled."""

    def fit(seed: int) -> tuple[bytes, Array]:
        reference, picture = (shot.pixels for shot in camera_pair(pictures, seed))
        size = CAMERA_SIZES[seed % len(CAMERA_SIZES)]
        tune = "psnr" if seed % 4 else "perceptual"
        data = pysmoe.encode(
            picture,
            method="sparse",
            effort=effort,
            max_bytes=size,
            tune=tune,
            threads=1,
            detail=False,
            reference=reference,
        )
        return data, reference

    with ThreadPoolExecutor(Job().threads) as pool:
        fitted = pool.map(fit, range(first_turn, first_turn + len(pictures)))
        return [pair for pair in fitted if pysmoe.info(pair[0]).reference]


def anneal_clips(pictures: list[Array], effort: int, first_turn: int) -> list[list[Layer]]:
    """Each group of frames counts as a picture."""

    def fit(seed: int) -> list[list[Layer]]:
        kind = list(KINDS.values())[seed % len(KINDS)]
        clip = long_clip(pictures, kind, seed, CLIP_FRAMES[seed % len(CLIP_FRAMES)])
        data = pysmoe.encode_video(clip, CLIP_LAMS[seed % len(CLIP_LAMS)], effort=effort, threads=1)
        header, payload = container.unpack(data)
        if header.revision < groups.VARIED_REVISION:
            return []
        found = groups.Groups(methods.named("sparse"), payload, header, None)
        fitted = [found.picture(number, Job()) for number in range(len(found))]
        return [picture.layers for picture in fitted if isinstance(picture, KernelPicture)]

    with ThreadPoolExecutor(Job().threads) as pool:
        clips = pool.map(fit, range(first_turn, first_turn + len(pictures)))
        return [layers for clip in clips for layers in clip]


def is_shifted_first(settings: Settings) -> bool:
    return bool(settings.reference) or settings.kind == container.Kind.VIDEO


def adaptation(layers: list[Layer], table: Array) -> tuple[Array, int]:
    """How far coding what the table is for moves the weights, and its bytes."""
    writer, job = core.Writer(), Job(threads=1)
    start = np.rint(table * core.WEIGHT_SCALE).astype(np.int64)
    if is_shifted_first(settings := layers[0].settings):
        start += writer.weights
        # The writer adds the table that it was built with.
        writer.weights[:] = start - (
            core.reference_shift() if settings.reference else core.video_shift()
        )
    elif len(layers) == 1:
        writer.weights[:] = start
    else:
        writer.write(*layers[0], job)
        start += writer.weights
        writer.weights[:] = start - core.layers_shift()
    size = sum(len(writer.write(*layer, job)) for layer in layers[1:] or layers)
    return (writer.weights - start) / core.WEIGHT_SCALE, size


def fit(pictures: list[list[Layer]], epochs: int) -> Array:
    """Move the start towards where the pictures' own learning ends, by Adam."""
    random = np.random.default_rng(0)
    is_shift = len(pictures[0]) > 1 or is_shifted_first(pictures[0][0].settings)
    shrinkage, grain = (SHIFT_SHRINKAGE, SHIFT_GRAIN) if is_shift else (SHRINKAGE, 1)
    grain = VIDEO_GRAIN if pictures[0][0].settings.kind == container.Kind.VIDEO else grain
    table, mean, square = np.zeros((3, len(core.starting_weights())))
    with ThreadPoolExecutor(Job().threads) as pool:
        for step_size in np.geomspace(FIRST_STEP, LAST_STEP, epochs):
            for batch in np.array_split(
                random.permutation(len(pictures)), ceil_div(len(pictures), BATCH)
            ):
                found = pool.map(adaptation, [pictures[i] for i in batch], [table] * BATCH)
                move = np.mean([move for move, _ in found], axis=0) - shrinkage * table
                mean, square = 0.7 * mean + 0.3 * move, 0.95 * square + 0.05 * move**2
                table = table + step_size * mean / (np.sqrt(square) + 0.2)
    return np.asarray((grain * np.rint(table / grain)).clip(-128, 127))


def as_pairs(table: Array) -> Array:
    """For a table of mostly zeros: how many to skip, the next number, and so on."""
    pairs, skipped = [], 0
    for number in table:
        if number or skipped == MOST_SKIPPED:
            pairs += [skipped, number]
            skipped = 0
        else:
            skipped += 1
    return np.array(pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    annealing, fitting = commands.add_parser("anneal"), commands.add_parser("fit")
    annealing.add_argument("folder", type=Path)
    annealing.add_argument("store", type=Path)
    annealing.add_argument("--effort", type=int, default=4)
    annealing.add_argument("--layers", action="store_true")
    annealing.add_argument("--cameras", action="store_true")
    annealing.add_argument("--clips", action="store_true")
    annealing.add_argument("--turn", type=int, default=0, help="varies each picture's rate")
    fitting.add_argument("stores", type=Path, nargs="+")
    fitting.add_argument("--epochs", type=int, default=40)
    fitting.add_argument("--pairs", action="store_true", help="the form of the tables that shift")
    args = parser.parse_args()
    if args.command == "anneal":
        given = read_pictures(args.folder), args.effort, args.turn
        of_scenes = anneal_cameras if args.cameras else anneal_clips if args.clips else None
        fitted = of_scenes(*given) if of_scenes else anneal(*given, args.layers)
        args.store.write_bytes(pickle.dumps(fitted))
        return
    pictures = [picture for store in args.stores for picture in pickle.loads(store.read_bytes())]
    pictures = [layers_of(*found) if isinstance(found, tuple) else found for found in pictures]
    table = fit(pictures, args.epochs)
    without, with_table = (sum(adaptation(p, t)[1] for p in pictures) for t in (0 * table, table))
    print(f"{with_table} bytes, and {without} without the table", file=sys.stderr)
    table = np.trim_zeros(table, "b")
    numbers = as_pairs(table) if args.pairs else table
    print("// Written by training/sparse_weights.py, in the order of weights.h.")
    for first in range(0, len(numbers), WEIGHTS_A_LINE):
        print(*(f"{int(number)}," for number in numbers[first : first + WEIGHTS_A_LINE]), sep="")


if __name__ == "__main__":
    main()
