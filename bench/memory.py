"""The heap that libsmoe needs for a photograph, at a few sizes.

    python bench/memory.py build/c/csrc/tools [PHOTOGRAPH...]

A figure is the least --max-memory with which smoe-encode or smoe-decode succeeds, to within 3%. "In
full" is the least with which the file is the one that no limit gives. For any photographs that are
named, it also tells what a small board's limit costs them.
"""

import bisect
import io
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from looks import ssimulacra2
from PIL import Image, ImageOps
from skimage.data import astronaut

import pysmoe
from pysmoe.picture.metrics import psnr

CASES = (
    (64, 48, "L", 200),
    (160, 120, "RGB", 500),
    (320, 240, "RGB", 1000),
    (320, 240, "RGB", 2000),
    (640, 480, "RGB", 5000),
    (1024, 768, "RGB", 10_000),
)
LIMITS = np.geomspace(1e5, 1e8, 255).astype(int)
BOARD_SIZE, BOARD_BYTES, BOARD_MEMORY = (320, 240), 1000, 3_500_000

Run = Callable[[int], bytes | None]


def runner(command: list[str | Path], data: bytes) -> Run:
    """For a limit, what the tool writes; or None if that is too little."""

    @cache
    def run(limit: int) -> bytes | None:
        limited = [*command, "-", "-", "--max-memory", str(limit)]
        done = subprocess.run(limited, input=data, capture_output=True)
        if done.returncode and b"memory" not in done.stderr:
            raise RuntimeError(done.stderr.decode())
        return None if done.returncode else done.stdout

    return run


def encoder(tools: Path, picture: Image.Image, size: int) -> Run:
    picture.save(netpbm := io.BytesIO(), "PPM")
    return runner([tools / "smoe-encode", "--bytes", str(size)], netpbm.getvalue())


def least_memory(run: Run, wanted: bytes | None = None) -> int:
    def succeeds(limit: int) -> bool:
        return run(limit) == wanted if wanted else run(limit) is not None

    return LIMITS[bisect.bisect_left(LIMITS, True, key=succeeds)]


def decoding_memory(tools: Path, file: bytes) -> int:
    return least_memory(runner([tools / "smoe-decode"], file))


def print_table(tools: Path) -> None:
    print(
        "| pixels | bytes | encode | decode | encode in full | decode that | dB lost by the least |"
    )
    print("| --- " * 7 + "|")
    for width, height, mode, size in CASES:
        picture = ImageOps.fit(Image.fromarray(astronaut()), (width, height)).convert(mode)
        run = encoder(tools, picture, size)
        cells = [f"{width} \N{MULTIPLICATION SIGN} {height}{' grey' * (mode == 'L')}", f"{size:,}"]
        scores = []
        for limit in least_memory(run), least_memory(run, run(LIMITS[-1])):
            cells += [f"{limit / 1e6:.1f}", f"{decoding_memory(tools, run(limit)) / 1e6:.2f}"]
            scores.append(psnr(np.asarray(picture), pysmoe.decode(run(limit))))
        print("|", " | ".join([*cells, f"{scores[1] - scores[0]:.1f}"]), "|", flush=True)


def print_cost_on_a_board(tools: Path, paths: list[str]) -> None:
    rows = []
    for path in paths:
        with Image.open(path) as opened:
            picture = ImageOps.fit(opened.convert("RGB"), BOARD_SIZE)
        run, original = encoder(tools, picture, BOARD_BYTES), np.asarray(picture)
        for file in run(LIMITS[-1]), run(BOARD_MEMORY):
            decoded = pysmoe.decode(file)
            scores = psnr(original, decoded), ssimulacra2(original, decoded)
            rows.append([*scores, decoding_memory(tools, file) / 1e6])
    for name, own in ("no limit", rows[::2]), (f"{BOARD_MEMORY:,} bytes", rows[1::2]):
        decibels, looks, memory = np.transpose(own)
        print(
            f"With {name}: {decibels.mean():.2f} dB, SSIMULACRA2 {looks.mean():.1f}. Decoding "
            f"takes {np.median(memory):.2f} MB in the median, and {memory.max():.2f} at most."
        )


if __name__ == "__main__":
    print_table(Path(sys.argv[1]))
    if sys.argv[2:]:
        print_cost_on_a_board(Path(sys.argv[1]), sys.argv[2:])
