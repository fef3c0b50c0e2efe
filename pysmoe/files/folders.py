"""A folder of pictures as the views of a light field, or as the frames of a video."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pysmoe.files.images import open_image, picture_suffixes
from pysmoe.picture import pillow_input
from pysmoe.picture.arrays import Array

ROW_COLUMN = re.compile(r"(\d+)[_-](\d+)$")


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", path.stem)]


def _pattern(path: Path) -> str:
    return re.sub(r"\d+", "#", path.name.lower())


def _pictures(folder: Path) -> list[Path]:
    suffixes = picture_suffixes()
    return [
        p for p in sorted(folder.iterdir()) if p.suffix.lower() in suffixes and p.name[0] != "."
    ]


def has_row_column_names(folder: Path) -> bool:
    paths = _pictures(folder)
    return 2 * sum(bool(ROW_COLUMN.search(path.stem)) for path in paths) > len(paths)


def series(folder: Path) -> list[Path]:
    """The pictures whose names differ in their numbers alone, in the order of those."""
    if not (paths := _pictures(folder)):
        raise ValueError("the folder holds no pictures")
    ((usual, _),) = Counter(map(_pattern, paths)).most_common(1)
    if others := [path.name for path in paths if _pattern(path) != usual]:
        message = f"{folder}: left out, as not named like {usual}: {', '.join(others)}"
        warnings.warn(message, stacklevel=1)
    return sorted((path for path in paths if _pattern(path) == usual), key=_numbers)


def _renumbered(path: Path, numbers: list[int]) -> str:
    """A name like this one, with other numbers."""
    rest = iter(numbers)
    return re.sub(r"\d+", lambda old: f"{next(rest):0{len(old[0])}}", path.stem) + path.suffix


def check_for_gaps(paths: list[Path], axes: int) -> tuple[int, ...]:
    """The shape that the last `axes` numbers of the names fill."""
    numbers = np.array([_numbers(path) for path in paths], object)
    if numbers.shape[1] < axes:
        return (len(paths),)
    places = numbers[:, -axes:]
    seen: dict[tuple[int, ...], Path] = {}
    for path, place in zip(paths, map(tuple, places), strict=True):
        if seen.setdefault(place, path) != path:
            raise ValueError(f"{seen[place].name} and {path.name} name the same place")
    low, shape = places.min(0), tuple(places.max(0) - places.min(0) + 1)
    for index in range(len(paths) + (len(paths) < np.prod(shape, dtype=object))):
        place = tuple(low + (divmod(index, shape[-1]) if axes == 2 else index))
        if place not in seen:
            raise ValueError(f"{_renumbered(paths[0], [*numbers[0, :-axes], *place])} is missing")
    return shape


def read_each(paths: list[Path]) -> Iterator[Array]:
    first = None
    for path in paths:
        try:
            with open_image(path.read_bytes()) as image:
                array = pillow_input.read(image, keep_profile=False).array
        except (OSError, ValueError) as error:
            raise ValueError(f"{path.name}: {error}") from error
        if array.shape[2:] in ((2,), (4,)):
            if array[..., -1].min() < np.iinfo(array.dtype).max:
                raise ValueError(f"{path.name} has transparency, which only an image can keep")
            array = array[..., 0] if array.shape[2] == 2 else array[..., :3]
        form = f"{array.dtype}{array.shape}"
        if form != (first := first or form):
            raise ValueError(f"{path.name} is {form}, but {paths[0].name} is {first}")
        yield array


def read_views(folder: Path, grid: tuple[int, ...] | None) -> Array:
    paths = series(folder)
    named = ROW_COLUMN.search(paths[0].stem)
    if not named and grid is None:
        raise ValueError(f"{paths[0].name} is not named ROW_COLUMN: state the --grid")
    found = check_for_gaps(paths, 2 if named else 1)
    if grid is not None and (min(grid) < 1 or np.prod(grid) != len(paths)):
        raise ValueError(
            f"a grid of {grid[0]} x {grid[1]} does not fit the {len(paths)} views "
            f"from {paths[0].name} to {paths[-1].name}"
        )
    views = np.stack(list(read_each(paths)))
    return views.reshape(*grid or found, *views.shape[1:])
