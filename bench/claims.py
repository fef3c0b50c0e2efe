"""Measure one claim of the papers on a picture, or for `colour-model` on a .y4m clip.

`retrieval` takes a folder of PNG pictures.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from PIL import Image
from rivals import by_pillow, size_for, to_bytes

import pysmoe
from pysmoe.files.video import y4m
from pysmoe.methods.hybrid import hevc
from pysmoe.methods.hybrid.dictionary import HIGHS, LOWS
from pysmoe.methods.hybrid.prediction import Prediction, plane_shapes
from pysmoe.mixture import descriptors
from pysmoe.mixture.orientation import histogram
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import YCBCR, Planes
from pysmoe.picture.metrics import luma, psnr, ssim
from pysmoe.stream import container


def read(path: Path) -> Array:
    with Image.open(path) as image:
        return np.asarray(image)


def gmm(path: Path) -> None:
    picture = read(path)
    for effort in 0, 5:
        budget = int(0.15 * picture.shape[0] * picture.shape[1] / 8)
        data = pysmoe.encode(picture, method="gmm", effort=effort, max_bytes=budget)
        quality = psnr(picture, decoded := pysmoe.decode(data)), ssim(picture, decoded)
        print("effort {}: {} bytes, {:.2f} dB, SSIM {:.3f}".format(effort, len(data), *quality))


def chroma(path: Path) -> None:
    picture = read(path)
    jpegs = (by_pillow("JPEG", quality, picture) for quality in range(1, 16))
    sizes, qualities = np.array([(size, psnr(picture, decoded)) for size, decoded in jpegs]).T
    for bpp in 0.15, 0.2, 0.25:
        budget = int(bpp * picture[..., 0].size / 8)
        streams = [
            pysmoe.encode(picture, method="chroma", effort=e, max_bytes=budget) for e in (0, 5)
        ]
        ours = [psnr(picture, pysmoe.decode(data)) for data in streams]
        theirs = np.interp(budget, sizes, qualities, np.nan)
        print(f"{bpp} bpp: effort 0 {ours[0]:.2f} dB, effort 5 {ours[1]:.2f}, JPEG {theirs:.2f}")


def colour_model(path: Path) -> None:
    frames = list(y4m.read(path).frames)
    model, first = pysmoe.ColourModel().fit(frames[0]), YCBCR.split(frames[0])
    for t, frame in enumerate(frames):
        grey = to_bytes(luma(frame))
        copied = to_bytes(Planes(np.array([grey, *first[1:]]), YCBCR).to_rgb())
        ours, theirs = psnr(frame, model.predict(grey)), psnr(frame, copied)
        print(f"frame {t}: model {ours:.2f} dB, copied chroma {theirs:.2f} dB")


def hybrid(path: Path) -> None:
    grey = to_bytes(luma(read(path)))
    streams = [hevc.encode([grey], qp, "slow") for qp in range(2, 52, 4)]
    plain = [(len(data), psnr(grey, hevc.decode(data, [grey.shape])[0])) for data in streams]
    for lam in 300, 30, 3, 0.3:
        data = pysmoe.encode(grey, lam, method="hybrid")
        quality = psnr(grey, pysmoe.decode(data))
        ratio = len(data) / size_for(plain, quality)
        print(f"lam {lam}: {len(data)} bytes, {quality:.2f} dB; / plain x265 {ratio:.3f}")
    side = container.Reader(container.unpack(data)[1]).sized()
    entries, _, kernels = Prediction.read(side, plane_shapes(*grey.shape, 1))
    entry_bits = np.log2(HIGHS - LOWS + 1).sum()
    saved = ((len(kernels) - len(entries)) * entry_bits - len(kernels) * np.log2(len(entries))) / 8
    print(f"{len(kernels)} kernels, {len(entries)} entries: {len(side)} bytes, {saved:.0f} saved")


def bm3d(path: Path) -> None:
    picture = read(path)
    for effort in 0, 5:
        data, start = pysmoe.encode(picture, effort=effort, detail=False), time.perf_counter()
        filtered, seconds = pysmoe.decode(data, postfilter="bm3d"), time.perf_counter() - start
        gains = (f(picture, filtered) - f(picture, pysmoe.decode(data)) for f in (psnr, ssim))
        print("effort {}: {:+.2f} dB, SSIM {:+.4f}, {:.0f} s".format(effort, *gains, seconds))


def _histogram_of_pixels(model: pysmoe.Model) -> Array:
    down, across = np.gradient(luma(model.render()))
    strength, orientation = descriptors.edges(np.dstack([across, down]), [])
    return histogram(orientation, strength)


def retrieval(folder: Path) -> None:
    """Each picture is coded; its decoded copy is shrunk to 0.6, coded again, and looked up."""
    for method in "ams", "gmm", "sparse":
        pairs = []
        for path in sorted(folder.glob("*.png")):
            options = {"method": method, "effort": 1, "detail": False}
            first = pysmoe.load(pysmoe.encode(read(path), 400, **options))
            copy = Image.fromarray(first.render())
            copy = copy.resize([round(0.6 * side) for side in copy.size], Image.Resampling.LANCZOS)
            models = first, pysmoe.load(pysmoe.encode(copy, 200, **options))
            pairs.append([(m.kernels.histogram, _histogram_of_pixels(m)) for m in models])
        by_source = np.sqrt(pairs).transpose(2, 1, 0, 3)  # roots, for Hellinger's distance
        for source, (originals, copies) in zip(("kernels", "pixels"), by_source, strict=True):
            found = np.sum((copies @ originals.T).argmax(axis=1) == np.arange(len(pairs)))
            print(f"{method}, from {source}: the nearest is right for {found} of {len(pairs)}")


if __name__ == "__main__":
    functions = gmm, chroma, colour_model, hybrid, bm3d, retrieval
    claims = {f.__name__.replace("_", "-"): f for f in functions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claim", choices=claims)
    parser.add_argument("file", type=Path)
    args = parser.parse_args()
    claims[args.claim](args.file)
