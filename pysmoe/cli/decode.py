"""Turn .smoe files back into pictures, videos and light fields."""

import argparse
from functools import partial
from pathlib import Path

from pysmoe.cli import arguments, convert
from pysmoe.cli.console import PIPE, Bar
from pysmoe.files import decoded
from pysmoe.files.batches.tasks import Task
from pysmoe.files.images import picture_suffixes
from pysmoe.files.writing.pipes import Copies, is_pipe
from pysmoe.stream import container


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_files(parser)
    parser.add_argument(
        "--format",
        metavar="SUFFIX",
        help="where -o names no file (default: png, y4m for a video, a folder for a light field)",
    )
    parser.add_argument("--size", **arguments.numbers("WIDTHxHEIGHT", int))
    parser.add_argument("--region", **arguments.numbers("LEFT,TOP,RIGHT,BOTTOM", int))
    arguments.add_position(parser)
    parser.add_argument("--postfilter", choices=("bm3d",))
    parser.add_argument(
        "--no-texture", dest="texture", action="store_false", help="draw the kernels alone"
    )
    parser.add_argument(
        "--partial", action="store_true", help="draw what there is of a cut progressive file"
    )
    arguments.add_reference(parser)
    parser.add_argument(
        "--reliance", action="store_true", help="draw a map, white where it rests on its reference"
    )
    parser.add_argument("--max-pixels", type=int, metavar="N", help="refuse larger pictures")
    arguments.add_threads(parser)


def _with_default_suffix(task: Task, copies: Copies) -> Task:
    try:
        with copies.rereadable(task.source).open("rb") as file:
            kind = container.read_header(container.Reader(file)).kind.name.lower()
    except (OSError, ValueError):
        return task  # the error is reported when the file is decoded
    return task._replace(target=task.target.with_suffix(decoded.DEFAULT_SUFFIXES[kind]))


def run(args: argparse.Namespace) -> bool:
    outputs = picture_suffixes() | decoded.VIDEO_SUFFIXES | {".npy"}
    convert.take_trailing_output(args, lambda path: path.suffix.lower() in outputs)
    suffix = args.format and "." + args.format.lstrip(".").lower()
    tasks = convert.plan_tasks(args, {".smoe"}, suffix or ".png")
    target = tasks[0].target
    is_named_by_user = target == Path(args.output or PIPE)
    if is_named_by_user and target != PIPE:
        # The name's suffix goes before --format. With neither, the name is that of a folder.
        suffix = target.suffix.lower() or suffix or (None if is_pipe(target) else decoded.FOLDER)
    decoded.check_suffix(suffix or decoded.FOLDER)
    decode = partial(
        decoded.decode_to_files,
        suffix=suffix,
        view=args.view,
        frame=args.frame,
        render_options=arguments.given(args, "size", "region", "postfilter", "texture"),
        **arguments.given(args, "max_pixels", "threads", "partial", "reliance"),
        **arguments.reference_option(args, (task.target for task in tasks)),
    )
    with Copies() as copies, Bar(len(tasks)) as bar:
        if not (is_named_by_user or suffix) and args.view is None and args.frame is None:
            tasks = [_with_default_suffix(task, copies) for task in tasks]
        return convert.run_tasks(tasks, decode, bar, args, {}, copies)
