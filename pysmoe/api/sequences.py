"""From light fields and videos to streams."""

from __future__ import annotations  # otherwise `help` would print ArrayLike in full

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from numbers import Rational

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from pysmoe._core.job import Job
from pysmoe.api.encoding import check_method
from pysmoe.api.samples import to_grey_levels
from pysmoe.api.shortfall import Watched
from pysmoe.api.stacks import as_stack, stack_alike, take_stack
from pysmoe.control.options import (
    Options,
    Progress,
    check_integer,
    check_number,
    check_options,
    start_job,
)
from pysmoe.control.user_warnings import warn
from pysmoe.errors import BudgetError
from pysmoe.methods import METHODS, groups
from pysmoe.methods.sparse.clips import encoder as clips
from pysmoe.methods.sparse.clips.older_form import oldest_form
from pysmoe.picture.arrays import Array
from pysmoe.stream import container, limits, metadata
from pysmoe.stream.container import Header, Kind
from pysmoe.stream.groups import VARIED_REVISION
from pysmoe.stream.payload import Views

LEAST_FRAME_RATE = 1e-3
PATH_BYTES = 64  # in a smaller group of frames, a camera path could not pay


def _header_for(method: str, shape: tuple[int, ...], chunks: dict[int, bytes]) -> Header:
    *leading, height, width, channels = shape
    return Header(METHODS[method].number, 0, width, height, channels, tuple(leading), chunks)


def _write_stream(
    codec: Watched,
    encode_payload: Callable[[Options], bytes],
    options: Options,
    max_bytes: int | None,
    job: Job,
    stacklevel: int = 3,
) -> bytes:
    """Share `max_bytes` between the container and the payload, and put the two together."""
    header = codec.header
    limits.warn_if_refused_by_default(limits.pixels_in(header), stacklevel + 1)
    overhead = len(container.pack(header, b""))
    least = limits.least_size(header)
    padded = least + limits.PADDING_OVERHEAD if least > overhead else 0
    if max_bytes is not None:
        budget = check_integer("max_bytes", max_bytes, 0) - overhead
        # If not even the padding fits, a budget of -1 makes the method name its smallest size.
        options = replace(options, budget=budget if max_bytes >= padded else -1)
    try:
        with job.part(0, 1):
            payload = encode_payload(options)
    except BudgetError as error:
        raise BudgetError(max(overhead + error.smallest, padded)).about(max_bytes) from None
    if message := codec.shortfall_in(payload):
        warn(message, stacklevel)
    return limits.pack_padded(header, payload)


def _check_mask(mask: ArrayLike | None, grid: tuple[int, ...]) -> Array:
    present = np.ones(grid, bool) if mask is None else np.asarray(mask)
    if present.dtype != bool or present.shape != grid:
        raise ValueError(
            f"mask is {present.dtype}{present.shape}; accepted is bool{grid}, True where fitted"
        )
    if not present.any():
        raise ValueError("mask leaves no view to fit: True marks the views that are there")
    return present


def _check_frame_rate(given: object) -> Fraction:
    number = check_number("frame_rate", given)
    if not LEAST_FRAME_RATE <= number <= 1e6:
        raise ValueError(f"frame_rate must be from 0.001 to 1000000, not {given!r}")
    return Fraction(given if isinstance(given, Rational) else number).limit_denominator(30_000)


def encode_light_field(
    views: ArrayLike | Sequence[Sequence[Image.Image]],
    lam: float = 100,
    *,
    method: str = "sparse",
    effort: int = 5,
    max_bytes: int | None = None,
    tune: str = "psnr",
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    mask: ArrayLike | None = None,
) -> bytes:
    """Code a grid of views.

    Args:
        views: (rows, columns, H, W) or (rows, columns, H, W, 3), in a dtype that `encode` takes;
            or a list of rows of Pillow images.
        lam: As in `encode`. The error is summed over all views, so 81 of them want 81 times an
            image's lam.
        method: "sparse" or "gmm".
        effort: From 0, the quickest, to 9, the smallest.
        max_bytes: The file's size at most. Overrides `lam`.
        tune: "psnr" alone.
        threads: By default, the cores that the process may use. The bytes don't depend on it.
        seed: Of the search.
        progress: Called with the fraction done. An exception from it cancels.
        mask: (rows, columns) of bool. A view with False is not read, and the model fills it in.

    Returns:
        The stream: the bytes of a .smoe file.

    Raises:
        TypeError: An argument has the wrong type, or the views the wrong dtype.
        ValueError: The views' shape or values, or an option, are out of range; or no file fits
            `max_bytes`, and the message gives the smallest size.

    Warns:
        UserWarning: The method stops far short of what `lam` or `max_bytes` asks for.

    Example:
        >>> views = np.zeros((3, 3, 12, 16), np.uint8)
        >>> data = pysmoe.encode_light_field(views, lam=9 * 400, effort=0)
        >>> pysmoe.decode(data).shape
        (3, 3, 12, 16)
    """
    options, job = check_options(lam, effort, tune, seed), start_job(threads, progress)
    check_method(method, Kind.LIGHT_FIELD, tune)
    pixels, layout = take_stack("views", views, ("rows", "columns"))
    present = _check_mask(mask, pixels.shape[:2])
    if pixels.dtype != np.uint8:
        given, pixels = pixels, np.zeros(pixels.shape, np.float32)
        for row, column in np.argwhere(present):
            pixels[row, column] = to_grey_levels("views", given[row, column])
    codec = Watched(method, _header_for(method, pixels.shape, layout.chunks()), layout.dtype)
    encode_payload = partial(codec.encode_views, Views(pixels, present), job=job)
    return _write_stream(codec, encode_payload, options, max_bytes, job)


