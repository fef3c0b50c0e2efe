"""Draw the pictures of docs/how-it-works.md.

    python bench/how_it_works.py docs

The photograph is scikit-image's of the astronaut Eileen Collins, by NASA; public domain.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image
from skimage.data import astronaut

import pysmoe
from pysmoe.cli.plot import draw_ellipses
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

PHOTOGRAPH = astronaut()[:256, 96:352]
LAMS = 200_000, 20_000, 2000, 200
COMPARED_BYTES = 600
WEBP_QUALITY = 62


def row_of_three_kernels() -> Figure:
    x = np.linspace(0, 100, 1000)
    centres, widths, peaks = np.array([[15, 55, 72], [14, 14, 3], [1, 1, 3]])[..., None]
    experts = np.array([60, 140, 230])[:, None]
    windows = peaks * np.exp(-(((x - centres) / widths) ** 2) / 2)
    gates = windows / windows.sum(axis=0)
    row = (gates * experts).sum(axis=0)

    figure = Figure((7.5, 6), layout="constrained")
    panels = figure.subplots(4, sharex=True, height_ratios=[3, 3, 4, 1])
    for number, colour in enumerate(("tab:blue", "tab:orange", "tab:green")):
        panels[0].plot(x, windows[number], color=colour)
        panels[1].plot(x, gates[number], color=colour)
        panels[2].axhline(experts[number, 0], color=colour, linestyle="--", linewidth=1)
    panels[2].plot(x, row, color="black")
    panels[2].set(ylim=(0, 255), ylabel="grey level")
    panels[3].imshow([row], "gray", vmin=0, vmax=255, aspect="auto", extent=(0, 100, 0, 1))
    panels[3].set(yticks=[], xlabel="position, in pixels")
    titles = (
        "Three windows",
        "Their gates, which add up to 1",
        "The experts (dashed), and their gated sum",
        "That sum as a row of pixels",
    )
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, loc="left")
    return figure


def show(axes: Axes, pixels: Array, title: str) -> None:
    axes.imshow(pixels)
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def show_decoded(axes: Axes, data: bytes, name: str) -> None:
    decoded = pysmoe.decode(data)
    show(axes, decoded, f"{name}: {len(data):,} bytes, {psnr(PHOTOGRAPH, decoded):.1f} dB")


def show_kernels(axes: Axes, data: bytes) -> None:
    model = pysmoe.load(data)
    show(axes, model.render() // 2, f"{len(model.kernels):,} kernels")
    draw_ellipses(axes, model.kernels, np.arange(len(model.kernels)))


def show_blocks(axes: Axes, data: bytes) -> None:
    """Draw the luma's blocks, and the kernels that lie on their bases."""
    model = pysmoe.load(data)
    kernels = model.kernels
    assert kernels.blocks is not None
    luma = np.flatnonzero(np.isfinite(kernels.values[:, 0]))
    blocks, bases = np.unique(kernels.blocks[luma], axis=0, return_index=True)
    on_bases = np.delete(luma, bases)
    show(axes, model.render() // 2, f"luma: {len(blocks)} blocks, {len(on_bases)} kernels")
    for left, top, side in blocks:
        corner = left - 0.5, top - 0.5
        axes.add_patch(Rectangle(corner, side, side, fill=False, color="cyan", linewidth=0.5))
    draw_ellipses(axes, kernels, on_bases)


def from_few_kernels_to_many() -> Figure:
    figure = Figure((10, 5.4), layout="constrained")
    for lam, (above, below) in zip(LAMS, figure.subplots(2, len(LAMS)).T, strict=True):
        data = pysmoe.encode(PHOTOGRAPH, lam, method="sparse", detail=False)
        show_decoded(above, data, f"lam {lam:,}")
        show_kernels(below, data)
    return figure


def sparse_beside_ams() -> Figure:
    sparse = pysmoe.encode(PHOTOGRAPH, method="sparse", max_bytes=COMPARED_BYTES, detail=False)
    ams = pysmoe.encode(PHOTOGRAPH, method="ams", max_bytes=COMPARED_BYTES, detail=False)
    figure = Figure((10, 2.7), layout="constrained")
    panels = figure.subplots(1, 4)
    show_decoded(panels[0], sparse, "sparse")
    show_kernels(panels[1], sparse)
    show_decoded(panels[2], ams, "ams")
    show_blocks(panels[3], ams)
    return figure


def save(figure: Figure, path: Path) -> None:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(path, quality=WEBP_QUALITY, method=6)
    print(f"wrote {path}: {path.stat().st_size:,} bytes")


def main(folder: Path) -> None:
    save(row_of_three_kernels(), folder / "three-kernels.webp")
    save(from_few_kernels_to_many(), folder / "few-to-many.webp")
    save(sparse_beside_ams(), folder / "sparse-and-ams.webp")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
