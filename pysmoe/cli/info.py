"""Say what .smoe files hold."""

import argparse
import json
from pathlib import Path
from typing import Any

import pysmoe
from pysmoe.cli.console import errors_named_after, print_message, print_result, read_input
from pysmoe.files.batches.runner import one_line
from pysmoe.files.batches.tasks import plan, refuse_folder
from pysmoe.files.images import opened_reference
from pysmoe.stream import container, limits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="files, folders, or - for a pipe"
    )
    parser.add_argument("--json", action="store_true", help="a line of JSON for each file")
    parser.add_argument(
        "--reference-name", action="store_true", help="the name that a picture has as a reference"
    )


def _facts(path: Path) -> dict[str, Any]:
    refuse_folder(path)
    data = read_input(path)
    with errors_named_after(path):
        header, _ = container.unpack(data, partial=True)
        found = pysmoe.info(data)
    return {
        "file": str(path),
        **vars(found),
        "frame_rate": found.frame_rate and str(found.frame_rate),
        "icc_profile": bool(found.icc_profile),
        "exif": bool(found.exif),
        "texture": container.Tag.TEXTURE in header.chunks,
        "whole": not header.layers or (header.layers[-1].is_last and found.layers[-1] == len(data)),
        "bytes": len(data),
        "bpp": round(8 * len(data) / limits.pixels_in(header), 5),
    }


def _print_names(paths: list[Path]) -> None:
    for path in paths:
        with errors_named_after(path), opened_reference(data := read_input(path)) as picture:
            assert picture is not None
            is_stream = data.startswith(container.SIGNATURE)
            data_range = pysmoe.info(data).data_range if is_stream else None
            print_result(f"{path}: {pysmoe.reference_name(picture, data_range=data_range)}")


def run(args: argparse.Namespace) -> bool:
    if args.reference_name:
        _print_names(args.inputs)
        return True
    succeeded = True
    for path, _ in plan(args.inputs, None, {".smoe"}, ".smoe"):
        try:
            facts = _facts(path)
        except (OSError, ValueError) as error:
            print_message(one_line(error))
            succeeded = False
            continue
        form = (
            "{file}: {kind} {width} x {height}, {method}, {dtype}{shape}, {bytes} bytes, {bpp} bpp"
        )
        if facts["data_range"]:
            form += ", from {:.15g} to {:.15g}".format(*facts["data_range"])
        if facts["reference"]:
            form += ", needs the reference {reference}"
        if facts["layers"]:
            form += f", layers end at {', '.join(map(str, facts['layers']))}"
            form += "" if facts["whole"] else ", and the rest is cut or damaged"
        print_result(json.dumps(facts) if args.json else form.format(**facts))
    return succeeded
