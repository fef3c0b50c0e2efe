"""What every method provides."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from pysmoe._core.drawing import Source
from pysmoe._core.job import Job
from pysmoe.control.options import Options
from pysmoe.mixture.kernels import Kernels
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import ColourSpace, Planes, luma_chroma
from pysmoe.picture.grid import Grid
from pysmoe.stream.container import Header

# Along the leading axes: () in an image, (t,) in a video, (row, column) in a light field.
Position: TypeAlias = tuple[float, ...]


class Picture(Protocol):
    """A decoded payload."""

    @property
    def space(self) -> ColourSpace: ...

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        """The model at the grid's samples, with no filter. Memory should follow the grid's size."""


@dataclass(frozen=True)
class PixelPicture:
    """A picture that is known only at its pixels: luma, and any chroma at the same size."""

    planes: list[Array]

    @property
    def space(self) -> ColourSpace:
        return luma_chroma(len(self.planes))

    def render(self, grid: Grid, job: Job, at: Position = ()) -> Planes:
        values = np.ascontiguousarray([grid.sample(plane) for plane in self.planes], np.float32)
        return Planes(values, self.space)


@runtime_checkable
class Native(Protocol):
    """A picture that the core can draw by itself, without calling `render`."""

    def source(self, at: Position = ()) -> Source: ...


@runtime_checkable
class Textured(Protocol):
    """A picture that may have texture."""

    def without_texture(self) -> Picture: ...


@runtime_checkable
class Reliant(Protocol):
    """A picture that may rest on a reference."""

    def reliance(self) -> Source:
        """The first plane says how much it does so."""


@runtime_checkable
class Described(Protocol):
    """A picture whose kernels cover all of its planes."""

    def describe(self) -> Kernels: ...

    def segment(self, grid: Grid, job: Job, at: Position = ()) -> Array:
        """The kernel (H, W) with the largest luma gate, or -1 for the background."""


@runtime_checkable
class Parallax(Picture, Protocol):
    """A light field."""

    @property
    def rows_upwards(self) -> bool:
        """Whether the rows of views run against the rows of pixels."""

    def disparity(self, grid: Grid, job: Job, at: Position) -> Array:
        """(H, W), in pixels per view step, positive nearer."""


class Staging(NamedTuple):
    """What the encoder of a whole clip has found out about one group of frames."""

    expected_size: float = 0  # at the options' lam, which under a budget is a good first guess
    backdrop: Array | None = None  # its planes, as a decoder draws them
    path: Array | None = None  # (frames, 6) on that backdrop, as in csrc/sparse/format/camera.h
    light: Array | None = None  # (frames, 2) in steps, likewise
    largest_radius: float = 0  # of a kernel over the backdrop
    forgiven: Array | None = None  # (frames, its planes, H, W): the error that kernels are to leave


class Views(NamedTuple):
    """Pixels (..., H, W, C) on the 0-255 scale, and which of the leading entries to fit."""

    pixels: Array
    present: Array = np.array(True)
    revision: int = 0  # that the stream's header has
    staging: Staging | None = None


class SequenceEncoder(Protocol):
    def encode_views(self, views: Views, options: Options, job: Job) -> bytes:
        """The payload of a light field or a group of frames, if the method's entry lists them."""


class Fitter(Protocol):
    """Codes one part of a still picture, as often as the encoder asks.

    If the method's entry says so, it also has `within(budget)`, which gives the smallest payload if
    none fits, and `close_gap(search)`. csrc/encoder/method.h says what they are for.
    """

    revision: int

    def at(self, lam: float) -> bytes:
        """A payload of that revision; or of the next, if it is a `WithDetail`."""


class Reader(Protocol):
    def read(self, payload: bytes, header: Header, job: Job) -> Picture: ...


class Method(SequenceEncoder, Reader, Protocol):
    REVISION: int

    def fitter(self, pixels: Array, options: Options, job: Job) -> Fitter:
        """For pixels (H, W, 1 or 3) on the 0-255 scale. A method that libsmoe fits has none."""
