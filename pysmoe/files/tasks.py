"""Which files a batch reads, and where each result goes."""

import os
import sys
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    source: Path
    target: Path


def _walk(folder: Path, suffixes: Collection[str]) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in suffixes and not hidden and not path.is_dir():
            yield path


def plan(
    inputs: Iterable[Path],
    folder: Path | None,
    suffixes: Collection[str],
    suffix: str,
    sequence_paths: Collection[Path] = (),
) -> list[Task]:
    """A task for each file, and for each file of `suffixes` anywhere under a folder.

    Results go into `folder`, keeping any subfolders, or with None beside their sources.
    A folder among `sequence_paths` is one source.
    """
    tasks = []
    for given in inputs:
        if given in sequence_paths and given.is_dir():
            named = given.resolve() if given.name in ("", "..") else given
            tasks.append(Task(given, (folder or named.parent) / (named.name + suffix)))
            continue
        sources = list(_walk(given, suffixes)) if given.is_dir() else [given]
        if not sources:
            raise ValueError(f"{given} holds no files to convert")
        root = given if given.is_dir() else given.parent
        tasks += [
            Task(s, ((folder or root) / s.relative_to(root)).with_suffix(suffix)) for s in sources
        ]
    return tasks


def _name_on_disk(path: Path) -> str:
    """The usual volumes of Windows and macOS take names that differ in case for one file."""
    name = os.path.realpath(path)
    return name.lower() if sys.platform in ("win32", "darwin") else name


def check_targets(tasks: list[Task]) -> list[Task]:
    """The tasks without repeats. No two may share a target, and no target may be a source."""
    sources = {_name_on_disk(task.source) for task in tasks}
    by_target: dict[str, Task] = {}
    for task in tasks:
        target = _name_on_disk(task.target)
        if target in sources:
            raise ValueError(f"{task.target} is an input, and would be overwritten")
        first = by_target.setdefault(target, task)
        if os.path.realpath(first.source) != os.path.realpath(task.source):
            raise ValueError(
                f"{first.source} and {task.source} would both be written to {task.target}"
            )
    return list(by_target.values())
