"""The payload's header: the lattice, the quantiser and the background."""

from typing import NamedTuple

from pysmoe._core import sparse as core
from pysmoe._core.reference import Reference
from pysmoe.stream.container import Kind
from pysmoe.stream.payload import Position

USUAL_LATTICE = core.usual_lattice()


class Settings(NamedTuple):
    """As in csrc/sparse/format/settings.h, by name. Pickles hold the fields in this order."""

    width: int
    height: int
    channels: int
    finest: int = 0
    coarsest: int = 0
    sketch_shift: int = 2
    step: int = core.LEAST_STEP
    background: tuple[int, ...] = (0, 0, 0)
    radius: int = USUAL_LATTICE["radius"]
    growth: int = USUAL_LATTICE["growth"]
    stretch: int = USUAL_LATTICE["stretch"]
    fineness: int = USUAL_LATTICE["fineness"]
    step_slope: int = USUAL_LATTICE["step_slope"]
    peak_slope: int = USUAL_LATTICE["peak_slope"]
    kind: int = Kind.IMAGE
    frames: int = 1
    motion_step: int = 0
    leading: tuple[int, ...] = ()
    rows_upwards: bool = False  # a light field's rows of views run against its rows of pixels
    revision: int = 0
    softness: int = 0
    layer: int = 0
    has_camera: bool = False
    margins: tuple[int, ...] = (0, 0)
    reference: Reference | None = None
    has_backdrop: bool = False

    @classmethod
    def of_shape(cls, *shape: int) -> "Settings":
        *leading, height, width, channels = shape
        frames = leading[0] if len(leading) == 1 else 1
        return cls(
            width, height, channels, kind=len(leading), frames=frames, leading=tuple(leading)
        )

    def view_at(self, at: Position, depth_gain: float = 0) -> tuple[float, ...]:
        """As sparse_view in csrc/sparse/format/window.h."""
        if self.kind != Kind.LIGHT_FIELD:
            (t,) = at or (0,)
            return t, t, min(max(t, 0), self.frames - 1), 0
        up, left = ((count - 1) / 2 - place for count, place in zip(self.leading, at, strict=True))
        return left, -up if self.rows_upwards else up, 0, depth_gain