@dataclass(frozen=True)
class LazyFrames:
    """Frames that come one by one. `template` gives the clip's shape and dtype alone."""

    read: Callable[[], Iterable[Array]]  # from the start, each time
    template: Array

    def grey_levels(self) -> Iterator[Array]:
        for number, frame in enumerate(self.read()):
            if frame.shape != (first := self.template.shape[1:]):
                raise ValueError(f"frame {number} is {frame.shape}, but frame 0 is {first}")
            yield to_grey_levels("frames", frame)


def _read_animation(image: Image.Image) -> tuple[Array, float | None]:
    """An animation's frames, and the even rate at which they would last as long as it does."""
    from pysmoe.pillow.frames import each_frame, flatten

    timed = [(flatten(array), seconds) for array, seconds in each_frame(image)]
    durations = [seconds for _, seconds in timed if seconds]
    rate = max(len(durations) / sum(durations), LEAST_FRAME_RATE) if durations else None
    return stack_alike("frames", [array for array, _ in timed]), rate


def encode_video(
    frames: ArrayLike | Sequence[Image.Image] | Image.Image | LazyFrames,
    lam: float = 100,
    *,
    method: str = "sparse",
    effort: int = 5,
    max_bytes: int | None = None,
    tune: str = "psnr",
    threads: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    frame_rate: float | Fraction | None = None,
    detail: bool = True,
) -> bytes:
    """Code a clip.

    Args:
        frames: (T, H, W) or (T, H, W, 3), in a dtype that `encode` takes. A memory-mapped array is
            read a group of frames at a time. Or a list of Pillow images, or an animated one.
        lam: As in `encode`. The error is summed over all frames.
        method: "sparse" or "gmm".
        effort: From 0, the quickest, to 9, the smallest.
        max_bytes: The file's size at most. Overrides `lam`.
        tune: "psnr" alone.
        threads: By default, the cores that the process may use. The bytes don't depend on it.
        seed: Of the search.
        progress: Called with the fraction done. An exception from it cancels.
        frame_rate: In frames a second, for `info` to give back. By default an animation's mean.
        detail: False gives kernels alone, in groups of one length, which release 1.2 reads.

    Returns:
        The stream: the bytes of a .smoe file.

    Raises:
        TypeError: An argument has the wrong type, or the frames the wrong dtype.
        ValueError: The frames' shape or values, or an option, are out of range; or no file fits
            `max_bytes`, and the message gives the smallest size.

    Warns:
        UserWarning: The method stops far short of what `lam` or `max_bytes` asks for.

    Example:
        >>> frames = np.zeros((4, 12, 16), np.uint8)
        >>> data = pysmoe.encode_video(frames, lam=4 * 400, effort=0, frame_rate=30)
        >>> pysmoe.info(data).frame_rate
        Fraction(30, 1)
    """
    options, job = check_options(lam, effort, tune, seed), start_job(threads, progress)
    check_method(method, Kind.VIDEO, tune)
    if isinstance(frames, Image.Image):
        frames, own_rate = _read_animation(frames)
        frame_rate = own_rate if frame_rate is None else frame_rate
    if isinstance(frames, LazyFrames):
        clip = frames
    else:
        stack = as_stack("frames", frames)
        clip = LazyFrames(read=lambda: stack, template=stack)
    pixels, layout = take_stack("frames", clip.template, ("frames",))
    chunks = {} if frame_rate is None else metadata.frame_rate_chunk(_check_frame_rate(frame_rate))
    header = _header_for(method, pixels.shape, layout.chunks() | chunks)
    budget = math.inf if max_bytes is None else check_integer("max_bytes", max_bytes, 0)

    def write(revision: int, encode: Callable[..., bytes]) -> bytes:
        codec = Watched(method, own := replace(header, revision=revision), layout.dtype)
        encode_payload = partial(encode, codec, clip.grey_levels, own, job=job)
        return _write_stream(codec, encode_payload, options, max_bytes, job, stacklevel=4)

    if method != "sparse":
        return write(0, groups.encode)
    with job.part(0, 0):
        takes = clips.takes_within(budget, clip.grey_levels, header, job) if detail else None
    if takes:
        data = write(VARIED_REVISION, partial(clips.encode, takes))
        with job.part(1, 1):
            return groups.without_unused_paths(oldest_form(data, budget, job))
    may_have_paths = budget > PATH_BYTES * len(groups.lengths_for(header))
    return groups.without_unused_paths(write(int(may_have_paths), groups.encode))
