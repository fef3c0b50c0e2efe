"""One mixture over the whole picture, annealed on its lattice for J = D + lam R."""

from pysmoe._core.sparse import NEWEST_REVISION as REVISION
from pysmoe.methods.sparse.encoder import encode, encode_views
from pysmoe.methods.sparse.stream import read, read_texture
from pysmoe.methods.sparse.texture import encode_texture, texture_bytes

__all__ = [
    "REVISION",
    "encode",
    "encode_texture",
    "encode_views",
    "read",
    "read_texture",
    "texture_bytes",
]
