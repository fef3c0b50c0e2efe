"""Code pictures as .smoe files."""

import argparse
from functools import partial

from pysmoe.cli import arguments, convert
from pysmoe.cli.console import Bar
from pysmoe.files.images import check_encoding_options, encode_image_file, picture_suffixes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_files(parser)
    arguments.add_encoding(parser)
    parser.add_argument(
        "--keep-metadata", action="store_true", help="keep ICC and EXIF, and don't convert to sRGB"
    )


def run(args: argparse.Namespace) -> bool:
    convert.take_trailing_output(args, lambda path: path.suffix.lower() == ".smoe")
    options = arguments.encoding_options(args) | {"keep_metadata": args.keep_metadata}
    check_encoding_options(options)
    tasks = convert.plan_tasks(args, picture_suffixes(), ".smoe")
    with Bar(len(tasks)) as bar:
        progress = None if args.scheduler else bar.within_file
        return convert.run_tasks(
            tasks, partial(encode_image_file, bpp=args.bpp, progress=progress, **options), bar, args
        )
