"""Kernel source with its `#include "..."` lines expanded.

Drivers disagree on include paths that hold spaces, and their caches miss a changed header. So the
driver gets one text, whose #line marks keep its messages pointing at the right file.
"""

import re
from pathlib import Path

import clgraph_kernels
from clgraph.errors import ClgraphError

SHARED_KERNELS = Path(clgraph_kernels.__file__).parent
_SHARED_PREFIX = "clgraph/"
_INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
_DIRECTIVE = re.compile(r"\s*#\s*(else|elif|endif)\b")


def expand(path: Path) -> str:
    """The file, after the shared prelude. Every file takes effect once, like `#pragma once`."""
    return "\n".join(
        [*_expand(SHARED_KERNELS / "prelude.cl", ()), *_expand(path.resolve(), ()), ""]
    )


def _expand(path: Path, including: tuple[Path, ...]) -> list[str]:
    if path in including:
        return []
    try:
        text = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        where = f", included by {including[-1]}" if including else ""
        raise ClgraphError(f"cannot read the kernel file {path}{where}: {error}") from error

    def mark(number: int) -> str:
        return f'#line {number} "{path.as_posix().replace(chr(34), "")}"'

    guard = "INCLUDED_" + re.sub(r"[^A-Za-z0-9]", "_", path.as_posix())
    lines = [f"#ifndef {guard}", f"#define {guard}", mark(1)]
    for number, line in enumerate(text.split("\n"), start=1):
        if match := _INCLUDE.match(line):
            lines += [*_expand(_locate(match[1], path), (*including, path)), mark(number + 1)]
        elif _DIRECTIVE.match(line) and not line.endswith("\\"):
            lines += [line, mark(number + 1)]  # The branch before may have skipped its marks.
        else:
            lines.append(line)
    return [*lines, "#endif"]


def _locate(name: str, including: Path) -> Path:
    if name.startswith(_SHARED_PREFIX):
        return SHARED_KERNELS / name.removeprefix(_SHARED_PREFIX)
    return (including.parent / name).resolve()
