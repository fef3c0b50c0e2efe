import numpy as np
import pytest
from hypothesis import settings
from skimage.data import astronaut

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def photograph():
    """A face, 96 x 128, read-only."""
    picture = np.ascontiguousarray(astronaut()[20:212:2, 100:356:2])
    picture.flags.writeable = False
    return picture
