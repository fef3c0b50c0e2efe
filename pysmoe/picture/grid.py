"""Where a model is evaluated. Coordinates count pixel edges: pixel i has its centre at i + 0.5."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from pysmoe.picture.arrays import Array


class Axis(NamedTuple):
    samples: int
    start: float = 0
    step: float = 1

    @property
    def end(self) -> float:
        return self.start + self.samples * self.step

    def centres(self) -> Array:
        return self.start + (np.arange(self.samples) + 0.5) * self.step


class Grid(NamedTuple):
    x: Axis
    y: Axis

    @classmethod
    def whole(cls, width: int, height: int) -> "Grid":
        return cls(Axis(width), Axis(height))

    @property
    def shape(self) -> tuple[int, int]:
        return self.y.samples, self.x.samples

    @property
    def is_crop(self) -> bool:
        """Whether the samples are the picture's own pixels."""
        return all(axis.step == 1 and axis.start % 1 == 0 for axis in self)

    @property
    def shrinks(self) -> bool:
        """Whether the samples are sparser than the picture's pixels, along either axis."""
        return max(self.x.step, self.y.step) > 1

    def crop(self, planes: Array) -> Array:
        """This grid's part of whole planes (..., H, W), if `is_crop`."""
        x, y = self
        return planes[..., int(y.start) : int(y.end), int(x.start) : int(x.end)]

    def sample(self, plane: Array) -> Array:
        """A plane of pixels on this grid."""
        return self.crop(plane) if self.is_crop else self.resample(plane)

    def halved(self) -> "Grid":
        """The same samples, in the coordinates of a 4:2:0 chroma plane."""
        return Grid(*(Axis(axis.samples, axis.start / 2, axis.step / 2) for axis in self))

    def resample(self, plane: Array) -> Array:
        """A plane (H, W) of pixels at this grid's samples, by a Lanczos filter."""
        x, y = self
        box = (x.start + 1, y.start + 1, x.end + 1, y.end + 1)  # samples may lie on the very edge
        image = Image.fromarray(np.pad(plane.astype(np.float32, copy=False), 1, mode="edge"))
        return np.asarray(image.resize((x.samples, y.samples), Image.Resampling.LANCZOS, box))
