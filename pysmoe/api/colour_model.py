"""The colour model of method "chroma", by itself."""

from typing import Self

from PIL import Image

from pysmoe.api.rendering import pixels_from
from pysmoe.api.source import take_image
from pysmoe.control.options import check_integer, start_job
from pysmoe.methods.chroma import model
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import YCBCR
from pysmoe.picture.grid import Axis, Grid

ITERATIONS = 30


class ColourModel:
    """Learns colour as a function of position and luma from one picture, and colours others.

    The gates follow the luma, so the model still fits later frames of a scene after small motion.

    Args:
        n_kernels: From 1 to 1024.
        threads: By default, the cores that the process may use.

    Raises:
        TypeError: `n_kernels` is no integer.
        ValueError: `n_kernels` is out of range.

    Example:
        >>> red = np.full((16, 16, 3), (200, 40, 40), np.uint8)
        >>> colours = pysmoe.ColourModel(n_kernels=2).fit(red)
        >>> colours.predict(np.full((16, 16), 88, np.uint8))[8, 8].tolist()
        [200, 40, 40]
    """

    def __init__(self, n_kernels: int = 200, *, threads: int | None = None) -> None:
        self._count, self._threads = check_integer("n_kernels", n_kernels, 1, 1024), threads
        self._mixture: Mixture | None = None

    def fit(self, image: Array | Image.Image) -> Self:
        """Learn the colours of a picture.

        Args:
            image: In colour, in any form that `encode` takes.

        Returns:
            This model.

        Raises:
            TypeError: The image has the wrong type or dtype.
            ValueError: The image is grey, or its shape or values are out of range.

        Example:
            >>> red = np.full((16, 16, 3), (200, 40, 40), np.uint8)
            >>> colours = pysmoe.ColourModel(n_kernels=2).fit(red)
        """
        source = take_image(image, keep_metadata=False)
        if (colour := source.colour_of(source.grey_levels())).shape[-1] == 1:
            raise ValueError("image is grey; a colour model is fitted to a picture in colour")
        self._height, self._width = colour.shape[:2]
        planes = YCBCR.split(colour)
        points = model.points_of(planes[0], planes[1:])
        self._mixture = model.fit(
            planes[0], planes[1:], points, self._count, ITERATIONS, start_job(self._threads)
        )
        return self

    def predict(self, luma: Array | Image.Image) -> Array:
        """Colour a grey picture.

        Args:
            luma: A grey array or Pillow image. It may have another size than the fitted picture.

        Returns:
            RGB (H, W, 3), in the dtype of `luma`.

        Raises:
            TypeError: `luma` has the wrong type or dtype.
            ValueError: The model is not fitted, or `luma` is in colour.

        Example:
            >>> red = np.full((16, 16, 3), (200, 40, 40), np.uint8)
            >>> colours = pysmoe.ColourModel(n_kernels=2).fit(red)
            >>> colours.predict(np.full((24, 32), 88, np.uint8)).shape
            (24, 32, 3)
        """
        if self._mixture is None:
            raise ValueError("this ColourModel is not fitted yet: call fit first")
        source, job = take_image(luma, keep_metadata=False), start_job(self._threads)
        height, width, channels = (levels := source.colour_of(source.grey_levels())).shape
        if channels == 3 and (levels != levels[..., :1]).any():
            raise ValueError("luma is in colour; accepted is a grey picture (H, W)")
        grid = Grid(Axis(width, 0, self._width / width), Axis(height, 0, self._height / height))
        planes = model.colourise(self._mixture, levels[..., 0], grid, job)
        return pixels_from(planes, source.layout, job)
