"""Draw the model behind a .smoe file: kernels, segments, flow, edges and depth."""

import argparse
from pathlib import Path

import pysmoe
from pysmoe.cli import arguments
from pysmoe.cli.console import errors_named_after, read_input, write_output
from pysmoe.cli.convert import sheet_target
from pysmoe.cli.plot import draw_model
from pysmoe.files.images import image_file_of, opened_reference


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, help="a .smoe file, or - for a pipe")
    arguments.add_output(parser, "default: NAME-inspect.png, beside the input")
    arguments.add_position(parser)
    arguments.add_reference(parser)
    arguments.add_threads(parser)


def run(args: argparse.Namespace) -> bool:
    target = sheet_target(args)
    given = arguments.reference_option(args, [target]).get("reference")
    with errors_named_after(args.input), opened_reference(given) as reference:
        model = pysmoe.load(read_input(args.input), threads=args.threads, reference=reference)
        sheet = draw_model(model, args.view if args.frame is None else args.frame)
    write_output(target, [image_file_of(sheet, target.suffix or ".png")], args.force)
    return True
