"""The array type in annotations. Docstrings give shapes and dtypes."""

from typing import TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray  # `help` would spell out all of NDArray[Any]
