"""The modules for browsers and Node, and their pages. `make web` builds the WebAssembly."""

import base64
import html
from importlib.resources import files
from string import Template

import pysmoe
from pysmoe.stream import container

MODULES = "smoe", "smoe-encoder", "smoe-radio"
PACKAGE_FILES = [
    *(f"{name}.{kind}" for name in MODULES for kind in ("js", "wasm", "d.ts")),
    "package.json",
]
TRIAL_FILES = [
    *(f"try.{kind}" for kind in ("html", "css", "js")),
    *(f"try-{name}.js" for name in ("pixels", "rivals", "stage", "link")),
    *(f"try-{name}.webp" for name in ("portrait", "camera", "earlier")),
]


def read(name: str) -> bytes:
    return files(__name__).joinpath(name).read_bytes()


def page_for(name: str, stream: bytes) -> str:
    """One page that holds the decoder and the stream."""
    container.unpack(stream)  # for its checksum
    found = pysmoe.info(stream)
    if found.method != "sparse" and not (found.method == "ams" and found.revision):
        raise ValueError(
            "a browser decodes the method 'sparse', and 'ams' from effort 1 and pysmoe 1.1 on, "
            f"but this is revision {found.revision} of {found.method!r}: encode the picture again"
        )
    kind = found.kind.replace("_", " ")
    return Template(read("viewer.html").decode()).substitute(
        name=html.escape(name),
        facts=f"{kind}, {found.width} &times; {found.height}, {len(stream):,} bytes",
        wasm=base64.b64encode(read("smoe.wasm")).decode(),
        stream=base64.b64encode(stream).decode(),
        script=(read("smoe.js") + read("viewer.js")).decode(),
    )
