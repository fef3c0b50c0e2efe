"""A model's kernels as arrays, whichever method wrote them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pysmoe.mixture import orientation
from pysmoe.picture.arrays import Array


@dataclass(frozen=True)
class Kernels:
    """What `Model.kernels` gives: K kernels over D axes, with experts for C planes. `len` gives K.

    Attributes:
        axes: ("x", "y"), then ("t",) or ("column", "row"). Pixel i has its centre at i + 0.5.
        kinds: (K,) "gaussian", "epanechnikov", or the sparse method's "epanechnikov6".
        centres: (K, D).
        covariances: (K, D, D), of the windows.
        priors: (K,), relative to those of the kernels that share a gate.
        values: (K, C), the experts at the centres; NaN for a plane that a kernel leaves alone.
        slopes: (K, C, D).
        to_rgb: (C, C + 1), the affine map from the planes to RGB or grey, on the 0-255 scale.
        blocks: (K, 3) for method "ams": the left, top and size of each kernel's block. Above
            effort 0, a block's first kernel is its base, whose window is flat over all of it.
        gains: (K, C) in a picture that has a reference. An expert is then its value plus its gain
            times the reference's plane.

    Example:
        >>> kernels = pysmoe.load(pysmoe.encode(np.zeros((24, 32), np.uint8))).kernels
        >>> kernels.axes, kernels.covariances.shape[1:]
        (('x', 'y'), (2, 2))
    """

    axes: tuple[str, ...]
    kinds: Array
    centres: Array
    covariances: Array
    priors: Array
    values: Array
    slopes: Array
    to_rgb: Array
    blocks: Array | None = None
    gains: Array | None = None

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def _tensors(self) -> Array:
        """Each kernel is judged in the first plane that it has a value for."""
        planes, tensors = np.isfinite(self.values).argmax(axis=1), np.zeros_like(self.covariances)
        for plane in np.unique(planes):
            own = planes == plane
            windows = self.centres[own], self.covariances[own]
            experts = self.values[own, plane], self.slopes[own, plane]
            tensors[own] = orientation.structure_tensors(*windows, *experts)
        return tensors

    @property
    def orientations(self) -> Array:
        """The direction of the edge at each kernel, from its slope, its window and its neighbours.

        Returns:
            (K,), in radians from 0 to pi, from the x axis towards y.

        Raises:
            MemoryError: There is no room for the kernels' neighbours.

        Example:
            >>> ramp = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (32, 1))
            >>> kernels = pysmoe.load(pysmoe.encode(ramp)).kernels
            >>> round(float(kernels.orientations[0]), 1)  # lines of equal grey are vertical
            1.6
        """
        return orientation.orientations_of(self._tensors)

    @property
    def strengths(self) -> Array:
        """How strong the edge at each kernel is. Where it is near 0, the orientation is arbitrary.

        Returns:
            (K,), in grey levels per pixel, over the kernel's window and a few pixels more.

        Raises:
            MemoryError: There is no room for the kernels' neighbours.

        Example:
            >>> ramp = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (32, 1))
            >>> round(float(pysmoe.load(pysmoe.encode(ramp)).kernels.strengths[0]))
            8
        """
        return orientation.strengths_of(self._tensors)

    @property
    def histogram(self) -> Array:
        """How the luma's edges lie, as a signature that outlasts rescaling and coding again.

        Returns:
            (16,): entry i is the share of strength times size at the orientation i * pi / 16.
            A flat picture has zeros.

        Raises:
            MemoryError: There is no room for the kernels' neighbours.

        Example:
            >>> ramp = np.tile(np.arange(0, 256, 8, dtype=np.uint8), (32, 1))
            >>> int(pysmoe.load(pysmoe.encode(ramp)).kernels.histogram.argmax())
            8
        """
        return self._histogram.copy()

    @cached_property
    def _histogram(self) -> Array:
        sizes = np.linalg.det(self.covariances[:, :2, :2]) ** 0.25 * np.isfinite(self.values[:, 0])
        return orientation.histogram(self.orientations, self.strengths * sizes)


def with_edges_of(kernels: Kernels, planes: Array) -> Kernels:
    """Kernels whose orientations, strengths and histogram are measured in these planes (C, H, W).

    That is for a picture whose edges are in its detail, and so not in its kernels' parameters.
    """
    measured, tensors = replace(kernels), np.zeros_like(kernels.covariances)
    for number, plane in enumerate(planes):
        cells, own = orientation.cell_tensors(plane), np.isfinite(kernels.values[:, number])
        tensors[own] = orientation.pooled(cells, kernels.centres[own], kernels.covariances[own])
        if number == 0:
            vars(measured)["_histogram"] = orientation.histogram_of(cells.reshape(-1, 2, 2))
    vars(measured)["_tensors"] = tensors
    return measured


AXES = {2: ("x", "y"), 3: ("x", "y", "t"), 4: ("x", "y", "column", "row")}
