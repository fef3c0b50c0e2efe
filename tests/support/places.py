"""Where the tests find the project's files."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTS = ROOT / "tests"
CONFORMANCE = TESTS / "conformance"
STREAMS = {path.stem: path.read_bytes() for path in sorted(CONFORMANCE.glob("*.smoe"))}
# Those that libsmoe decodes too.
PORTABLE = [name for name in STREAMS if name.startswith(("sparse", "ams-layered", "ams-detail"))]
