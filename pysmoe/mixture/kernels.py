"""A model's kernels as arrays, whichever method wrote them."""

from dataclasses import dataclass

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
        blocks: (K, 3) for method "ams": the left, top and size of each kernel's block.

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

    def __len__(self) -> int:
        return len(self.centres)


AXES = {2: ("x", "y"), 3: ("x", "y", "t"), 4: ("x", "y", "column", "row")}
