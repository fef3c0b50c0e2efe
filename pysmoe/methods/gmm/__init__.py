"""One Gaussian mixture in any dimension, fitted by EM (Verhack et al. 2016 and 2017)."""

from pysmoe.methods.gmm.encoder import encode_views, fitter
from pysmoe.methods.gmm.picture import read

REVISION = 0

__all__ = ["REVISION", "encode_views", "fitter", "read"]
