"""A codec that stores pictures as a Steered Mixture-of-Experts."""

from pysmoe import moved_modules
from pysmoe.api.colour_model import ColourModel
from pysmoe.api.decoding import decode, load
from pysmoe.api.encoding import encode
from pysmoe.api.info import Info, info
from pysmoe.api.model import Model
from pysmoe.api.sequences import encode_light_field, encode_video
from pysmoe.errors import DecodeError
from pysmoe.mixture.descriptors import Edges
from pysmoe.mixture.kernels import Kernels
from pysmoe.mixture.regression import MixtureRegression

__all__ = [
    "ColourModel",
    "DecodeError",
    "Edges",
    "Info",
    "Kernels",
    "MixtureRegression",
    "Model",
    "decode",
    "encode",
    "encode_light_field",
    "encode_video",
    "info",
    "load",
]

moved_modules.register_old_names()
