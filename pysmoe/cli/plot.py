"""A sheet of what a model says of its picture. It needs matplotlib."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pysmoe.api.model import At, Model, render_each
from pysmoe.errors import import_extra
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.units import DataRange
from pysmoe.pillow.from_array import to_depth

COLUMNS, PANEL_INCHES, HISTOGRAM_CELL = 3, 5, 4
EPIPOLAR_STEPS = 4  # between one view and the next
LEAST_STROKE = 1.5  # half its length, in pixels
HALF_SHOWN_STRENGTH = 3  # the stroke of a kernel with this strength is half opaque
GREY = {"cmap": "gray", "vmin": 0, "vmax": 255}
STRENGTH = {"cmap": "magma"}, "grey levels per pixel"


class Panel(NamedTuple):
    """`style` is for `imshow`. A map with a `unit` gets a colour bar."""

    title: str
    values: Array
    style: dict[str, Any]
    unit: str | None = None


def _module(name: str) -> Any:
    return import_extra(f"matplotlib.{name}", "plot", "inspect")


def _shown(pixels: Array, data_range: DataRange | None = None) -> Array:
    planes = np.atleast_3d(to_depth(pixels, np.uint8, data_range))
    return planes[..., 0] if planes.shape[2] < 3 else planes


def _as_hue_and_value(turns: Array, strength: Array) -> Array:
    """Direction as hue, and strength as brightness."""
    value = np.minimum(strength / max(np.percentile(strength, 99), 1e-6), 1)
    return np.asarray(_module("colors").hsv_to_rgb(np.dstack([turns % 1, value * 0 + 1, value])))


def _descriptor_panels(model: Model, at: At) -> Iterator[Panel]:
    colours = np.random.default_rng(0).uniform(0.2, 1, (len(model.kernels) + 1, 3))
    yield Panel("segmentation", colours[model.segmentation(at)], {})
    (dx, dy), edges = np.moveaxis(model.flow(at), -1, 0), model.edges(at)
    yield Panel(
        "intensity flow", _as_hue_and_value(np.arctan2(dy, dx) / (2 * np.pi), np.hypot(dx, dy)), {}
    )
    yield Panel("edge strength", edges.strength, *STRENGTH)
    yield Panel(
        "edge orientation", _as_hue_and_value(edges.orientation / np.pi, edges.strength), {}
    )


def _block_panels(kernels: Kernels, blocks: Array, labels: Array) -> Iterator[Panel]:
    luma = np.isfinite(kernels.values[:, 0])
    _, owners, counts = np.unique(blocks[luma], axis=0, return_inverse=True, return_counts=True)
    yield Panel("block size", blocks[labels, 2], {"vmin": 1}, "pixels")
    gaussian = 255 * (kernels.kinds[labels] == "gaussian")
    yield Panel("Gaussian (white) or Epanechnikov (black)", gaussian, GREY)
    yield Panel("kernels in the block", counts[owners.ravel()][labels], {"vmin": 1}, "kernels")


def _light_field_panels(model: Model, at: tuple[float, float]) -> Iterator[Panel]:
    yield Panel("disparity", model.disparity(at), {"cmap": "turbo"}, "pixels per view step")
    (rows, columns), width, height = model.info.shape[:2], model.info.width, model.info.height
    row, column = at
    across, down = (np.linspace(0, n - 1, EPIPOLAR_STEPS * (n - 1) + 1) for n in (columns, rows))
    x, y, style = width // 2, height // 2, GREY | {"aspect": "auto"}
    lines = [model.view(row, c, region=(0, y, width, y + 1))[0] for c in across]
    yield Panel(f"epipolar image at y = {y}", _shown(np.array(lines)), style)
    lines = [model.view(r, column, region=(x, 0, x + 1, height))[:, 0] for r in down]
    yield Panel(f"epipolar image at x = {x}", _shown(np.array(lines).swapaxes(0, 1)), style)


def draw_ellipses(axes: Any, kernels: Kernels, shown: Array) -> None:
    """Draw each window at one standard deviation, as it is within one view or frame."""
    whole = kernels.covariances[shown]
    cross, others = whole[:, :2, 2:], whole[:, 2:, 2:]
    variances, vectors = np.linalg.eigh(
        whole[:, :2, :2] - cross @ np.linalg.inv(others) @ cross.swapaxes(1, 2)
    )
    minor, major = 2 * np.sqrt(variances.clip(0)).T
    angles = np.degrees(np.arctan2(vectors[:, 1, 1], vectors[:, 0, 1]))
    place = {"offsets": kernels.centres[shown, :2] - 0.5, "offset_transform": axes.transData}
    style = {"units": "xy", "facecolors": "none", "edgecolors": "yellow", "linewidths": 0.4}
    ellipses = _module("collections").EllipseCollection(major, minor, angles, **place, **style)
    axes.add_collection(ellipses, autolim=False)


def _draw_strokes(axes: Any, kernels: Kernels, shown: Array) -> None:
    """Draw a stroke along each kernel's orientation. A stronger kernel's is more opaque."""
    turns, strengths = kernels.orientations[shown], kernels.strengths[shown]
    reaches = np.maximum(np.linalg.det(kernels.covariances[shown, :2, :2]) ** 0.25, LEAST_STROKE)
    halves = reaches[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    middles = kernels.centres[shown, :2] - 0.5
    colours = np.tile([1.0, 1, 0, 0], (len(shown), 1))
    colours[:, 3] = strengths / (strengths + HALF_SHOWN_STRENGTH)
    lines = np.stack([middles - halves, middles + halves], axis=1)
    strokes = _module("collections").LineCollection(lines, colors=colours, linewidths=0.6)
    axes.add_collection(strokes, autolim=False)


def _draw_histogram(axes: Any, histogram: Array) -> None:
    degrees = np.linspace(0, 180, len(histogram), endpoint=False)
    axes.bar(degrees, histogram, 0.8 * degrees[1])
    axes.set(title="kernels by orientation", xlabel="degrees", xticks=range(0, 180, 45))


def draw_model(model: Model, at: At) -> Array:
    """The sheet, as RGB."""
    figures, kernels, labels = _module("figure"), model.kernels, model.segmentation(at)
    if at is None and model.info.kind != "image":
        middle = (model.info.shape[0] - 1) / 2, (model.info.shape[1] - 1) / 2
        at = 0 if model.info.kind == "video" else middle
    picture = _shown(next(render_each(model, at)), model.info.data_range)
    panels = [
        Panel(model.info.method, picture, GREY),
        Panel(f"{len(kernels)} kernels", picture // 2, GREY),
        Panel("kernel orientation", picture // 2, GREY),
        Panel("kernel strength", np.append(kernels.strengths, 0)[labels], *STRENGTH),
    ]
    panels += _descriptor_panels(model, at)
    if kernels.blocks is not None:
        panels += _block_panels(kernels, kernels.blocks, labels)
    if isinstance(at, tuple):
        panels += _light_field_panels(model, at)

    rows = (len(panels) + 1) // COLUMNS  # the histogram takes one more cell
    shape = np.clip(model.info.height / model.info.width, 0.3, 2)
    figure = figures.Figure(
        (COLUMNS * PANEL_INCHES, rows * PANEL_INCHES * shape), layout="constrained"
    )
    cells = figure.subplots(rows, COLUMNS).ravel().tolist()
    _draw_histogram(cells.pop(HISTOGRAM_CELL), kernels.histogram)
    for axes, panel in zip(cells, panels, strict=True):
        image = axes.imshow(panel.values, interpolation="nearest", **panel.style)
        axes.set(title=panel.title, xticks=[], yticks=[])
        if panel.unit:
            figure.colorbar(image, label=panel.unit, shrink=0.8)
    shown = np.unique(labels[labels >= 0])
    draw_ellipses(cells[1], kernels, shown)
    _draw_strokes(cells[2], kernels, shown)
    canvas = _module("backends.backend_agg").FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]
