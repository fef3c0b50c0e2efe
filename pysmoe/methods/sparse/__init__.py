"""One mixture over the whole picture, annealed on its lattice for J = D + lam R.

libsmoe fits its still pictures (csrc/encoder/sparse.c), so this package has no `fitter`.
"""

from pysmoe._core.sparse import NEWEST_REVISION
from pysmoe.methods.sparse.encoder import encode_views
from pysmoe.methods.sparse.stream import read

REVISION = NEWEST_REVISION

__all__ = ["REVISION", "encode_views", "read"]
