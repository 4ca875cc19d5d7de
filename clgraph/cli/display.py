"""What the commands share: the output formats, and plain aligned text."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Annotated, Any, TextIO

import typer

from clgraph.text import printable


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    markdown = "markdown"
    latex = "latex"


class Shape(StrEnum):
    cpu = "cpu"
    gpu = "gpu"


ShapeOption = Annotated[Shape | None, typer.Option(help="Force a kernel shape.")]
RawLabels = Annotated[
    bool, typer.Option("--raw-labels", help="In CSV, put no apostrophe before labels like =A1.")
]
FormatOption = Annotated[Format, typer.Option(help="How to print.", case_sensitive=False)]


def notice(message: str) -> None:
    lines = (printable(line.expandtabs(4)) for line in message.split("\n"))
    print("clgraph: " + "\n".join(lines), file=sys.stderr)


def print_fields(
    fields: Iterable[tuple[str, str]], indent: str = "", file: TextIO | None = None
) -> None:
    """Print names in one column and values in the next. Lines are wrapped only on a terminal."""
    fields, file = list(fields), file or sys.stdout
    width = max((len(name) for name, _ in fields), default=0) + 2
    room = max(shutil.get_terminal_size().columns - width - len(indent), 20)
    for name, value in fields:
        text = printable(value)
        lines = textwrap.wrap(text, room, break_on_hyphens=False) if file.isatty() else [text]
        for index, line in enumerate(lines):
            print(f"{indent}{'' if index else name:<{width}}{line}", file=file)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], format: Format) -> None:
    from clgraph.report.tables import render

    for line in render(header, rows, format):
        print(line)
