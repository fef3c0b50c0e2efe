"""A codec that stores pictures as a Steered Mixture-of-Experts.

Start with `encode` and `decode`. The examples assume `import numpy as np` and `import pysmoe`.
"""

from typing import TYPE_CHECKING

from pysmoe import moved_modules
from pysmoe.api.colour_model import ColourModel
from pysmoe.api.decoding import decode, load
from pysmoe.api.encoding import encode
from pysmoe.api.info import Info, info
from pysmoe.api.model import Model
from pysmoe.api.reference import reference_name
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
    "reference_name",
]

moved_modules.register_old_names()

__version__: str

if not TYPE_CHECKING:  # or type checkers would accept any name in this module

    def __getattr__(name: str) -> str:
        """The build copies meson.build's version to the metadata, which is slow to import."""
        if name != "__version__":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib.metadata import version

        return version(__name__)
