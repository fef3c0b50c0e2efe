"""From the caller's frames or views to one array."""

from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
from PIL import Image

from pysmoe.api.samples import as_array, check_sides, units_of
from pysmoe.picture.arrays import Array
from pysmoe.stream.layout import Layout
from pysmoe.stream.limits import exceeded_count_limit


def _holds_pillow_image(pictures: Any, depth: int) -> bool:
    if not depth:
        return isinstance(pictures, Image.Image)
    is_list = isinstance(pictures, Sequence) and not isinstance(pictures, memoryview)
    return is_list and any(_holds_pillow_image(part, depth - 1) for part in pictures)


def stack_alike(name: str, pictures: list[Array]) -> Array:
    """Stack pictures into one array, though they may mix grey with colour, and differ in depth."""
    from pysmoe.pillow.frames import alike

    for picture in pictures:
        units_of(name, picture)  # refuses a wrong dtype
    pictures = alike(pictures)
    if len(shapes := list(dict.fromkeys(picture.shape for picture in pictures))) > 1:
        raise ValueError(f"{name} must all have one shape, not {shapes[0]} and {shapes[1]}")
    return np.stack(pictures)


def _stack_pillow_images(name: str, pictures: Any, depth: int) -> Array:
    from pysmoe.pillow import frames, to_array

    rows = [pictures] if depth == 1 else pictures
    if len({len(row) if isinstance(row, Sized) else None for row in rows}) > 1:
        raise ValueError(f"{name} must have rows of one length")
    arrays = [
        frames.flatten(to_array.read(picture, keep_profile=False).array)
        if isinstance(picture, Image.Image)
        else np.asarray(picture)
        for row in rows
        for picture in row
    ]
    stack = stack_alike(name, arrays)
    return stack if depth == 1 else stack.reshape(len(rows), -1, *stack.shape[1:])


def as_stack(name: str, pictures: object, depth: int = 1) -> Array:
    """Frames or views as one array. `depth` counts the axes before those of a picture."""
    if _holds_pillow_image(pictures, depth):
        return _stack_pillow_images(name, pictures, depth)
    if any(_holds_pillow_image(pictures, less) for less in range(depth)):
        raise TypeError(f"{name} given as Pillow images must be a list of rows, each a list")
    if (array := as_array(name, pictures)) is not None:
        return array
    if isinstance(pictures, str | bytes) or not isinstance(pictures, Sequence):
        raise TypeError(
            f"{name} must be an array or a list of arrays, not {type(pictures).__name__}"
        )
    if depth:
        pictures = [as_stack(name, part, depth - 1) for part in pictures]
    try:
        return np.asarray(pictures)
    except ValueError:
        raise ValueError(f"{name} must all have one shape") from None


def take_stack(name: str, pictures: object, axes: tuple[str, ...]) -> tuple[Array, Layout]:
    """Frames or views (..., H, W, C) along the named axes, still in their own dtype."""
    array, count = as_stack(name, pictures, len(axes)), len(axes)
    units, channel_shape = units_of(name, array), array.shape[count + 2 :]
    if array.ndim < count + 2 or channel_shape not in ((), (1,), (3,)):
        form = ", ".join([*axes, "H", "W"])
        has_channels_first = array.ndim == count + 3 and array.shape[count] in (1, 3)
        hint = f": put the channels last, with np.moveaxis({name}, -3, -1)" * has_channels_first
        raise ValueError(
            f"{name} has shape {array.shape}; accepted are ({form}) and ({form}, 3){hint}"
        )
    if not array.size:
        raise ValueError(f"{name} has shape {array.shape}, which is empty")
    check_sides(name, array.shape, array.shape[count : count + 2])
    if excess := exceeded_count_limit(array.shape[:count]):
        raise ValueError(f"there are {excess}")
    layout = Layout(units.dtype, channel_axis=channel_shape == (1,))
    return (array if channel_shape else array[..., None]), layout
