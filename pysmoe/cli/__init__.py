"""The command line."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from tqdm import tqdm

import pysmoe


def _run(args: argparse.Namespace) -> None:
    if args.command == "encode":
        with Image.open(args.input) as image, tqdm(total=100, disable=None, leave=False) as bar:
            data = pysmoe.encode(
                image, args.lam, effort=args.effort, progress=lambda f: bar.update(100 * f - bar.n)
            )
        args.output.write_bytes(data)
    elif args.command == "decode":
        Image.fromarray(pysmoe.decode(args.input.read_bytes())).save(args.output)
    else:
        print(pysmoe.info(args.input.read_bytes()))


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="pysmoe")
    commands = parser.add_subparsers(dest="command", required=True)
    encode, decode, info = map(commands.add_parser, ("encode", "decode", "info"))
    for command in encode, decode, info:
        command.add_argument("input", type=Path)
    for command in encode, decode:
        command.add_argument("-o", "--output", type=Path, required=True)
    encode.add_argument("--lam", type=float, default=100)
    encode.add_argument("--effort", type=int, default=5)
    try:
        _run(parser.parse_args(argv))
    except (OSError, ValueError, TypeError) as error:
        print(f"pysmoe: {error}", file=sys.stderr)
        return 1
    return 0
