from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import settings
from skimage.data import astronaut

from pysmoe.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def photograph():
    """A face, 96 x 128, read-only."""
    picture = np.ascontiguousarray(astronaut()[20:212:2, 100:356:2])
    picture.flags.writeable = False
    return picture


@pytest.fixture
def cli(capsys):
    """cli("encode a.png") runs the command line in this process."""

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
