"""Print a placeholder's text for each picture, or JSON for a site's build step."""

import argparse
import io
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pysmoe import placeholder
from pysmoe._core.job import Job
from pysmoe.api.face_detector import locate_detector
from pysmoe.api.importance import is_auto
from pysmoe.api.source import take_image
from pysmoe.cli import arguments
from pysmoe.cli.console import (
    PIPE,
    Bar,
    errors_named_after,
    print_message,
    print_result,
    read_input,
)
from pysmoe.control.interruptible import call_interruptibly
from pysmoe.control.options import check_integer, start_job
from pysmoe.control.parallel import parallel_map
from pysmoe.files.batches.runner import one_line
from pysmoe.files.batches.tasks import plan, refuse_folder
from pysmoe.files.images import open_image, picture_suffixes
from pysmoe.files.writing.pipes import is_pipe
from pysmoe.pillow import to_array
from pysmoe.pillow.exif import FIRST_QUARTER_TURN

DRAFT_SIDE = 256  # JPEG can decode at a half, a quarter or an eighth of its size, and far sooner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", type=Path, metavar="INPUT", help="files, folders, or - for a pipe"
    )
    parser.add_argument(
        "--bytes", type=int, dest="max_bytes", metavar="N", help="16 to 1000 (default: 32)"
    )
    parser.add_argument(
        "--json", action="store_true", help="one object: each file's size, text and data URI"
    )
    arguments.add_effort(parser)
    arguments.add_importance(parser)
    arguments.add_threads(parser)


def _entry_for(data: bytes, job: Job, options: dict[str, Any]) -> dict[str, Any]:
    source: Any
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        source = take_image(np.load(io.BytesIO(data)), keep_metadata=False)
        height, width = source.samples.shape[:2]
    else:
        with open_image(data) as image:
            size = image.size
            is_drafted = "importance" not in options and image.draft(None, (DRAFT_SIDE, DRAFT_SIDE))
            source = take_image(image, keep_metadata=False)
            # The entry gives the full size when upright, but a draft's pixels are fewer.
            if not is_drafted:
                size = source.samples.shape[1::-1]
            elif to_array.turn_of(image) >= FIRST_QUARTER_TURN:
                size = size[::-1]
        width, height = size
    code = placeholder.encode(source, progress=job.reach, **options)
    return {
        "width": width,
        "height": height,
        "text": placeholder.to_text(code),
        "uri": placeholder.to_data_uri(code),
    }


def _entry_or_none(path: Path, job: Job, options: dict[str, Any]) -> dict[str, Any] | None:
    """A file's entry. A bad file gives a message and None, so that the rest go on."""
    try:
        refuse_folder(path)
        if path == PIPE or is_pipe(path):  # nobody may be writing to it yet
            data = call_interruptibly(partial(read_input, path), partial(job.reach, 0))
        else:
            data = read_input(path)
        with errors_named_after(path):
            return _entry_for(data, job, options)
    except InterruptedError:  # the command is ending, through no fault of this file
        raise
    except Exception as error:
        message = one_line(error)
        print_message(message if str(path) in message else f"{path}: {message}")
        return None


def run(args: argparse.Namespace) -> bool:
    options = arguments.given(args, "max_bytes", "effort")
    if args.max_bytes is not None:
        check_integer("--bytes", args.max_bytes, placeholder.LEAST_BYTES, placeholder.MOST_BYTES)
    options |= arguments.importance_option(args)
    if is_auto(options.get("importance")):
        locate_detector()  # so that its absence is one error, and not one for each file
    paths = list(dict.fromkeys(path for path, _ in plan(args.inputs, None, picture_suffixes(), "")))
    with Bar() as bar:
        job = start_job(args.threads, bar.within_file)
        entries = parallel_map(partial(_entry_or_none, options=options), paths, job)
    done = {path.as_posix(): entry for path, entry in zip(paths, entries, strict=True) if entry}
    if args.json:
        print(json.dumps(done, indent=2))
    else:
        for name, entry in done.items():
            print_result(f"{entry['text']}  {name}")
    return len(done) == len(paths)
