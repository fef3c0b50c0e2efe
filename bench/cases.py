"""Measure one of the cases in docs/benchmarks.md that a rate-distortion curve doesn't show."""

import argparse
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import sequences
from PIL import Image, ImageOps
from report import UNIT_QUALITY, timed
from rivals import by_pillow, size_for

import pysmoe
from pysmoe.cli.peers import PEERS
from pysmoe.files.video import y4m
from pysmoe.files.video.clip import Clip
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

PLACEHOLDER_BYTES, PLACEHOLDER_WIDTH = 200, 256
LAYERED_BYTES = 2400
SHRINKS = 2, 3, 4, 5, 6, 8, 10, 12, 16


def read(path: Path) -> Array:
    with Image.open(path) as image:
        return np.asarray(ImageOps.exif_transpose(image).convert("RGB"))


def budget(picture: Array, bpp: float) -> int:
    return int(bpp * picture[..., 0].size / 8)


def peak_megabytes(who: int = resource.RUSAGE_SELF) -> int:
    return resource.getrusage(who).ru_maxrss // 1024


def efforts(paths: list[Path]) -> None:
    """Pictures: sparse at 0.06 bpp."""
    for effort in range(10):
        rows = []
        for picture in map(read, paths):
            options = {"method": "sparse", "effort": effort, "max_bytes": budget(picture, 0.06)}
            data, seconds = timed(partial(pysmoe.encode, picture, **options))
            rows.append((psnr(picture, pysmoe.decode(data)), seconds))
        print("effort {}: {:.2f} dB, {:.1f} s".format(effort, *np.mean(rows, axis=0)), flush=True)


def _best_placeholder(name: str, picture: Array) -> float:
    best = 0.0
    for shrink in SHRINKS:
        for quality in range(0, 100, 2):
            size, decoded = by_pillow(name, quality, picture, shrink)
            if size > PLACEHOLDER_BYTES:
                break
            best = max(best, psnr(picture, decoded))
    return best


def placeholders(paths: list[Path]) -> None:
    """Pictures: a tiny file, against the best size and quality of each rival."""
    rows = []
    for whole in map(Image.fromarray, map(read, paths)):
        size = PLACEHOLDER_WIDTH, round(whole.height * PLACEHOLDER_WIDTH / whole.width)
        picture = np.asarray(whole.resize(size, Image.Resampling.LANCZOS))
        data = pysmoe.encode(picture, method="sparse", max_bytes=PLACEHOLDER_BYTES)
        theirs = max(_best_placeholder(name, picture) for name in ("WebP", "AVIF"))
        rows.append((psnr(picture, pysmoe.decode(data)), theirs))
    print("sparse {:.2f} dB, the better of WebP and AVIF {:.2f}".format(*np.mean(rows, axis=0)))


