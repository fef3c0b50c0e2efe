"""Fit the constants by which `sparse` foretells whether kernels or detail do better.

    python training/sparse_division.py FOLDER...

Each picture is coded both ways, at a few lams, and the ratio of the two J is taken in each tree.
Least squares then finds it from the measures of csrc/encoder/sparse_detail/division.c, which are
repeated here for whole trees. The pictures' sides are multiples of 64.

Each is also coded both ways at the least effort, as trial.c beside it does. A straight line then
finds the lead of detail from its lead in that quick trial.
"""

import argparse
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from common import read_pictures

import pysmoe
from pysmoe._core.detail import TREE
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.ams.search import choice, detailed
from pysmoe.methods.ams.search.choice import square_sums
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import CENTRED

LAMS = (100, 1600), (400, 6400), (200, 800), (25, 400)  # the pictures take these in turns
EFFORT, SQUARE, PATCH, FLAT_ENERGY, FINE_LAM = 4, 32, 8, 60, 100
USUAL_BOUND, STRONG_BOUND, LEAST_COUNT = 4, 64, 2
LEAST_BITS = 10  # keeps the ratio of two empty trees tame
GREATEST_LEAD = 0.35  # in a drawing the kernels lead by far more, which would only blur the fit
DEFAULT_EFFORT = 5
CLOSE_LEAD = 0.15  # the trial is fitted where the choice is this close, since it settles no other
NAMES = (
    "BASE",
    "BY_DENSITY",
    "BY_STRONG",
    "BY_COLOURED",
    "BY_EVENNESS",
    "BY_STRAIGHTNESS",
    "BY_FINENESS",
)


def costs_of_kernels(pixels: Array, lam: float, effort: int) -> Array:
    """The J of each tree, in bits."""
    data = pysmoe.encode(pixels, lam, method="sparse", effort=effort, detail=False, threads=1)
    model = pysmoe.load(data)
    errors = square_sums(np.square(model.render() - pixels.astype(float)).mean(axis=2), TREE)
    x, y = model.kernels.centres.T
    counts = np.histogram2d(y, x, errors.shape, [(0, side) for side in pixels.shape[:2]])[0]
    return np.asarray(errors / lam + 8 * len(data) * counts / counts.sum())


def costs_of_detail(pixels: Array, lam: float, effort: int) -> tuple[Array, int]:
    """The J of each tree, and the size of all, in bits. Detail's effort is as in detail.c."""
    job, options = Job(), Options(lam, effort + (effort < DEFAULT_EFFORT), "psnr", 0)
    costs = np.zeros(choice.tree_grid(pixels), np.float32)
    kernels = detailed.kernels_for(pixels, lam, options, job)
    wish = detailed.wish_for(kernels, lam, lam, options)
    payload = detailed.encode(pixels, kernels, wish, job, tree_costs=costs)
    return costs * choice.cost_of(payload, pixels, lam, job) / costs.sum(), 8 * len(payload)


def haar_squares(plane: Array) -> list[Array]:
    """For each scale from the finest: the squares of its three kinds of coefficient."""
    scales = []
    for _ in range(TREE.bit_length() - 1):
        a, b, c, d = (plane[y::2, x::2] / 2 for y in range(2) for x in range(2))
        scales.append(np.square([a + b - c - d, a - b + c - d, a - b - c + d]))
        plane = a + b + c + d
    return scales


