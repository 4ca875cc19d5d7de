"""Rows as text, in each of the command line's formats."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from clgraph.text import not_a_formula, printable

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
} | {char: "\\" + char for char in "&%$#_{}"}


def render(header: Sequence[str], rows: Iterable[Sequence[Any]], format: str) -> Iterator[str]:
    """The lines of a table in csv, json, markdown or latex. Every cell stays plain text."""
    if format == "json":
        yield json.dumps([dict(zip(header, row, strict=True)) for row in rows], indent=2)
    elif format == "csv":
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [header, *([_csv_cell(v) for v in row] for row in rows)]
        )
        yield text.getvalue().removesuffix("\n")
    elif format == "markdown":
        yield _markdown_row(header)
        yield "|" + " --- |" * len(header)
        yield from map(_markdown_row, rows)
    else:
        yield rf"\begin{{tabular}}{{{'l' * len(header)}}}"
        yield _latex_row(header) + r" \hline"
        yield from map(_latex_row, rows)
        yield r"\end{tabular}"


def _csv_cell(value: Any) -> Any:
    return not_a_formula(printable(value)) if isinstance(value, str) else value


def _cell(value: Any) -> str:
    return "" if value is None else printable(str(value))


def _markdown_row(row: Sequence[Any]) -> str:
    cells = (re.sub(r"([\\`*\[\]<>|&~$]|\b_|_\b)", r"\\\1", _cell(value)) for value in row)
    return f"| {' | '.join(cells)} |"


def _latex_row(row: Sequence[Any]) -> str:
    return " & ".join(_cell(value).translate(str.maketrans(_LATEX)) for value in row) + r" \\"
