"""A Gaussian mixture for each block, and its residual in HEVC (Sun, Zhao and Wang)."""

from pysmoe.methods.hybrid.encoder import Encoder as fitter
from pysmoe.methods.hybrid.picture import read

REVISION = 0

__all__ = ["REVISION", "fitter", "read"]
