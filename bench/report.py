"""Rate-distortion tables and plots for a folder of pictures, against the standard codecs.

Writes report.md, points.csv and a plot for each picture. The rivals' points are kept beside them,
and a later run with the same output takes them from there.
"""

import argparse
import csv
import json
import math
import sys
import timeit
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from looks import ssimulacra2
from matplotlib.figure import Figure
from PIL import Image
from rivals import RIVALS, Coded, frontier, size_for

import pysmoe
from pysmoe.cli.peers import PEERS, decode_rgb
from pysmoe.files.images import picture_suffixes
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr, ssim

METRICS, OURS = ("psnr", "ssim", "ssimulacra2"), "pysmoe"
UNIT_QUALITY = 20  # of the AVIF that times are given in


class Point(NamedTuple):
    picture: str
    codec: str
    bytes: int
    bpp: float
    psnr: float
    ssim: float
    ssimulacra2: float
    encode_seconds: float  # a rival's includes its decoding
    encode_units: float = math.nan
    decode_units: float = math.nan


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = timeit.default_timer()
    return work(), timeit.default_timer() - start


def least_seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=5))


def measure(name: str, picture: Array, args: argparse.Namespace) -> Iterator[Point]:
    pixels = picture[..., 0].size

    def point(codec: str, coded: Coded, *times: float) -> Point:
        size, decoded = coded
        looks = ssimulacra2(picture, decoded) if args.looks else math.nan
        quality = psnr(picture, decoded), ssim(picture, decoded), looks
        return Point(name, codec, size, 8 * size / pixels, *quality, *times)

    if args.times:
        avif, encode_unit = timed(partial(PEERS["AVIF"].encode, picture, UNIT_QUALITY))
        decode_unit = least_seconds(partial(decode_rgb, avif))
    encode = partial(
        pysmoe.encode,
        picture,
        method=args.method,
        effort=args.effort,
        tune=args.tune,
        detail=args.detail,
    )
    for rate in args.lam or args.bpp:
        option = {"lam": rate} if args.lam else {"max_bytes": int(rate * pixels / 8)}
        data, seconds = timed(partial(encode, **option))
        units = ()
        if args.times:
            units = seconds / encode_unit, least_seconds(partial(pysmoe.decode, data)) / decode_unit
        yield point(OURS, (len(data), pysmoe.decode(data)), seconds, *units)
    for codec in args.rivals:
        kept = args.output / f"{codec}-{zlib.crc32(picture):08x}{'-looks' * args.looks}.json"
        if not kept.exists():
            try:
                points = [point(codec, *timed(partial(code, picture))) for code in RIVALS[codec]]
            except (OSError, ValueError) as error:
                print(f"{name}: {codec} is left out: {error}", file=sys.stderr)
                continue
            kept.write_text(json.dumps(points))
        yield from (Point(name, *fields[1:]) for fields in json.loads(kept.read_text()))


def curve(points: list[Point], picture: str, codec: str, metric: str) -> list[tuple[float, float]]:
    found = [(p.bytes, getattr(p, metric)) for p in points if p[:2] == (picture, codec)]
    return [(size, quality) for size, quality in found if not math.isnan(quality)]


def geometric_mean(values: list[float]) -> str:
    """With the count of the values, without those that are NaN."""
    logs = np.log([value for value in values if not math.isnan(value)])
    return f"{np.exp(logs.mean()):.3f} ({len(logs)})" if len(logs) else "-"


def tables(points: list[Point]) -> Iterator[str]:
    ours = [p for p in points if p.codec == OURS]
    yield "| our bytes / theirs | at equal PSNR | SSIM | SSIMULACRA2 | their seconds |"
    yield "| --- | --- | --- | --- | --- |"
    for codec in dict.fromkeys(p.codec for p in points if p.codec != OURS):
        cells = []
        for metric in METRICS:
            pairs = [(p, curve(points, p.picture, codec, metric)) for p in ours]
            cells.append([p.bytes / size_for(c, getattr(p, metric)) for p, c in pairs if c])
        cells.append([p.encode_seconds for p in points if p.codec == codec])
        yield f"| {codec} | {' | '.join(map(geometric_mean, cells))} |"
    yield "\n| our time | geometric mean (points) |\n| --- | --- |"
    for label, field in (
        ("encoding, seconds", "encode_seconds"),
        ("encoding / AVIF's", "encode_units"),
        ("decoding / AVIF's", "decode_units"),
    ):
        yield f"| {label} | {geometric_mean([getattr(p, field) for p in ours])} |"


def plot(points: list[Point], picture: str, target: Path) -> None:
    figure = Figure((16, 4.5), layout="constrained")
    for axes, metric in zip(figure.subplots(1, len(METRICS)), METRICS, strict=True):
        for codec in OURS, *RIVALS:
            if found := curve(points, picture, codec, metric):
                axes.semilogx(*frontier(found), "o-" if codec == OURS else ".:", label=codec)
        axes.set(title=picture, xlabel="bytes", ylabel=metric.upper())
        if axes.lines:
            axes.legend()
    figure.savefig(target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path("build/report"))
    parser.add_argument("--method", default="sparse")
    parser.add_argument("--effort", type=int, default=5)
    parser.add_argument("--tune", default="psnr")
    parser.add_argument("--no-detail", dest="detail", action="store_false")
    parser.add_argument("--rivals", nargs="+", choices=RIVALS, default=RIVALS)
    parser.add_argument("--looks", action="store_true", help="also by SSIMULACRA2, which is slow")
    parser.add_argument("--times", action="store_true", help="also our times, over AVIF's")
    rate = parser.add_mutually_exclusive_group()
    rate.add_argument("--bpp", type=float, nargs="+", default=[0.03, 0.06, 0.12])
    rate.add_argument("--lam", type=float, nargs="+")
    args = parser.parse_args()
    paths = sorted(p for p in args.folder.glob("*") if p.suffix.lower() in picture_suffixes())
    if not paths:
        parser.error(f"{args.folder} holds no pictures")

    args.output.mkdir(parents=True, exist_ok=True)
    points: list[Point] = []
    for path in paths:
        print(path.name, file=sys.stderr)
        with Image.open(path) as image:
            points += measure(path.name, np.asarray(image.convert("RGB")), args)
        plot(points, path.name, args.output / f"{path.name}.svg")
    with (args.output / "points.csv").open("w", newline="") as file:
        csv.writer(file).writerows([Point._fields, *points])
    print(text := "\n".join(tables(points)))
    plots = "".join(f"\n![{path.name}](<{path.name}.svg>)\n" for path in paths)
    (args.output / "report.md").write_text(f"{text}\n{plots}")


if __name__ == "__main__":
    main()
