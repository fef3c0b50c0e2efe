"""How the constants of the `sparse` search change size and time.

python training/sparse_search.py FOLDER schedule.c:COLD_SWEEPS=2,4 visit.c:FORM_BITS=2,3

Each constant gets two values. It is a #define in a file of csrc, which is edited and put back, or a
name in a module of pysmoe, such as methods.sparse.camera.LEAST_SHAKE. All change at once, in a
Hadamard design, so every run counts towards every constant. A change pays if it saves more bytes
than the same time would at the next effort. The pictures are coded at a lam, so the constants that
steer towards a budget or an error have no effect here.
"""

import argparse
import importlib
import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import scenes
from common import PACKAGE, read_pictures, squared_error

import pysmoe
from pysmoe.picture.arrays import Array

KINDS = "still", "progressive", "clip", "handheld", "light_field"
Run = Callable[[argparse.Namespace], list[float]]


def with_value(constant: str, value: float) -> tuple[Path, str]:
    """The file that defines a constant of C, and its text with another value."""
    file, name = constant.split(":")
    paths = list((PACKAGE.parent / "csrc").rglob(file))
    if len(paths) != 1:
        raise ValueError(f"csrc has {len(paths)} files named {file}; a folder tells them apart")
    definition = rf"(#define {name}[ \\\n]+).+?(?= *//|$)"
    edited, count = re.subn(definition, rf"\g<1>({value})", paths[0].read_text(), flags=re.M)
    if count != 1:
        raise ValueError(f"{file} does not define {name}")
    return paths[0], edited


@contextmanager
def defined(constant: str, value: float) -> Iterator[None]:
    path, edited = with_value(constant, value)
    source = path.read_text()
    try:
        path.write_text(edited)
        yield
    finally:
        path.write_text(source)


def home_of(constant: str) -> tuple[ModuleType, str]:
    """The module that has a constant of Python, and its name there."""
    path, _, name = constant.rpartition(".")
    module = importlib.import_module(f"pysmoe.{path}")
    if not hasattr(module, name):
        raise ValueError(f"{path} does not define {name}")
    return module, name


def cost_and_time(args: argparse.Namespace) -> list[float]:
    """J in bytes, the size, and seconds, each summed over the cases."""
    totals, pictures = np.zeros(3), read_pictures(args.folder)
    for number in np.linspace(0, len(pictures) - 1, args.cases, dtype=int):
        pixels, encode = pictures[number], partial(pysmoe.encode, method="sparse", detail=False)
        layers = (2 * pictures)[number : number + 3]
        if args.kind == "progressive":
            encode = partial(encode, progressive=True)
        elif args.kind == "clip":
            pixels, encode = scenes.clip(layers, number), partial(pysmoe.encode_video)
        elif args.kind == "handheld":
            steady = scenes.clip(layers, number, pace=0.4, wall=0)
            pixels, encode = scenes.handheld(steady, number, 1.5), partial(pysmoe.encode_video)
        elif args.kind == "light_field":
            pixels, encode = (
                scenes.light_field(layers, number)[0],
                partial(pysmoe.encode_light_field),
            )
        start = time.process_time()
        data = encode(pixels, args.lam, effort=args.effort, threads=1)
        seconds = time.process_time() - start
        totals += squared_error(pixels, data) / (8 * args.lam) + len(data), len(data), seconds
    return list(totals)


def _run_with(run: Run, args: argparse.Namespace, constants: dict[str, float]) -> list[float]:
    for constant, value in constants.items():
        if ":" not in constant:
            setattr(*home_of(constant), value)
    return run(args)


def run_afresh(run: Run, args: argparse.Namespace, constants: dict[str, float]) -> list[float]:
    """In a new process, which rebuilds an editable install."""
    with ExitStack() as edits:
        for constant, value in constants.items():
            if ":" in constant:
                edits.enter_context(defined(constant, value))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(_run_with, (run, args, constants))


def hadamard_design(factors: int) -> Array:
    """Runs by factors, of 0 and 1."""
    runs = 1 << factors.bit_length()
    return np.array([[(a & b).bit_count() % 2 for b in range(1, factors + 1)] for a in range(runs)])


def effects(run: Run, args: argparse.Namespace) -> tuple[dict[str, Array], Array]:
    """What each constant's second value adds to the results of `run`, and their means."""
    pairs = [constant.partition("=")[::2] for constant in args.constants]
    values = {
        name: [float(w) if "." in w else int(w) for w in two.split(",")] for name, two in pairs
    }
    design = hadamard_design(len(values))
    chosen = [
        {name: values[name][i] for name, i in zip(values, row, strict=True)} for row in design
    ]
    results = np.array([run_afresh(run, args, constants) for constants in chosen])
    added = (2 * design.T - 1) @ results * 2 / len(design)
    return dict(zip(args.constants, added, strict=True)), results.mean(axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("constants", nargs="+")
    parser.add_argument("--kind", choices=KINDS, default="still")
    parser.add_argument("--lam", type=float, default=1200)
    parser.add_argument("--effort", type=int, default=3)
    parser.add_argument("--cases", type=int, default=8)
    args = parser.parse_args()
    added, (_, size, seconds) = effects(cost_and_time, args)
    for constant, (cost, _, more) in added.items():
        print(f"{constant}: {cost / size:+.1%} bytes, {more / seconds:+.0%} time")


if __name__ == "__main__":
    main()
