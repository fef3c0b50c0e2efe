"""Make packets of a picture for a link that loses some, and read those that arrive."""

import argparse
import re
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
from pysmoe.files.packet_pictures import Picture, pictures_among
from pysmoe.packets.link import MEMORY
from pysmoe.packets.sorting import label_of

PACKETS_OUTPUT = "a file for all in a row, a folder/ for a file each, or - (the default)"
PACKET_FILE = re.compile(r"\d{3}\.(bin|txt)")
DAMAGED = "some packets are damaged or cut short, and further ones may make up for them"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    make, cut, read, more = (
        actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for name, summary in (
            ("make", "Code a picture as packets."),
            ("cut", "Cut a .smoe file into packets, without coding it again."),
            ("read", "Draw the best picture that some packets give."),
            ("more", "Make further repair packets from all that have been sent."),
        )
    )
    make.add_argument("input", type=Path, help="a picture, or - for a pipe")
    cut.add_argument("input", type=Path, help="a .smoe file of any kind, or - for a pipe")
    make.add_argument("--count", type=int, required=True, metavar="N", help="that hold the picture")
    for action in make, cut:
        action.add_argument("--size", type=int, required=True, metavar="N", help="a packet's bytes")
        action.add_argument(
            "--repair", type=int, default=0, metavar="N", help="more, for those lost"
        )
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
    for action in make, cut, more:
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


def _received(sources: list[Path]) -> Picture:
    """The most complete picture."""
    words = [word for source in sources for word in packets_in(read_input(source))]
    pictures = pictures_among(words)
    if len(pictures) > 1:
        print_message(f"these are of {len(pictures)} pictures, and the most complete one is read")
    if pictures:
        return pictures[0]
    place = f"{sources[0]}{' and the other inputs' if len(sources) > 1 else ''}"
    if len(words) == 1:
        raise ValueError(f"what {place} holds gives no picture, even if it is taken as one packet")
    raise ValueError(
        f"there is no packet in {place}" + (", or no two of one picture" if words else "")
    )


def _check_undamaged(picture: Picture) -> None:
    if picture.is_damaged:
        raise DecodeError(f"there is no whole picture: {DAMAGED}")


def _cut(args: argparse.Namespace) -> list[bytes]:
    with errors_named_after(args.input):
        data = read_input(args.input)
        return packets.Sender(args.size, max_memory=len(data) + MEMORY).send(data, args.repair)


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


def _further(sources: list[Path], repair: int) -> list[bytes]:
    picture = _received(sources)
    _check_undamaged(picture)
    return packets.more(picture.packets, repair)


def _warn_of_others(folder: Path, made: list[bytes]) -> None:
    """They are not deleted, since they may be the only copy of their picture."""
    others = [
        path
        for path in _files_of([folder])
        if PACKET_FILE.fullmatch(path.name)
        and not any(label_of(word) == label_of(made[0]) for word in packets_in(read_input(path)))
    ]
    if others:
        print_message(
            f"{folder} still holds packets of another picture, from {others[0].name} to "
            f"{others[-1].name}, and may be read as that one"
        )


def _send(args: argparse.Namespace, sources: list[Path]) -> None:
    target, into_folder = Path(args.output or PIPE), args.output and names_a_folder(args.output)
    if not into_folder and not (args.text and target == PIPE):
        _check_output(target, sources, args.force)
    if args.action == "more":
        made = _further(sources, args.repair)
    else:
        made = _made(args) if args.action == "make" else _cut(args)
    forms = [as_lines([packet]) if args.text else packet for packet in made]
    if not into_folder:
        write_output(target, forms, args.force)
        return
    paths = [target / f"{packet[0]:03}.{'txt' if args.text else 'bin'}" for packet in made]
    for path in paths:
        _check_output(path, sources, args.force)
    for path, form in zip(paths, forms, strict=True):
        write_output(path, [form], args.force)
    if args.action != "more":
        _warn_of_others(target, made)


def _read(args: argparse.Namespace, sources: list[Path]) -> None:
    target = Path(args.output or PIPE)
    if args.output and names_a_folder(args.output):
        raise ValueError(f"-o must name a file for the picture, not the folder {args.output}")
    if (suffix := target.suffix.lower() or ".png") != ".smoe":
        format_for(suffix)
    _check_output(target, sources, args.force)
    picture = _received(sources)
    if not picture.data:
        _check_undamaged(picture)
    data, size = picture.data or packets.join(picture.packets), arguments.given(args, "size")
    reference = arguments.reference_option(args, [target])
    contents = (
        [data]
        if suffix == ".smoe"
        else decode_to_files(data, suffix, None, None, size, partial=True, **reference)
    )
    write_output(target, contents, args.force)
    if picture.needed:
        shortage = f"any {picture.needed} more will give the whole one"
        print_message(f"this is a rough picture: {DAMAGED if picture.is_damaged else shortage}")


def run(args: argparse.Namespace) -> bool:
    sources = [args.input] if args.action in ("make", "cut") else _files_of(args.inputs)
    if not sources:
        raise ValueError(f"{args.inputs[0]} holds no packets")
    (_read if args.action == "read" else _send)(args, sources)
    return True
