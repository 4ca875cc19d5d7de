"""Writing files so that a failure leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from clgraph.errors import ClgraphError, InputError


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """Write a file safely: yield a temporary path beside `path`, and rename it on success."""
    if path.exists() and not path.is_file():
        yield path  # A pipe or a device is written to, never replaced.
        return
    path = path.resolve()
    aside = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
    try:
        yield aside
        if path.exists():
            shutil.copymode(path, aside)
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written before any time is spent on what goes there."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Open a file that replaces `path` only once it has been written completely."""
    try:
        with written_aside(path) as aside, aside.open("wb") as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ClgraphError(f"cannot write {path}: {error.strerror or error}") from error


def write_whole(path: Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)
