"""Where the tests find the project's files."""

from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).parents[2]
TESTS = ROOT / "tests"
CONFORMANCE = TESTS / "conformance"
STREAMS = {path.stem: path.read_bytes() for path in sorted(CONFORMANCE.glob("*.smoe"))}
# The streams that are named sparse-reference* need it, and the others ignore it.
REFERENCE_FILE = CONFORMANCE / "reference.ppm"
with Image.open(REFERENCE_FILE) as picture:
    REFERENCE = np.asarray(picture)
# Those that libsmoe decodes too.
PORTABLE = [name for name in STREAMS if name.startswith(("sparse", "ams-layered", "ams-detail"))]
