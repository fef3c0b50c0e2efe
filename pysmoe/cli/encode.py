"""Code pictures, videos and light fields as .smoe files."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from pysmoe.cli import arguments, convert
from pysmoe.cli.console import Bar
from pysmoe.files.batches.tasks import is_folder
from pysmoe.files.images import check_encoding_options, encode_image_file, picture_suffixes
from pysmoe.files.light_fields import field_files, view_folders
from pysmoe.files.video import video_files
from pysmoe.files.writing.pipes import Copies
from pysmoe.stream.container import Kind


def _frame_rate(text: str) -> Fraction:
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate like 25 or 30000/1001") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_encoding(parser)
    arguments.add_data_range(parser)
    arguments.add_reference(parser)
    parser.add_argument(
        "--keep-metadata", action="store_true", help="keep ICC and EXIF, and don't convert to sRGB"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--video", action="store_true", help="each input is one video")
    kind.add_argument("--light-field", action="store_true", help="each input is one light field")
    parser.add_argument(
        "--grid", help="of a folder of numbered views", **arguments.numbers("ROWSxCOLUMNS", int)
    )
    parser.add_argument("--all-views", action="store_true", help="fit dark corner views too")
    parser.add_argument(
        "--keep-axes", action="store_true", help="don't swap rows and columns to suit the parallax"
    )
    parser.add_argument("--frame-rate", type=_frame_rate, help="default: that of the input")


def _kind_of(path: Path, args: argparse.Namespace, copies: Copies) -> Kind:
    if args.video or args.light_field or args.grid:
        return Kind.VIDEO if args.video else Kind.LIGHT_FIELD
    if not is_folder(path):
        with suppress(OSError):  # the error is reported when the file is encoded
            path = copies.rereadable(path)
        return video_files.kind_of(path)
    into_one_file = len(args.inputs) == 1 and (args.output or "").lower().endswith(".smoe")
    return Kind.LIGHT_FIELD if into_one_file and view_folders.is_light_field(path) else Kind.IMAGE


def _sequence_encoder(
    kind: Kind, args: argparse.Namespace, options: dict[str, Any]
) -> Callable[[Path], list[bytes]]:
    if kind == Kind.VIDEO:
        return partial(
            video_files.encode_video_file, **options, **arguments.given(args, "frame_rate")
        )
    return partial(
        field_files.encode_light_field_file,
        grid=args.grid,
        all_views=args.all_views,
        keep_axes=args.keep_axes,
        **options,
    )


def _encode(args: argparse.Namespace, copies: Copies) -> bool:
    kinds = {path: _kind_of(path, args, copies) for path in args.inputs}
    for name, kind in (
        ("keep_metadata", Kind.IMAGE),
        ("frame_rate", Kind.VIDEO),
        ("grid", Kind.LIGHT_FIELD),
        ("all_views", Kind.LIGHT_FIELD),
        ("keep_axes", Kind.LIGHT_FIELD),
    ):
        if getattr(args, name) and kind not in kinds.values():
            raise ValueError(
                f"--{name.replace('_', '-')} is for {kind.phrase}, and no input is one"
            )
    for name in arguments.given(
        args,
        "importance",
        "progressive",
        "max_side",
        "min_psnr",
        "data_range",
        "reference",
    ):
        if set(kinds.values()) != {Kind.IMAGE}:
            flag = name.replace("_", "-")
            raise ValueError(f"--{flag} is for images, and not for a video or a light field")
    if arguments.given(args, "detail") and Kind.LIGHT_FIELD in kinds.values():
        raise ValueError("--no-detail is for images and video: a light field never has detail")
    options = arguments.encoding_options(args) | arguments.given(args, "data_range")
    if Kind.IMAGE in kinds.values():
        check_encoding_options(options | arguments.given(args, "reference"))
    sequence_paths = [path for path, kind in kinds.items() if kind != Kind.IMAGE]
    tasks = convert.plan_tasks(args, picture_suffixes(), ".smoe", sequence_paths)
    options |= arguments.reference_option(args, (task.target for task in tasks))
    with Bar(len(tasks)) as bar:
        options |= {"bpp": args.bpp, "progress": None if args.scheduler else bar.within_file}
        from_bytes = partial(encode_image_file, keep_metadata=args.keep_metadata, **options)
        from_paths = {
            path: _sequence_encoder(kinds[path], args, options) for path in sequence_paths
        }
        return convert.run_tasks(tasks, from_bytes, bar, args, from_paths, copies)


def run(args: argparse.Namespace) -> bool:
    convert.take_trailing_output(args, lambda path: path.suffix.lower() == ".smoe")
    with Copies() as copies:
        return _encode(args, copies)
