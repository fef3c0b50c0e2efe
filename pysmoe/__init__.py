"""A codec that stores pictures as a Steered Mixture-of-Experts."""

from pysmoe.api.decoding import decode
from pysmoe.api.encoding import encode
from pysmoe.api.info import Info, info
from pysmoe.errors import DecodeError

__all__ = ["DecodeError", "Info", "decode", "encode", "info"]
