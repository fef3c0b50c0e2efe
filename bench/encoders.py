"""The encoder in C, Node and Chromium beside Python, at 384 x 256 and 1,000 bytes, on one thread.

PYTHONPATH=tests/support python bench/encoders.py build/c/csrc/tools/smoe-encode PICTURE...

Times are CPU time. Node's includes starting its worker; Chromium's is not measured. Last, Node's
decoder is timed against Python's, on the default call's files.
"""

import argparse
import contextlib
import json
import math
import resource
import subprocess
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import browsers
import numpy as np
import sites
from PIL import Image

import pysmoe
from pysmoe import cli
from pysmoe.picture.metrics import psnr

BYTES, LONG_SIDE, ROUNDS = 1000, 384, 50
Encoder = Callable[[Image.Image], bytes]


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def encoders(tool: Path, tune: str, tab: browsers.Tab) -> dict[str, Encoder]:
    def python(picture: Image.Image) -> bytes:
        return pysmoe.encode(picture, method="sparse", tune=tune, max_bytes=BYTES, threads=1)

    def c(picture: Image.Image) -> bytes:
        picture.save("picture.ppm")
        flags = f"picture.ppm - --bytes {BYTES} --tune {tune} --threads 1"
        return subprocess.check_output([tool, *flags.split()])

    def script(picture: Image.Image, read: str) -> str:
        Path("pixels").write_bytes(picture.convert("RGBA").tobytes())
        image = (
            f"{{ width: {picture.width}, height: {picture.height}, data: new Uint8Array({read}) }}"
        )
        options = json.dumps({"maxBytes": BYTES, "tune": tune})
        return f"[...await (await import('./smoe-encoder.js')).encode({image}, {options})]"

    fetched = "await (await fetch('pixels', { cache: 'no-store' })).arrayBuffer()"
    return {
        "Python": python,
        "C": c,
        "Node": lambda picture: bytes(sites.in_node(script(picture, "fs.readFileSync('pixels')"))),
        "Chromium": lambda picture: bytes(tab.run(script(picture, fetched))),
    }


def report(pictures: list[Image.Image], ways: dict[str, Encoder]) -> None:
    results = np.zeros((len(pictures), len(ways), 3))
    for row, picture in zip(results, pictures, strict=True):
        for cell, encode in zip(row, ways.values(), strict=True):
            start, data = cpu_seconds(), encode(picture)
            seconds = cpu_seconds() - start
            cell[:] = psnr(np.asarray(picture), pysmoe.decode(data)), seconds, len(data)
    qualities, times, _ = results.mean(axis=0).T
    print(
        "| | PSNR | over Python | most bytes | seconds | over Python |",
        "|" + " --- |" * 6,
        sep="\n",
    )
    for i, name in enumerate(ways):
        seconds = math.nan if name == "Chromium" else times[i]
        print(
            f"| {name} | {qualities[i]:.3f} | {qualities[i] - qualities[0]:+.3f}",
            f"| {results[:, i, 2].max():.0f} | {seconds:.2f} | {seconds / times[0]:.2f} |",
        )


def decoding_ratio(picture: Image.Image) -> float:
    """Node's best time over Python's, on one thread."""
    Path("file").write_bytes(data := pysmoe.encode(picture))
    native = timeit.repeat(partial(pysmoe.decode, data, threads=1), number=1, repeat=ROUNDS)
    milliseconds = sites.in_node(f"""import("./smoe.js").then(async ({{ decode }}) => {{
        const file = fs.readFileSync("file"), times = [];
        while (times.length < {ROUNDS}) {{
          const start = performance.now();
          await decode(file);
          times.push(performance.now() - start);
        }}
        return times;
    }})""")
    return float(min(milliseconds) / 1000 / min(native))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=lambda name: Path(name).resolve(), help="smoe-encode")
    parser.add_argument("pictures", nargs="+", type=Path)
    parser.add_argument("--tune", default="psnr")
    args = parser.parse_args()
    pictures = [Image.open(path).convert("RGB") for path in args.pictures]
    for picture in pictures:
        picture.thumbnail((LONG_SIDE, LONG_SIDE), Image.Resampling.LANCZOS)
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        sites.serve(folder) as site,
        browsers.chromium() as open_tab,
    ):
        cli.main(["web", "."])
        report(pictures, encoders(args.tool, args.tune, open_tab(site.url)))
        print(f"Node decodes in {np.mean([*map(decoding_ratio, pictures)]):.1f} of Python's time")


if __name__ == "__main__":
    main()
