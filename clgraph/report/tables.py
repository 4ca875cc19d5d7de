"""Rows as text, in each of the command line's formats."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from clgraph.text import not_a_formula, printable

_ROWS_TO_JUDGE = 1000
_NUMBER = re.compile(
    r"[=~<]?[-+]?(\d[\d,]*\.?\d*(e[-+]\d+)?|inf|nan)([%x]| (m?s|[KMGT]?i?B|([kMGTP] ?)?[\w ]*/s))?"
)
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
    """The lines of a table in csv, json, markdown or latex, or aligned for "table". Every cell
    stays plain text."""
    if format == "json":
        yield json.dumps([dict(zip(header, row, strict=True)) for row in rows], indent=2)
    elif format == "csv":
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [header, *([_csv_cell(v) for v in row] for row in rows)]
        )
        yield text.getvalue().removesuffix("\n")
    elif format == "table":
        yield from _aligned(header, list(rows))
    elif format == "markdown":
        yield _markdown_row(header)
        yield "|" + " --- |" * len(header)
        yield from map(_markdown_row, rows)
    else:
        first = list(islice(rows := iter(rows), _ROWS_TO_JUDGE))
        sides = (_side([row[column] for row in first]) for column in range(len(header)))
        yield rf"\begin{{tabular}}{{{''.join(sides)}}}"
        yield _latex_row(header) + r" \hline"
        yield from map(_latex_row, chain(first, rows))
        yield r"\end{tabular}"


def _aligned(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Iterator[str]:
    columns = []
    for index, title in enumerate(header):
        values = [row[index] for row in rows]
        short = (f"{value:.6g}" if isinstance(value, float) else value for value in values)
        cells = [_cell(title), *map(_cell, short)]
        pad, width = str.rjust if _side(values) == "r" else str.ljust, max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return ("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _side(column: Sequence[Any]) -> str:
    """Numbers go on the right, with or without a unit. A few words may be among them."""
    cells = [cell for cell in map(_cell, column) if cell]
    return (
        "r" if 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells) > 0 else "l"
    )


def _csv_cell(value: Any) -> Any:
    return not_a_formula(printable(value)) if isinstance(value, str) else value


def _cell(value: Any) -> str:
    return "" if value is None else printable(str(value))


def _markdown_row(row: Sequence[Any]) -> str:
    cells = (re.sub(r"([\\`*\[\]<>|&~$]|\b_|_\b)", r"\\\1", _cell(value)) for value in row)
    return f"| {' | '.join(cells)} |"


def _latex_row(row: Sequence[Any]) -> str:
    return " & ".join(_cell(value).translate(str.maketrans(_LATEX)) for value in row) + r" \\"
