"""The encoder of the texture layer: what the kernels miss, and a tree that describes it."""

from pysmoe.methods.sparse.texture.encoder import encode_texture, texture_bytes

__all__ = ["encode_texture", "texture_bytes"]
