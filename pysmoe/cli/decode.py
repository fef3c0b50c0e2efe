"""Turn .smoe files back into pictures."""

import argparse
from functools import partial

from pysmoe.cli import arguments, convert
from pysmoe.cli.console import Bar
from pysmoe.files.images import decode_to_image_file, format_for, picture_suffixes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_files(parser)
    parser.add_argument(
        "--format", default="png", metavar="SUFFIX", help="where -o names no file (default: png)"
    )
    parser.add_argument("--size", **arguments.numbers("WIDTHxHEIGHT", int))
    parser.add_argument("--region", **arguments.numbers("LEFT,TOP,RIGHT,BOTTOM", int))
    parser.add_argument("--postfilter", choices=("bm3d",))
    parser.add_argument("--max-pixels", type=int, metavar="N", help="refuse larger pictures")
    arguments.add_threads(parser)


def run(args: argparse.Namespace) -> bool:
    convert.take_trailing_output(
        args, lambda path: path.suffix.lower() in picture_suffixes() | {".npy"}
    )
    options = arguments.given(args, "size", "region", "postfilter", "max_pixels", "threads")
    suffix = "." + args.format.lstrip(".")
    tasks = convert.plan_tasks(args, {".smoe"}, suffix)
    suffix = tasks[0].target.suffix or suffix
    format_for(suffix)
    with Bar(len(tasks)) as bar:
        return convert.run_tasks(
            tasks, partial(decode_to_image_file, suffix=suffix, **options), bar, args
        )
