"""The command line. Each command is a module with `add_arguments` and `run`."""

import argparse
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

import pysmoe
from pysmoe.cli import compare, decode, encode, info, inspect, packets, placeholder, view, web
from pysmoe.cli.console import as_text, print_message, warnings_printed
from pysmoe.cli.standard_streams import reliable_streams
from pysmoe.files.batches.runner import one_line

COMMANDS = {
    "encode": encode,
    "decode": decode,
    "info": info,
    "compare": compare,
    "inspect": inspect,
    "packets": packets,
    "placeholder": placeholder,
    "view": view,
    "web": web,
}
FAILED, MISUSED, INTERRUPTED = 1, 2, 130


class Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # The argparse of older Pythons would take a value such as -40,2600 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(MISUSED, f"{self.prog}: {as_text(message)} (see {self.prog} --help)\n")

    def _print_message(self, message: str, file: Any = None) -> None:
        (file or sys.stderr).write(message)  # argparse's own hides a failure to write


def _parser() -> Parser:
    description = "Store pictures as a Steered Mixture-of-Experts."
    parser = Parser(prog="pysmoe", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"pysmoe {pysmoe.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        summary = module.__doc__
        module.add_arguments(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser


def _end_with(status: int, message: str) -> int:
    with suppress(OSError):  # if even that can't be written, the status still tells
        print_message(message)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    with reliable_streams():
        try:
            args = _parser().parse_args(argv)
            with warnings_printed():
                succeeded = COMMANDS[args.command].run(args)
            sys.stdout.flush()
            return 0 if succeeded else FAILED
        except KeyboardInterrupt:
            return _end_with(INTERRUPTED, "interrupted")
        except BrokenPipeError:  # the reader has seen enough, as `head` has
            return FAILED
        except Exception as error:
            return _end_with(FAILED, one_line(error))
