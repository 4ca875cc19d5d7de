"""Kernel source with its `#include "..."` lines expanded.

Drivers disagree on include paths that hold spaces, and their caches miss a changed header. So the
driver gets one text, whose #line marks keep its messages pointing at the right file.
"""

import re
import zlib
from pathlib import Path

import clgraph_kernels
from clgraph.errors import ClgraphError
from clgraph.runtime import templates

SHARED_KERNELS = Path(clgraph_kernels.__file__).resolve().parent
_SHARED_PREFIX = "clgraph/"
_INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
# A file with this line is part of a template, and takes effect each time it is included.
_REPEATED = re.compile(r"(?m)^#pragma clgraph (template .*|repeat)$")
_REINTERPRETATION = re.compile(r"\bas_(float|double|u?int|u?long)\d*\b")
_DIRECTIVE = re.compile(r"\s*#\s*(else|elif|endif)\b")


def expand(path: Path) -> str:
    """Return the file's text after the shared prelude. Each plain file takes effect only once."""
    prelude = _expand(SHARED_KERNELS / "prelude.cl", ())
    return "\n".join([*prelude, *_expand(path.resolve(), ()), ""])


def reinterprets(source: str) -> bool:
    """Whether expanded source uses `as_float` or the like, outside clgraph's shared files."""
    parts = re.split(r'(?m)^#line \d+ "(.*)"$', source)
    return any(
        not path.startswith(SHARED_KERNELS.as_posix()) and _REINTERPRETATION.search(text)
        for path, text in zip(parts[1::2], parts[2::2], strict=True)
    )


def _expand(path: Path, including: tuple[Path, ...], before: str = "") -> list[str]:
    """`before` is the text of the including file, up to the #include."""
    if path in including:
        return []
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
            lines += _expand(_locate(match[1], path), (*including, path), "\n".join(own[:number]))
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
