"""One mixture over the whole picture, annealed on its lattice for J = D + lam R.

libsmoe fits its still pictures (csrc/encoder/sparse.c), so this package has no `fitter`.
"""

from pysmoe.methods.sparse.encoder import encode_views
from pysmoe.methods.sparse.stream import REVISION, read

__all__ = ["REVISION", "encode_views", "read"]
