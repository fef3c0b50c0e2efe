"""A codec that stores pictures as a Steered Mixture-of-Experts."""

from pysmoe.api import Info, decode, encode, info
from pysmoe.errors import DecodeError

__all__ = ["DecodeError", "Info", "decode", "encode", "info"]
