"""Fit the forecast for a clip's backdrop and its groups, on scenes made of a folder's pictures.

python training/sparse_clips.py FOLDER

It prints the constants of pysmoe/methods/sparse/clips/forecast.py, and one of backdrop.py.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from clip_scenes import KINDS, long_clip
from common import read_pictures, squared_error
from scipy.optimize import least_squares

import pysmoe
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.methods.action import size_at
from pysmoe.methods.sparse.clips import backdrop, forecast, shots
from pysmoe.methods.sparse.clips.mosaic import Mosaic
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, groups

CLIPS, LAMS, FRAMES = 72, (200, 1200, 3000, 500, 7000), (48, 30, 20)
LOSS_WEIGHT = 2  # a clip that gets worse for its backdrop counts so many times


class Trial(NamedTuple):
    """Each row has the estimate's sizes of one part, and last its real size."""

    rows: dict[str, list[tuple[float, ...]]]
    gain: float = 0  # that the forecast promises of a backdrop
    fineness: float = 0
    saving: float = 0  # that it brought: the fall in J, as a share of the bytes
    leads: tuple[float, ...] = ()  # of detail in the backdrop, over quick kernels and the default


def leads_in(mosaic: Mosaic, clip: Array, lam: float) -> tuple[float, ...]:
    frames, height, width, channels = clip.shape
    video, job = container.Header(1, 2, width, height, channels), Job(1)
    options = backdrop.for_one_frame(Options(lam, 5, "psnr", 0), frames)
    detail = backdrop.as_detail(mosaic, video, options, job)
    efforts = (replace(options, effort=effort) for effort in (0, 5))
    return tuple(backdrop.lead_of(detail, mosaic, video, own, job) for own in efforts)


def try_clip(pictures: list[Array], seed: int) -> Trial:
    kind, lam = list(KINDS.values())[seed % len(KINDS)], LAMS[seed % len(LAMS)]
    clip = long_clip(pictures, kind, 1000 + seed, FRAMES[seed % len(FRAMES)])
    takes = shots.find_takes(clip, (clip.shape[2], clip.shape[1]), 32, Job(1))
    rows: dict[str, list[tuple[float, ...]]] = {"alone": [], "over": [], "backdrop": []}
    if len(takes) > 1:
        return Trial(rows)
    found, mosaic, _ = forecast.study(takes[0], iter(clip), Job(1))
    costs, sizes = [], []
    for forecast.LEAST_GAIN in [np.inf, -np.inf] if found.gain_at(lam) else [np.inf]:
        data = pysmoe.encode_video(clip, lam, threads=1)
        costs.append(squared_error(clip, data) / (8 * lam) + len(data))
        sizes.append(len(data))
        header, payload = container.unpack(data)
        for number, group in enumerate(groups.split(payload, header)):
            lasting = found.left if group.backdrop else found.scenes
            assert lasting is not None
            estimates = (float(size_at(part[number], lam)) for part in (lasting, found.changes))
            rows["over" if group.backdrop else "alone"].append((*estimates, len(group.payload)))
            if group.backdrop and found.backdrop is not None and not rows["backdrop"]:
                rows["backdrop"].append((float(size_at(found.backdrop, lam)), len(group.backdrop)))
    saving, leads = (costs[0] - costs[-1]) / sizes[0], leads_in(mosaic, clip, lam) if mosaic else ()
    return Trial(rows, found.gain_at(lam), found.fineness_at(lam), saving, leads)


def fit_factors(rows: Array) -> str:
    def misses(factors: Array) -> Array:
        return np.asarray(np.log(rows[:, :-1] @ factors / rows[:, -1]))

    fitted = least_squares(misses, np.ones(rows.shape[1] - 1), bounds=(0.01, np.inf))
    return f"{fitted.x.round(2)}, which miss by {np.sqrt(np.mean(fitted.fun**2)):.0%}"


def near_best(choices: Array, scores: Array) -> Array:
    """The mean of the choices that come near the best score. A few clips can't tell those apart."""
    return np.asarray(choices[scores >= 0.95 * scores.max()].mean(axis=0))


def fit_threshold(trials: list[Trial]) -> str:
    gains, finenesses, savings = np.transpose([(t.gain, t.fineness, t.saving) for t in trials])
    worth = np.where(savings < 0, LOSS_WEIGHT * savings, savings)

    def taken(least: float, slope: float) -> Array:
        return np.asarray(gains > least - slope * finenesses.clip(*forecast.FINENESSES))

    choices = np.array([*product(np.arange(0.6, 1.1, 0.01), np.arange(0, 0.2, 0.01))])
    best = near_best(choices, np.array([worth @ taken(*choice) for choice in choices]))
    chosen = savings * taken(*best)
    return (
        f"{np.round(best, 2)}, which save {chosen.mean():.1%}, and lose {-chosen.min():.1%} at most"
    )


def fit_lead(leads: Array) -> str:
    quick, real = leads.T
    choices = np.arange(0, 0.8, 0.02)
    return f"{near_best(choices, (quick > choices[:, None]) @ real):.2f}"


def main(folder: Path) -> None:
    with ProcessPoolExecutor(Job().threads) as pool:
        trials = list(pool.map(partial(try_clip, read_pictures(folder)), range(CLIPS)))

    for name, part in (
        ("ALONE_COSTS", "alone"),
        ("OVER_COSTS", "over"),
        ("BACKDROP_COST", "backdrop"),
    ):
        print(name, fit_factors(np.array([row for trial in trials for row in trial.rows[part]])))
    print("LEAST_GAIN, GAIN_PER_FINENESS", fit_threshold(trials))
    print("QUICK_LEAD", fit_lead(np.array([trial.leads for trial in trials if trial.leads])))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
