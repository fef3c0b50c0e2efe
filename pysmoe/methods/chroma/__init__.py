"""JPEG luma, with colour predicted from position and luma (Verhack et al. 2017)."""

from pysmoe.methods.chroma.encoder import Encoder as fitter
from pysmoe.methods.chroma.stream import read

REVISION = 0

__all__ = ["REVISION", "fitter", "read"]
