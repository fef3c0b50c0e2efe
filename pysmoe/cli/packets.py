"""Make packets of a picture for a link that loses some, and read those that arrive."""

import argparse
from pathlib import Path

from pysmoe import packets
from pysmoe.cli import arguments
from pysmoe.cli.console import (
    PIPE,
    Bar,
    errors_named_after,
    print_message,
    read_input,
    write_output,
)
from pysmoe.cli.convert import is_pending, names_a_folder
from pysmoe.control.options import TUNES
from pysmoe.errors import DecodeError
from pysmoe.files.batches.tasks import Task, check_target, is_folder, name_on_disk
from pysmoe.files.decoded import decode_to_files
from pysmoe.files.images import format_for, opened_picture, opened_reference
from pysmoe.files.packet_files import as_lines, packets_in

PACKETS_OUTPUT = "a file for all in a row, a folder/ for a file each, or - (the default)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    make, read, more = (
        actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for name, summary in (
            ("make", "Code a picture as packets."),
            ("read", "Draw the best picture that some packets give."),
            ("more", "Make further repair packets from all that have been sent."),
        )
    )
    make.add_argument("input", type=Path, help="a picture, or - for a pipe")
    make.add_argument("--size", type=int, required=True, metavar="N", help="a packet's bytes")
    make.add_argument("--count", type=int, required=True, metavar="N", help="that hold the picture")
    make.add_argument("--repair", type=int, default=0, metavar="N", help="more, for those lost")
    make.add_argument("--tune", choices=TUNES, help="default: perceptual")
    make.add_argument("--max-side", type=int, metavar="N", help="shrink it first (default: 1024)")
    make.add_argument("--keep-metadata", action="store_true", help="keep ICC and EXIF")
    arguments.add_no_detail(make)
    make.add_argument("--seed", type=int)
    arguments.add_effort(make)
    arguments.add_importance(make)
    arguments.add_data_range(make)
    arguments.add_threads(make)
    for action in make, read:
        arguments.add_reference(action)
    for action in read, more:
        action.add_argument(
            "inputs", nargs="+", type=Path, metavar="INPUT", help="files, folders, or - for a pipe"
        )
    more.add_argument("--repair", type=int, required=True, metavar="N", help="how many")
    for action in make, more:
        action.add_argument("--text", action="store_true", help="a line of base64url for each")
        arguments.add_output(action, PACKETS_OUTPUT)
    arguments.add_output(read, "a picture, a .smoe file, or - for a PNG in a pipe (the default)")
    read.add_argument("--size", **arguments.numbers("WIDTHxHEIGHT", int))


def _files_of(inputs: list[Path]) -> list[Path]:
    found = (sorted(path.glob("[!.]*")) if is_folder(path) else [path] for path in inputs)
    return [file for files in found for file in files if not is_folder(file)]


def _check_output(target: Path, sources: list[Path], force: bool) -> None:
    if target != PIPE:
        check_target(Task(sources[0], target), [*map(name_on_disk, sources)])
    is_pending(target, force)


def _received(sources: list[Path]) -> list[bytes]:
    found = [packet for source in sources for packet in packets_in(read_input(source))]
    if not packets.split(found):
        others = " and the other inputs" if len(sources) > 1 else ""
        raise ValueError(f"there is no packet in {sources[0]}{others}")
    return found


def _made(args: argparse.Namespace) -> list[bytes]:
    options = arguments.given(
        args,
        "tune",
        "max_side",
        "keep_metadata",
        "data_range",
        "seed",
        "effort",
        "threads",
        "detail",
    )
    options |= arguments.importance_option(args)
    given = arguments.reference_option(args, [Path(args.output or PIPE)]).get("reference")
    with (
        errors_named_after(args.input),
        Bar() as bar,
        opened_picture(read_input(args.input)) as picture,
        opened_reference(given) as reference,
    ):
        return packets.encode(
            picture,
            args.size,
            args.count,
            args.repair,
            progress=bar.within_file,
            reference=reference,
            **options,
        )


def _send(args: argparse.Namespace, sources: list[Path]) -> None:
    target, into_folder = Path(args.output or PIPE), args.output and names_a_folder(args.output)
    if not into_folder and not (args.text and target == PIPE):
        _check_output(target, sources, args.force)
    made = _made(args) if args.action == "make" else packets.more(_received(sources), args.repair)
    forms = [as_lines([packet]) if args.text else packet for packet in made]
    if not into_folder:
        write_output(target, forms, args.force)
        return
    paths = [target / f"{packet[0]:03}.{'txt' if args.text else 'bin'}" for packet in made]
    for path in paths:
        _check_output(path, sources, args.force)
    for path, form in zip(paths, forms, strict=True):
        write_output(path, [form], args.force)


def _promise(own: list[bytes]) -> tuple[bool, int]:
    """Whether one picture's packets can be drawn, and how many they are."""
    try:
        packets.join(own)
    except DecodeError:
        return False, len(set(own))
    return True, len(set(own))


def _read(args: argparse.Namespace, sources: list[Path]) -> None:
    target = Path(args.output or PIPE)
    if args.output and names_a_folder(args.output):
        raise ValueError(f"-o must name a file for the picture, not the folder {args.output}")
    if (suffix := target.suffix.lower() or ".png") != ".smoe":
        format_for(suffix)
    _check_output(target, sources, args.force)
    pictures = packets.split(_received(sources))
    received = max(pictures, key=_promise)
    if len(pictures) > 1:
        print_message(f"these are of {len(pictures)} pictures, and the most complete one is read")
    elif len(sources) == len(received) == 1 and not _promise(received)[0]:
        # Any file passes for one packet, so the count that it asks for may mean nothing.
        print_message(f"{sources[0]} is taken as one packet, of {len(received[0])} bytes")
    data, size = packets.join(received), arguments.given(args, "size")
    reference = arguments.reference_option(args, [target])
    contents = (
        [data]
        if suffix == ".smoe"
        else decode_to_files(data, suffix, None, None, size, partial=True, **reference)
    )
    write_output(target, contents, args.force)
    if missing := packets.needed(received):
        print_message(f"this is a rough picture: any {missing} more will give the whole one")


def run(args: argparse.Namespace) -> bool:
    sources = [args.input] if args.action == "make" else _files_of(args.inputs)
    if not sources:
        raise ValueError(f"{args.inputs[0]} holds no packets")
    (_read if args.action == "read" else _send)(args, sources)
    return True
