"""Adaptive mode selection: blocks of Epanechnikov and Gaussian experts (Liu et al. 2021)."""

from pysmoe.methods.ams.decoder import read
from pysmoe.methods.ams.encoder import fitter

REVISION = 2

__all__ = ["REVISION", "fitter", "read"]
