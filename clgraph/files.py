"""Writing files so that a failure leaves the old one whole, even while they are open or mapped.

Windows refuses to rename or replace a file that is in use, unless it was opened with that in mind.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from clgraph.errors import ClgraphError, InputError

if sys.platform == "win32":
    import clgraph.windows as windows
else:
    import fcntl


def open_movable(path: Path, write: bool = False) -> BinaryIO:
    """Open a file that may be moved, replaced or removed while it is open or mapped.

    With `write` it is opened for updating, and is created if it is missing.
    """
    if sys.platform == "win32":
        descriptor = windows.open_shared(str(path), write)
    else:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT if write else os.O_RDONLY, 0o666)
    return os.fdopen(descriptor, "r+b") if write else os.fdopen(descriptor, "rb")


def move_over(source: Path, target: Path) -> None:
    """Rename `source` to `target`, which it replaces. Either may be in use by `open_movable`."""
    if sys.platform != "win32" and target.exists():
        shutil.copymode(target, source)
    try:
        source.replace(target)
    except PermissionError:
        if sys.platform != "win32" or not os.access(target, os.W_OK):
            raise
        old = target.replace(_beside(target, "old"))  # It cannot be replaced, but it can be moved.
        try:
            source.replace(target)
        except OSError:
            old.replace(target)
            raise
        remove_file(old)


def remove_file(path: Path) -> None:
    """Remove a file if it is there. It may be in use by `open_movable`."""
    with suppress(FileNotFoundError):
        if sys.platform == "win32":
            # It is moved first, or its name would stay taken for as long as it is in use.
            windows.delete_when_closed(str(path.replace(_beside(path, "old"))))
        else:
            path.unlink()


def open_locked(path: Path) -> BinaryIO | None:
    """Open or create a file as `open_movable` does, and lock it until it is closed.

    Return None if someone else has the lock. On a file system without locks, nobody has.
    """
    file = open_movable(path, write=True)
    if _try_lock(file):
        # The last holder may have moved it since it was opened.
        with suppress(FileNotFoundError), open_movable(path) as named:
            if os.path.sameopenfile(file.fileno(), named.fileno()):
                return file
    file.close()
    return None


def _try_lock(file: BinaryIO) -> bool:
    if sys.platform == "win32":
        return windows.try_lock(file.fileno())
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


def _beside(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.{ending}")


@contextmanager
def written_aside(path: Path) -> Iterator[Path]:
    """Write a file safely: yield a temporary path beside `path`, and rename it on success."""
    if path.exists() and not path.is_file():
        yield path  # A pipe or a device is written to, never replaced.
        return
    path = path.resolve()
    aside = _beside(path, "partial")
    try:
        yield aside
        move_over(aside, path)
    finally:
        remove_file(aside)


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
    """Write a file that takes its name only when it is complete."""
    with writing(path) as file:
        file.write(data)