def layers(paths: list[Path]) -> None:
    """Pictures, halved: each layer's end, over the bytes of a plain file of the same PSNR."""
    ratios, times = [], []
    for path in paths:
        picture = np.asarray(Image.fromarray(read(path)).reduce(2))
        encode = partial(pysmoe.encode, picture, method="sparse")
        data, seconds = timed(partial(encode, max_bytes=LAYERED_BYTES, progressive=True))
        ends = pysmoe.info(data).layers
        plain = [timed(partial(encode, max_bytes=size)) for size in (ends[0] * 3 // 4, *ends)]
        curve = [(len(file), psnr(picture, pysmoe.decode(file))) for file, _ in plain]
        qualities = [psnr(picture, pysmoe.decode(data[:end], partial=True)) for end in ends]
        # A layer can beat the plain file of its size by luck, and so pass the curve's end.
        sizes = [size_for(curve, min(quality, curve[-1][1])) for quality in qualities]
        ratios.append(np.divide(ends, sizes))
        times.append(seconds / plain[-1][1])
    print(
        "bytes", np.exp(np.nanmean(np.log(ratios), axis=0)).round(3), f"time {np.mean(times):.2f}"
    )


def large(paths: list[Path]) -> None:
    """Pictures: the time for each pixel of the last one, over that of the others."""
    _, seconds = timed(partial(pysmoe.encode, read(paths[-1]), method="sparse", max_bytes=4000))
    print(f"sparse in 4000 bytes: {seconds:.1f} s, {peak_megabytes()} MB")
    for method, effort in ("ams", 5), ("sparse", 1):  # by their memory, since the peak only rises
        times = []
        for picture in map(read, paths):
            rate = {"max_bytes": budget(picture, 0.05)} if method == "sparse" else {"lam": 800}
            _, seconds = timed(
                partial(pysmoe.encode, picture, method=method, effort=effort, **rate)
            )
            times.append(seconds / picture[..., 0].size)
        ratio = times[-1] / np.mean(times[:-1])
        print(f"{method}: {seconds:.0f} s, {ratio:.2f} of the others', {peak_megabytes()} MB")


def defaults(paths: list[Path]) -> None:
    """A light field with no options, then pictures for the time unit."""
    views = sequences.read(paths[0])
    data, seconds = timed(partial(pysmoe.encode_light_field, views))
    units = [timed(partial(PEERS["AVIF"].encode, read(p), UNIT_QUALITY))[1] for p in paths[1:]]
    ratio = seconds / np.mean(units)
    print(f"{len(data)} bytes, {seconds:.0f} s, {ratio:.1f} AVIF encodes, {peak_megabytes()} MB")


def long_clips(paths: list[Path]) -> None:
    """A clip, played to and fro, from the command line: two lengths, and then in large frames."""
    frames = sequences.read(paths[0])
    to_and_fro = [*frames, *frames[-2:0:-1]]
    for count, scale in (160, 1), (640, 1), (24, 8):  # by their memory, since the peak only rises
        size = scale * frames.shape[2], scale * frames.shape[1]
        images = (Image.fromarray(to_and_fro[t % len(to_and_fro)]) for t in range(count))
        clip = Clip(count, (np.asarray(image.resize(size)) for image in images))
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder, "clip.y4m")).open("wb") as file:
                file.writelines(y4m.write(clip))
            command = [sys.executable, "-m", "pysmoe", "encode", path, "--lam=12800", "--effort=1"]
            _, seconds = timed(partial(subprocess.run, command, check=True, capture_output=True))
        peak = peak_megabytes(resource.RUSAGE_CHILDREN)
        print("{} frames of {} x {}: {:.1f} s, {} MB".format(count, *size, seconds, peak))


def missing_views(paths: list[Path]) -> None:
    """Light fields: every other row and column is left out."""
    for views in map(sequences.read, paths):
        mask = np.zeros(views.shape[:2], bool)
        mask[::2, ::2] = True
        decoded = pysmoe.decode(pysmoe.encode_light_field(views, 800 * mask.sum(), mask=mask))
        given, filled = (psnr(views[part], decoded[part]) for part in (mask, ~mask))
        print(f"given {given:.2f} dB, left out {filled:.2f} dB")


def disparity(paths: list[Path]) -> None:
    """A light field with the central view's true disparity.npy."""
    views, truth = sequences.read(paths[0]), np.load(paths[0] / "disparity.npy")
    for method in "sparse", "gmm":
        for size in 2500, 8000:
            data = pysmoe.encode_light_field(views, method=method, max_bytes=size)
            error = np.abs(pysmoe.load(data).disparity() - truth).mean()
            print(f"{method}, {len(data)} bytes: mean error {error:.2f} px", flush=True)


if __name__ == "__main__":
    functions = efforts, placeholders, layers, large, defaults, long_clips, missing_views, disparity
    parser = argparse.ArgumentParser(description=__doc__)
    cases = parser.add_subparsers(required=True)
    for function in functions:
        case = cases.add_parser(function.__name__.replace("_", "-"), help=function.__doc__)
        case.add_argument("paths", type=Path, nargs="+")
        case.set_defaults(run=function)
    args = parser.parse_args()
    args.run(args.paths)
