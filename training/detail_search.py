"""Scores for the constants of detail's search, and a fit of its perceptual tune.

    python training/detail_search.py FOLDER... [--effort N] [--looks]

The search's constants are in C, in csrc/detail/search and csrc/encoder/tunes/cell_weights.c. To try
another value, change it and run this script, which prints the mean of log J and the time.
With --looks it prints the mean of the log of the bytes at an equal SSIMULACRA2, and
descends on the tune's ramp and chroma weight, which are in Python.
"""

import argparse
import io
import time
from pathlib import Path

import numpy as np
from common import descend, mean_log_cost, read_pictures
from PIL import Image
from ssimulacra2 import compute_ssimulacra2

import pysmoe
from pysmoe.methods.ams.search import detailed
from pysmoe.picture.arrays import Array

EVERY, LAM, LOOKS_LAM = 4, 100, 60
LOG_SIZE_PER_POINT = 0.042  # how sizes grow with SSIMULACRA2, near that lam


def _as_file(pixels: Array) -> io.BytesIO:
    Image.fromarray(pixels).save(file := io.BytesIO(), "BMP")
    file.seek(0)
    return file


def log_size_for_looks(pictures: list[Array], effort: int) -> float:
    logs = []
    for pixels in pictures:
        data = pysmoe.encode(pixels, LOOKS_LAM, effort=effort, tune="perceptual")
        points = compute_ssimulacra2(_as_file(pixels), _as_file(pysmoe.decode(data)))
        logs.append(np.log(len(data)) - LOG_SIZE_PER_POINT * points)
    return float(np.mean(logs))


def fit_tune(pictures: list[Array], effort: int) -> None:
    start = detailed.TUNES["perceptual"]

    def cost(values: dict[str, float]) -> float:
        ramp, weight = int(np.clip(values["ramp"], 0, 3)), 2 ** values["log_chroma_weight"]
        detailed.TUNES["perceptual"] = start._replace(ramp=ramp, chroma_weight=weight)
        return log_size_for_looks(pictures, effort)

    values = {"ramp": start.ramp, "log_chroma_weight": float(np.log2(start.chroma_weight))}
    descend(cost, values, {"ramp": 1, "log_chroma_weight": 0.5})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--effort", type=int, default=5)
    parser.add_argument("--looks", action="store_true")
    args = parser.parse_args()
    pictures = [picture for folder in args.folders for picture in read_pictures(folder)][::EVERY]
    if args.looks:
        fit_tune(pictures, args.effort)
        return
    start = time.process_time()
    cost = mean_log_cost(
        lambda pixels, lam: pysmoe.encode(pixels, lam, effort=args.effort),
        [(pixels, LAM) for pixels in pictures],
    )
    print(f"mean log J {cost:.4f}, in {time.process_time() - start:.1f} s")


if __name__ == "__main__":
    main()
