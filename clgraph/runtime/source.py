"""Kernel source with its `#include "..."` lines expanded.

Drivers disagree on include paths that hold spaces, and their caches miss a changed header. So the
driver gets one text, whose #line marks keep its messages pointing at the right file.
"""

import functools
import hashlib
import os
import re
import tempfile
import time
import zlib
from pathlib import Path
from typing import TypeAlias

import clgraph_kernels
from clgraph.errors import ClgraphError
from clgraph.files import write_whole
from clgraph.runtime import cache, templates

SHARED_KERNELS = Path(clgraph_kernels.__file__).resolve().parent
_SHARED_PREFIX = "clgraph/"
_INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
# A file with this line is part of a template, and takes effect each time it is included.
_REPEATED = re.compile(r"(?m)^#pragma clgraph (template .*|requires .*|accepts .*|repeat)$")
_REINTERPRETATION = re.compile(r"\bas_(float|double|u?int|u?long)\d*\b")
_DIRECTIVE = re.compile(r"\s*#\s*(else|elif|endif)\b")
# Two edits this close together may leave a file with one time. FAT's clock is the coarsest.
_COARSEST_FILE_TIME_NS = 2 * 10**9

_Stamps: TypeAlias = dict[str, tuple[int, int, int] | None]


class KernelSource:
    """Holds a file's text after the shared prelude. Each plain file takes effect only once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamps: _Stamps = {}
        prelude = _expand(SHARED_KERNELS / "prelude.cl", self._stamps, ())
        self.text = "\n".join([*prelude, *_expand(path.resolve(), self._stamps, ()), ""])

    def is_current(self) -> bool:
        """Whether the files still give this text. They are read again only if one may differ.

        A file that is gone changes nothing, so that a temporary one may be deleted once built.
        """
        if all(stamp and stamp == _stamp(name) for name, stamp in self._stamps.items()):
            return True
        if not self._path.exists():
            return True
        again = KernelSource(self._path)
        if again.text == self.text:
            self._stamps = again._stamps
        return again.text == self.text


def file_of(given: Path | str) -> Path:
    """Return a kernel file. Source text is saved as one, so that messages can point into it."""
    if not isinstance(given, str) or not re.search(r"[\n{]", given) or os.path.isfile(given):
        return Path(given)
    name = f"source-{hashlib.sha256(given.encode()).hexdigest()[:16]}.cl"
    try:
        path = cache.folder() / "sources" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, given.encode())
    except (OSError, ClgraphError):  # The cache may be read-only.
        path = Path(_spare_folder().name, name)
        write_whole(path, given.encode())
    return path


@functools.cache
def _spare_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="clgraph-")


def _stamp(name: str) -> tuple[int, int, int] | None:
    """What changes when a file is edited, or None if it was edited too recently to rely on that."""
    try:
        status = os.stat(name)
    except OSError:
        return None
    if abs(time.time_ns() - status.st_mtime_ns) < _COARSEST_FILE_TIME_NS:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def reinterprets(source: str) -> bool:
    """Whether expanded source uses `as_float` or the like, outside clgraph's shared files."""
    parts = re.split(r'(?m)^#line \d+ "(.*)"$', source)
    return any(
        not path.startswith(SHARED_KERNELS.as_posix()) and _REINTERPRETATION.search(text)
        for path, text in zip(parts[1::2], parts[2::2], strict=True)
    )


def _expand(
    path: Path, stamps: _Stamps, including: tuple[Path, ...], before: str = ""
) -> list[str]:
    """Each file that is read is added to `stamps`, except clgraph's shared ones: there are many,
    and every run would look at them. `before` is the including file's text, up to the #include."""
    if path in including:
        return []
    if SHARED_KERNELS not in path.parents:
        stamps[str(path)] = _stamp(str(path))
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        where = f", included by {including[-1]}" if including else ""
        raise ClgraphError(f"cannot read the kernel file {path}{where}: {error}") from error

    def mark(number: int) -> str:
        return f'#line {number} "{path.as_posix().replace(chr(34), "")}"'

    lines, own = [mark(1)], _REPEATED.sub("", text).split("\n")
    for number, line in enumerate(own, start=1):
        if match := _INCLUDE.match(line):
            included = _locate(match[1], path)
            lines += _expand(included, stamps, (*including, path), "\n".join(own[:number]))
            lines.append(mark(number + 1))
        elif _DIRECTIVE.match(line) and not line.endswith("\\"):
            lines += [line, mark(number + 1)]  # The branch before may have skipped its marks.
        else:
            lines.append(line)

    if including and (pragma := templates.PRAGMA.search(text)):
        number = before.count("\n") + 1
        return templates.applied(lines, pragma, before, f"{including[-1]}:{number}")
    if _REPEATED.search(text):
        return lines
    # The checksum tells apart files that have the same plain name.
    plain_name = re.sub(r"[^A-Za-z0-9]", "_", path.name)
    guard = f"INCLUDED_{plain_name}_{zlib.crc32(bytes(path)):08X}"
    return [f"#ifndef {guard}", f"#define {guard}", *lines, "#endif"]


def _locate(name: str, including: Path) -> Path:
    """Links are resolved, so that a file has one include guard however it is reached."""
    if name.startswith(_SHARED_PREFIX):
        return (SHARED_KERNELS / name.removeprefix(_SHARED_PREFIX)).resolve()
    return (including.parent / name).resolve()
