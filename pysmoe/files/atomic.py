"""Files and folders that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

# The pieces of a file, or the files of a folder by their names.
Contents: TypeAlias = Iterable[bytes] | dict[str, bytes]


def refuse_existing(target: Path) -> None:
    if target.is_file() or target.is_dir():
        raise FileExistsError(f"{target} exists: overwrite it with --force (force=True)")


def _move_into_place(temporary: Path, target: Path, force: bool) -> None:
    if force and temporary.is_dir() and target.is_dir():
        for path in temporary.iterdir():  # other files in the folder stay
            path.replace(target / path.name)
        return
    if not force:
        try:
            os.link(temporary, target)  # unlike a rename, it fails if the name was taken meanwhile
            return
        except (OSError, AttributeError):  # not every system or volume has hard links
            refuse_existing(target)
    temporary.replace(target)


@contextmanager
def temporary_for(target: Path, force: bool) -> Iterator[Path]:
    """A path to write a file or folder at, which takes the target's name if all goes well."""
    if not force:
        refuse_existing(target)
    if target.exists() and not target.is_file() and not target.is_dir():
        yield target  # a device or a pipe must not be replaced
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{secrets.token_hex(6)}.tmp{target.suffix}")
    try:
        yield temporary
        _move_into_place(temporary, target, force)
    finally:
        if temporary.is_dir():
            shutil.rmtree(temporary)
        temporary.unlink(missing_ok=True)


def write_atomically(target: Path, contents: Contents, force: bool) -> None:
    with temporary_for(target, force) as temporary:
        if isinstance(contents, dict):
            temporary.mkdir()
            for name, data in contents.items():
                (temporary / name).write_bytes(data)
        else:
            with temporary.open("wb") as file:
                file.writelines(contents)
