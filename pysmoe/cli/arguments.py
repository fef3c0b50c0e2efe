"""Arguments that several commands share."""

import argparse
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from pysmoe.cli.console import PIPE, errors_named_after, read_input
from pysmoe.control.options import TUNES
from pysmoe.files.batches.tasks import name_on_disk
from pysmoe.files.images import opened_reference, read_importance
from pysmoe.methods import METHODS

Number = TypeVar("Number", int, float)


def numbers(form: str, kind: Callable[[str], Number]) -> dict[str, Any]:
    """What `add_argument` needs for a value such as "640x480" or "0,0,64,64"."""

    def parse(text: str) -> tuple[Number, ...]:
        parts = re.split(r"\s*[x,\u00d7]\s*", text.strip().lower())
        try:
            if len(parts) == len(re.split("[x,]", form)):
                return tuple(map(kind, parts))
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form {form}")

    return {"type": parse, "metavar": form}


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def add_output(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("-o", "--output", help=meaning)
    parser.add_argument("-f", "--force", action="store_true", help="overwrite existing files")


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, help="default: all usable cores")


def add_effort(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--effort", type=int, choices=range(10), metavar="0-9", help="default: 5")


def add_importance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--importance",
        metavar="auto|MASK",
        help="auto favours faces and lettering; in a grey picture, brighter matters more",
    )


def add_reference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reference",
        type=Path,
        metavar="PICTURE",
        help="for sparse images: an earlier picture that both ends have, best as a .smoe file",
    )


def add_data_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-range",
        help="for images: the values of black and white, such as 0,4095",
        **numbers("LOW,HIGH", float),
    )


def add_position(parser: argparse.ArgumentParser) -> None:
    one = parser.add_mutually_exclusive_group()
    one.add_argument("--view", help="one view of a light field", **numbers("ROW,COLUMN", float))
    one.add_argument("--frame", type=float, metavar="T", help="one frame of a video")


def add_files(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="files, folders, or - for a pipe"
    )
    add_output(parser, "a file, a folder, or - for a pipe (default: beside each input)")
    parser.add_argument(
        "--skip-existing", action="store_true", help="pass over what is already done"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="convert on this Dask cluster")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    rate = parser.add_mutually_exclusive_group()
    rate.add_argument("--lam", type=positive, help="larger gives smaller files (default: 100)")
    rate.add_argument(
        "--bytes", type=int, dest="max_bytes", metavar="N", help="the file's size at most"
    )
    rate.add_argument("--bpp", type=positive, help="the file's bits per pixel at most")
    parser.add_argument(
        "--min-psnr",
        type=positive,
        metavar="DB",
        help="for images: the smallest file that reaches it, within any --bytes or --bpp",
    )
    parser.add_argument("--method", choices=METHODS, help="default: ams for images, else sparse")
    add_effort(parser)
    parser.add_argument("--tune", choices=TUNES, help="for images; perceptual looks best")
    add_importance(parser)
    parser.add_argument(
        "--progressive",
        action="store_true",
        default=None,
        help="for sparse images: the file's start is a picture",
    )
    add_no_detail(parser)
    parser.add_argument("--max-side", type=int, metavar="N", help="first shrink a longer image")
    parser.add_argument("--seed", type=int)
    add_threads(parser)


def add_no_detail(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-detail",
        action="store_false",
        dest="detail",
        default=None,
        help="for images and video: kernels alone, which pysmoe 1.2 reads too",
    )


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The named options that were given. The API has the defaults."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def importance_option(args: argparse.Namespace) -> dict[str, Any]:
    """A mask that is named "auto" can be given as ./auto."""
    if args.importance in (None, "auto"):
        return given(args, "importance")
    mask, output = Path(args.importance), getattr(args, "output", None)
    with errors_named_after(mask):
        weights = read_importance(read_input(mask))
        if output and mask != PIPE and Path(output).exists() and mask.samefile(output):
            raise ValueError("the result would overwrite the mask")
    return {"importance": weights}


def reference_option(args: argparse.Namespace, targets: Iterable[Path] = ()) -> dict[str, Any]:
    """The file's bytes. None of the targets may replace it, since other files need it."""
    if (path := args.reference) is None:
        return {}
    with errors_named_after(path):
        if path != PIPE and name_on_disk(path) in map(name_on_disk, targets):
            raise ValueError("a result would overwrite the reference")
        with opened_reference(data := read_input(path)):
            return {"reference": data}


def encoding_options(args: argparse.Namespace) -> dict[str, Any]:
    names = (
        "lam",
        "max_bytes",
        "method",
        "effort",
        "tune",
        "seed",
        "threads",
        "progressive",
        "max_side",
        "min_psnr",
        "detail",
    )
    if args.lam is not None and args.min_psnr is not None:
        raise ValueError("give --lam or --min-psnr, and not both")
    return given(args, *names) | importance_option(args)
