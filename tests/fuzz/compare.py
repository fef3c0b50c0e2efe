"""libsmoe and pysmoe agree on each file in a folder: compare.py FOLDER SMOE_DECODE."""

import sys
from collections import Counter
from pathlib import Path

import libsmoe

if __name__ == "__main__":
    outcomes = Counter()
    for path in sorted(Path(sys.argv[1]).iterdir()):
        try:
            outcomes[libsmoe.assert_agrees(sys.argv[2:], path.read_bytes())] += 1
        except AssertionError as error:
            error.add_note(str(path))
            raise
    print(dict(outcomes))
    assert outcomes["decoded"] and outcomes["refused"]
