"""The payload's header: the lattice, the quantiser and the background."""

import math
from typing import Any, NamedTuple

from pysmoe._core.coder import Coder
from pysmoe.errors import DecodeError
from pysmoe.stream.container import Kind
from pysmoe.stream.payload import Position

OCTAVE = 32  # scales count in parts of an octave
MAX_LEVELS = 16
MAX_SKETCH_SAMPLES = 1 << 22
MAX_LOG_RADIUS = 10 * OCTAVE
LEAST_STEP, STEP_SPACING, STEP_CHOICES = 4 * OCTAVE, 4, 128
MOTION_STEPS = range(20)

# The lattice that costs one bit, and the range in which a stream may spell out another.
USUAL_LATTICE = {
    "radius": 42,
    "growth": 32,
    "stretch": 16,
    "fineness": 74,
    "step_slope": 27,
    "peak_slope": 35,
}
LATTICE_RANGES = {
    "radius": range(16, 80),
    "growth": range(16, 48),
    "stretch": range(8, 24),
    "fineness": range(32, 96),
    "step_slope": range(40),
    "peak_slope": range(49),
}


class Settings(NamedTuple):
    """As sparse_settings in csrc/sparse/sparse.h, and what places a view."""

    width: int
    height: int
    channels: int
    finest: int = 0
    coarsest: int = 0
    sketch_shift: int = 2
    step: int = LEAST_STEP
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

    @classmethod
    def of_shape(cls, *shape: int) -> "Settings":
        *leading, height, width, channels = shape
        frames = leading[0] if len(leading) == 1 else 1
        return cls(
            width, height, channels, kind=len(leading), frames=frames, leading=tuple(leading)
        )

    def view_at(self, at: Position, depth_gain: float = 0) -> tuple[float, ...]:
        """As sparse_view in csrc/sparse/window.h."""
        if self.kind != Kind.LIGHT_FIELD:
            (t,) = at or (0,)
            return t, t, min(max(t, 0), self.frames - 1), 0
        up, left = ((count - 1) / 2 - place for count, place in zip(self.leading, at, strict=True))
        return left, -up if self.rows_upwards else up, 0, depth_gain

    @property
    def sketch_shifts(self) -> range:
        least = 1
        while -(-self.width >> least) * -(-self.height >> least) > MAX_SKETCH_SAMPLES:
            least += 1
        return range(least, least + 4)

    def level_near(self, radius: float) -> int:
        level = round((OCTAVE * math.log2(radius) - self.radius) / self.growth)
        return min(max(level, 0), (MAX_LOG_RADIUS - self.radius) // self.growth, MAX_LEVELS - 1)


def nearest_step(grey_levels: float) -> int:
    """The `step` setting for a step in grey levels."""
    choice = round((OCTAVE * math.log2(256 * grey_levels) - LEAST_STEP) / STEP_SPACING)
    return LEAST_STEP + STEP_SPACING * min(max(choice, 0), STEP_CHOICES - 1)


def code_settings(coder: Coder, given: Settings) -> Settings:
    """Write the settings, or read those of a picture of the given shape."""

    def code(choices: range, value: int) -> int:
        return choices[coder.uniform(len(choices), choices.index(value))]

    lattice = {name: getattr(given, name) for name in USUAL_LATTICE}
    if coder.uniform(2, lattice != USUAL_LATTICE):
        lattice = {name: code(LATTICE_RANGES[name], value) for name, value in lattice.items()}
    coarsest = code(range(MAX_LEVELS), given.coarsest)
    if lattice["radius"] + coarsest * lattice["growth"] > MAX_LOG_RADIUS:
        raise DecodeError("the stream is corrupt: its kernels are too large")
    finest = code(range(coarsest + 1), given.finest)
    sketch_shift = code(given.sketch_shifts, max(given.sketch_shift, given.sketch_shifts[0]))
    step = code(
        range(LEAST_STEP, LEAST_STEP + STEP_SPACING * STEP_CHOICES, STEP_SPACING), given.step
    )
    background = [code(range(-128, 128), colour) for colour in given.background[: given.channels]]
    coded: dict[str, Any] = lattice | {
        "finest": finest,
        "coarsest": coarsest,
        "sketch_shift": sketch_shift,
        "step": step,
        "background": (*background, 0, 0)[:3],
    }
    if given.kind != Kind.IMAGE:
        coded["motion_step"] = code(MOTION_STEPS, given.motion_step)
    if given.kind == Kind.LIGHT_FIELD:
        coded["rows_upwards"] = bool(coder.uniform(2, given.rows_upwards))
    return given._replace(**coded)
