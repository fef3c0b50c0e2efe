"""The table of methods. A method is a package that fits `Method`, and knows no other method."""

import importlib
from typing import NamedTuple, cast

from pysmoe.control.options import TUNES
from pysmoe.stream.container import Header, Kind, Tag, needs_upgrade
from pysmoe.stream.payload import Method


class Entry(NamedTuple):
    """What a method can do. Every method gets alpha, any dtype, `max_bytes` and `min_psnr`."""

    number: int  # in the container
    kinds: tuple[Kind, ...] = (Kind.IMAGE,)
    tunes: tuple[str, ...] = ("psnr",)
    takes_importance: bool = False
    writes_layers: bool = False
    has_texture: bool = False
    takes_reference: bool = False
    takes_detail: bool = False  # in its last revision: in a still picture, or a video's backdrop
    # Its tunes and importance work through detail alone, and its effort 0 has none.
    weighs_by_detail: bool = False
    # Either libsmoe's own table has an entry for its still pictures, or the method has a `Fitter`.
    has_fitter: bool = True
    meets_budget: bool = False  # its fitter does, without the encoder's search for a lam
    closes_gaps: bool = False  # its fitter goes on where sizes jump across that search's goal


METHODS = {
    "ams": Entry(
        0,
        tunes=("psnr", "perceptual"),
        takes_importance=True,
        takes_detail=True,
        weighs_by_detail=True,
        closes_gaps=True,
    ),
    "sparse": Entry(
        1,
        tuple(Kind),
        TUNES,
        takes_importance=True,
        writes_layers=True,
        has_texture=True,
        takes_reference=True,
        takes_detail=True,
        has_fitter=False,
    ),
    "gmm": Entry(2, tuple(Kind), meets_budget=True),
    "chroma": Entry(3, meets_budget=True),
    "hybrid": Entry(4),
}


def named(name: str) -> Method:
    return cast(Method, importlib.import_module(f"{__name__}.{name}"))


def name_in(header: Header) -> str:
    for name, entry in METHODS.items():
        if entry.number == header.method and header.kind in entry.kinds:
            textured = entry.has_texture and header.kind == Kind.IMAGE
            if Tag.TEXTURE in header.chunks and not textured:
                raise needs_upgrade(f"texture in {header.kind.phrase} of method {name!r}")
            return name
    raise needs_upgrade(f"method {header.method} for {header.kind.phrase}")


def for_stream(header: Header) -> Method:
    method = named(name := name_in(header))
    lacks_last_revision = METHODS[name].takes_detail and header.kind == Kind.LIGHT_FIELD
    if header.revision > method.REVISION - lacks_last_revision:
        raise needs_upgrade(f"revision {header.revision} of method {name!r}")
    return method
