"""Checks an installed pysmoe with no extras: each method that needs none codes a picture."""

from importlib.resources import files

import numpy as np

import pysmoe
from pysmoe import web
from pysmoe.methods import METHODS
from pysmoe.picture.metrics import psnr

rows, columns = np.indices((48, 64))
picture = np.dstack([4 * rows, 3 * columns, 2 * (rows + columns)]).astype(np.uint8)
assert (files(pysmoe) / "py.typed").is_file()
assert "<canvas" in web.page_for("a", pysmoe.encode(picture, method="sparse", effort=0))
assert all(web.read(name) for name in web.SITE_FILES)
for method in METHODS.keys() - {"hybrid"}:
    quality = psnr(picture, pysmoe.decode(pysmoe.encode(picture, 10, method=method)))
    print(f"{method}: {quality:.1f} dB")
    assert quality > 30
