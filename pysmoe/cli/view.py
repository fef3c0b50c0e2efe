"""Write one self-contained page that shows a .smoe file in a browser."""

import argparse
from pathlib import Path

from pysmoe import web
from pysmoe.cli import arguments
from pysmoe.cli.console import PIPE, errors_named_after, read_input, write_output
from pysmoe.cli.convert import single_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, help="a .smoe file, or - for a pipe")
    arguments.add_output(parser, "default: NAME.html, beside the input")


def run(args: argparse.Namespace) -> bool:
    target = single_target(args, ".html")
    with errors_named_after(args.input):
        page = web.page_for(
            "pysmoe" if args.input == PIPE else args.input.name, read_input(args.input)
        )
    write_output(target, [page.encode(errors="replace")], args.force)  # a name may be no Unicode
    return True
