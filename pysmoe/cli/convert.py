"""What `encode` and `decode` share: from the arguments to tasks, and running them."""

import argparse
import logging
import os
import sys
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path

from pysmoe.cli.console import PIPE, Bar, naming, read_input, say, write_output
from pysmoe.errors import import_extra
from pysmoe.files import runner
from pysmoe.files.atomic import refuse_existing
from pysmoe.files.tasks import Task, check_targets, plan

CONNECT_SECONDS = 10


def take_trailing_output(args: argparse.Namespace, is_output: Callable[[Path], bool]) -> None:
    """Let `INPUT OUTPUT` stand for `INPUT -o OUTPUT`, where the second can be no input."""
    if args.output is None and len(args.inputs) == 2:
        first, last = args.inputs
        if last == PIPE or (is_output(last) and not is_output(first)):
            args.output = str(args.inputs.pop())


def names_a_folder(output: str) -> bool:
    return output != "-" and (output.endswith(os.sep) or Path(output).is_dir())


def plan_tasks(args: argparse.Namespace, suffixes: Collection[str], suffix: str) -> list[Task]:
    first, output = args.inputs[0], args.output
    lone = len(args.inputs) == 1 and (first == PIPE or not first.is_dir())
    if not lone and (PIPE in args.inputs or output == "-"):
        raise ValueError("a pipe carries one file, but there are several")
    if first == PIPE and output and names_a_folder(output):
        raise ValueError("standard input has no name: give -o a file's name")
    if first == PIPE or (lone and output and not names_a_folder(output)):
        task = Task(first, Path(output or PIPE))
        return [task] if PIPE in task else check_targets([task])
    if output and not names_a_folder(output) and (Path(output).exists() or output.endswith(suffix)):
        raise ValueError(f"with several inputs, -o must name a folder, not {output}")
    return check_targets(plan(args.inputs, output and Path(output), suffixes, suffix))


def is_pending(target: Path, args: argparse.Namespace) -> bool:
    """Whether a lone target is still to be written. Raises if it may not be."""
    if target == PIPE:
        if sys.stdout.isatty():
            raise ValueError("standard output is a terminal: redirect it, or give -o a file's name")
        return True
    if args.skip_existing and target.exists():
        return False
    if not args.force:
        refuse_existing(target)
    return True


@contextmanager
def _executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "dask", "--scheduler")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with distributed.Client(address, timeout=CONNECT_SECONDS) as client:
        yield client.get_executor(pure=False)


def run_tasks(
    tasks: list[Task], convert: Callable[[bytes], bytes], bar: Bar, args: argparse.Namespace
) -> bool:
    if PIPE in tasks[0]:
        source, target = tasks[0]
        if args.scheduler:
            raise ValueError("--scheduler takes files, not a pipe")
        if is_pending(target, args):
            with naming(source):
                write_output(target, convert(read_input(source)), args.force)
        return True
    counts: Counter[str] = Counter()
    with _executor(args.scheduler) as executor:
        for result in runner.run(tasks, convert, executor, args.force, args.skip_existing):
            counts[result.status] += 1
            bar.next_file()
            if result.error:
                say(f"{result.source}: {result.error}".removesuffix(f": {result.source}"))
    if len(tasks) > 1:
        say(", ".join(f"{counts[status]} {status}" for status in ("done", "skipped", "failed")))
    return not counts["failed"]
