"""Adaptive mode selection: blocks of Epanechnikov and Gaussian experts (Liu et al. 2021)."""

from pysmoe.methods.ams.decoder import read
from pysmoe.methods.ams.encoder import encode
from pysmoe.methods.ams.priors import REVISION

__all__ = ["REVISION", "encode", "read"]
