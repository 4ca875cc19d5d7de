"""Oclgrind: how to start a program under it, and which of its reports count."""

import re
from collections.abc import Collection
from pathlib import Path

from clgraph.runtime.source import SHARED_KERNELS

_CHECKS = ("--data-races", "--uniform-writes", "--check-api")
# Small work-groups, so that small inputs span several.
_LIMITS = ("--max-wgsize", "16", "--compute-units", "2", "--max-errors", "100000")
GAVE_UP = "OCLGRIND FATAL ERROR"
"""Begins the report of an instruction that Oclgrind does not support."""


def command(log: Path, uninitialized: bool = False) -> list[str]:
    """What goes before a program's command line. Oclgrind exits with 0 whatever it finds."""
    return ["oclgrind", *_CHECKS, *["--uninitialized"] * uninitialized, *_LIMITS, "--log", str(log)]


def reports(log: str, harmless: Collection[str], folder: Path) -> list[str]:
    """Return the log's reports, apart from races at lines marked `// harmless race: NAME`.

    The NAME must be in `harmless`, unless the line is in one of clgraph's shared files.
    `folder` is where Oclgrind ran. It names a file from the deepest folder that holds them both.
    """
    found = (report.strip() for report in re.split(r"\n(?=\S)", "\n" + log))
    return [
        report for report in found if report and not _allowed(report, harmless, folder.resolve())
    ]


def brief(report: str) -> str:
    places = [f"{Path(path).name}:{number}" for number, path in _places(report)]
    fault = re.sub(r" at (\w+ memory) address \w+", r" in \1", report.partition("\n")[0])
    return fault + f", at {' and '.join(dict.fromkeys(places))}" * bool(places)


def _places(report: str) -> list[tuple[str, str]]:
    return re.findall(r"At line (\d+) \(column \d+\) of (.+):", report)


def _allowed(report: str, harmless: Collection[str], folder: Path) -> bool:
    if "data race" not in report:
        return False
    for number, path in _places(report):
        files = [above / path for above in (folder, *folder.parents) if (above / path).is_file()]
        lines = files[0].read_text("utf-8").splitlines() if files else []
        line = "".join(lines[int(number) - 1 : int(number)])
        marks = re.findall(r"// harmless race: (\S+)", line)
        if any(name in harmless or SHARED_KERNELS in files[0].resolve().parents for name in marks):
            return True
    return False