def straightness_of(luma: Array) -> Array:
    """For each square: how far the finest slopes within each patch agree on a direction."""
    a, b, c, d = (luma[y::2, x::2] / 2 for y in range(2) for x in range(2))
    doubled = ((a - b + c - d) + 1j * (a + b - c - d)) ** 2
    x, y, energies = (square_sums(part(doubled), PATCH // 2) for part in (np.real, np.imag, np.abs))
    side = SQUARE // PATCH
    return np.asarray(square_sums(np.hypot(x, y), side) / square_sums(energies + FLAT_ENERGY, side))


def measures_of(pixels: Array, lam: float) -> Array:
    """(rows, columns, measures), in the order of NAMES."""
    planes = [haar_squares(plane) for plane in CENTRED[3].split(pixels)]

    def count(bound: float, first_plane: int = 0) -> Array:
        counts = (
            square_sums((squares / (squares + bound * lam)).sum(axis=0), TREE >> scale + 1)
            for scales in planes[first_plane:]
            for scale, squares in enumerate(scales)
        )
        return np.asarray(sum(counts) + LEAST_COUNT)

    energies = np.asarray(
        sum(square_sums(planes[0][n].sum(axis=0), PATCH >> n + 1) for n in range(3))
    )
    side, raised = SQUARE // PATCH, energies + FLAT_ENERGY
    evenness = np.exp(square_sums(np.log(raised), side) / side**2) / (
        square_sums(raised, side) / side**2
    )
    sizes = square_sums(energies / (energies + 2 * USUAL_BOUND * lam), side) + 1e-3
    usual, straightness = count(USUAL_BOUND), straightness_of(CENTRED[3].split(pixels)[0])
    return np.dstack(
        [
            np.ones_like(usual),
            np.log(usual / TREE**2),
            np.log(count(STRONG_BOUND) / usual),
            count(USUAL_BOUND, first_plane=1) / usual,
            square_sums(evenness * sizes, 2) / square_sums(sizes, 2),
            square_sums(straightness * sizes, 2) / square_sums(sizes, 2),
            np.full_like(usual, max(np.log(FINE_LAM / lam), 0)),
        ]
    )


def rows_of_trees(pixels: Array, lam: float) -> Array:
    """Each tree's measures and lead. They are weighted so that a tree counts by its share of J."""
    kernels = costs_of_kernels(pixels, lam, EFFORT) + LEAST_BITS
    detail = costs_of_detail(pixels, lam, EFFORT)[0] + LEAST_BITS
    leads = np.log(kernels / detail).clip(-GREATEST_LEAD, GREATEST_LEAD)
    rows = np.dstack([measures_of(pixels, lam), leads]) * np.sqrt(detail / detail.sum())[..., None]
    return np.asarray(rows.reshape(-1, len(NAMES) + 1))


def whole_lead(pixels: Array, lam: float, effort: int) -> float:
    """The J that detail saves in the whole picture, as a share of its size."""
    detail, size = costs_of_detail(pixels, lam, effort)
    return float((costs_of_kernels(pixels, lam, effort).sum() - detail.sum()) / size)


def quick_and_full_lead(pixels: Array, lam: float) -> list[float]:
    return [whole_lead(pixels, lam, effort) for effort in (0, DEFAULT_EFFORT)]


def print_weights(rows: Array) -> None:
    weights = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0]
    for name, weight in zip(NAMES, weights, strict=True):
        print(f"#define {name} {weight:.3f}f")


def print_trial(whole_leads: Array) -> None:
    quick, full = whole_leads[np.abs(whole_leads[:, 1]) < CLOSE_LEAD].T
    # The quick lead is the noisier, so it is the one that the line is fitted to.
    even = np.polyfit(full, quick, 1)[1]
    print(f"#define EVEN_QUICK_LEAD {even:.2f}")
    wrong = (whole_leads[:, 0] > even) != (whole_leads[:, 1] > 0)
    print(f"// It errs in {wrong.sum()} of {len(wrong)} cases, by:", whole_leads[wrong, 1].round(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    pictures = [p for folder in parser.parse_args().folders for p in read_pictures(folder)]
    cases = [(p, float(lam)) for n, p in enumerate(pictures) for lam in LAMS[n % len(LAMS)]]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        print_weights(np.concatenate(list(pool.map(lambda case: rows_of_trees(*case), cases))))
        print_trial(np.array(list(pool.map(lambda case: quick_and_full_lead(*case), cases))))


if __name__ == "__main__":
    main()
