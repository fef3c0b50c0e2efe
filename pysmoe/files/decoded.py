"""From a stream to the files that show it."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

import pysmoe
from pysmoe.api.model import render_each
from pysmoe.files.images import format_for, image_file_of, opened_reference
from pysmoe.files.video import movies, y4m
from pysmoe.files.video.clip import Clip
from pysmoe.files.writing.atomic import Contents, Folder
from pysmoe.picture.arrays import Array

FOLDER = ""  # the suffix that asks for a folder of pictures
DEFAULT_SUFFIXES = {"image": ".png", "video": ".y4m", "light_field": FOLDER}
VIDEO_SUFFIXES = {".y4m", *movies.WRITTEN}


def check_suffix(suffix: str) -> None:
    if suffix.lower() not in {FOLDER, *VIDEO_SUFFIXES}:
        format_for(suffix)


def _npy(leading: tuple[int, ...], pictures: Iterator[Array]) -> Iterator[bytes]:
    """A .npy file in pieces, so that only one frame or view is in memory at a time."""
    for number, picture in enumerate(pictures):
        if number == 0:
            fields = np.lib.format.header_data_from_array_1_0(np.ascontiguousarray(picture))
            file = io.BytesIO()
            np.lib.format.write_array_header_1_0(file, fields | {"shape": leading + picture.shape})
            yield file.getvalue()
        yield picture.tobytes()


def _sequence(found: pysmoe.Info, pictures: Iterator[Array], suffix: str) -> Contents:
    leading = found.shape[: 1 if found.kind == "video" else 2]
    if suffix == ".npy":
        return _npy(leading, pictures)
    if suffix == FOLDER:
        digits = max(len(str(max(leading) - 1)), 2)
        # A frame is named like 07.png, and a view like 02_03.png.
        names = ("_".join(f"{i:0{digits}}" for i in at) + ".png" for at in np.ndindex(leading))
        return Folder(zip(names, (image_file_of(p, ".png") for p in pictures), strict=True))
    if found.kind == "video" and suffix in VIDEO_SUFFIXES:
        clip = Clip(leading[0], pictures, found.frame_rate)
        return y4m.write(clip) if suffix == ".y4m" else movies.write(clip, suffix)
    forms, flag = (".y4m, .mp4, ", "--frame") if found.kind == "video" else ("", "--view")
    raise ValueError(
        f"can't write a {found.kind.replace('_', ' ')} as {suffix!r}: "
        f"use {forms}.npy or a folder, or pick one with {flag}"
    )


def decode_to_files(
    data: bytes,
    suffix: str | None,
    view: tuple[float, float] | None,
    frame: float | None,
    render_options: dict[str, Any],
    reference: bytes | None = None,
    reliance: bool = False,
    **options: Any,
) -> Contents:
    """`render_options` are those of `Model.render`, and `options` those of `load`."""
    with opened_reference(reference) as earlier:
        model = pysmoe.load(data, reference=earlier, **options)
    found = model.info
    if reliance:
        shares = model.reliance(render_options.get("size"), render_options.get("region"))
        return [image_file_of(np.rint(255 * shares).astype(np.uint8), suffix or ".png")]
    if frame is not None and found.kind != "video":
        raise ValueError(f"--frame is for a video, but the stream's kind is {found.kind}")
    if view is not None and found.kind != "light_field":
        raise ValueError(f"--view is for a light field, but the stream's kind is {found.kind}")
    at = view if frame is None else frame
    pictures = render_each(model, at, **render_options)
    if found.kind != "image" and at is None:
        return _sequence(
            found, pictures, DEFAULT_SUFFIXES[found.kind] if suffix is None else suffix
        )
    metadata = {"icc_profile": found.icc_profile, "exif": found.exif}
    return [image_file_of(next(pictures), suffix or ".png", found.data_range, **metadata)]
