"""Files that are not graphs: a column of numbers, or some vertices with or without values."""

import os
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import ClgraphWarning, InputError
from clgraph.graph.graph import Graph
from clgraph.graph.roles import column_index
from clgraph.io.decoding import Line
from clgraph.io.formats.npy import array_in
from clgraph.io.source import Source
from clgraph.io.text.layout import BLANKS, Kind, Layout, split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.io.text.table import read_table
from clgraph.text import is_number, unguarded

# Not a typo in a number, such as 1O, and not a missing value.
_NAME = re.compile(r"(?!(?:na|n/a|null|none)$)[^\W\d]|$", re.IGNORECASE)
_VERTEX_HEADING = re.compile(
    r"(vertex|vertices|node|id|label|name|source|start|page)[ _]?(s|id)?", re.IGNORECASE
)
_MOST_HEADING_ROWS = 4


def read_numbers(
    path: str | os.PathLike[str], column: str | None = None, *, sheet: str | None = None
) -> Array:
    """Read a .npy array, or one column of a text file, chosen by name or by number from 1.

    A column becomes 64-bit integers if all its values are whole, and otherwise float64.
    """
    from clgraph.io.text.numerals import loose_numbers

    source = Source(path, sheet=sheet)
    if source.head.startswith(b"\x93NUMPY") or source.suffix == ".npy":
        if column is not None:
            raise source.error("--column applies to text files")
        return array_in(source)
    text = source.text
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        return np.empty(0, np.int64)
    body = sample[min(len(sample) // 2, _MOST_HEADING_ROWS) :]
    delimiter = separator(body) or ("," if body[-1].text.rstrip().endswith(",") else None)
    ended = all(line.text.rstrip().endswith(",") for line in body)
    if not ended and all(is_number(line.text.strip(BLANKS + '";')) for line in body):
        # Under a single heading, a comma can only be a decimal mark.
        headings = [
            line.text
            for line in sample[: len(sample) - len(body)]
            if not re.search(r"\d", line.text)
        ]
        if delimiter != "," or (headings and "," not in headings[-1].rstrip(BLANKS + ",")):
            delimiter = ";"
    rows = [split_fields(line.text, delimiter) for line in sample]
    width = max(map(len, rows[-len(body) :]))

    def is_heading(index: int) -> bool:
        """A title is narrower than the header. Above a single column, a title is a line with no
        digit."""
        row, below = rows[index], index > 0 and len(rows[index - 1]) >= width
        if below and (width > 1 or re.search(r"\d", row[0])):
            return False
        return all(
            _NAME.match(name) and not is_number(name)
            for name in row[: None if len(row) == width else 1]
        )

    skipped = _heading_rows(source, sample, is_heading)
    names = rows[skipped - 1] if skipped else None
    width = max(width, len(names or ()))
    if names and column is None:  # It could be a first value that went wrong.
        source.notes.append(
            f"line {sample[skipped - 1].number}, {names[0]!r}, was read as a header"
        )
    if column is None and width > 1:
        shown = f" ({', '.join(names)})" if names else ""
        raise text.error(f"there are {width} columns{shown}; choose one with --column")
    index = _column(source, column or "1", names, width, "--column")
    layout = Layout(
        start=sample[skipped - 1].end if skipped else sample[0].start,
        width=width,
        columns={index: "label"},
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
        short_rows=bool(names),
    )
    table, notes = read_table(text, layout), [*source.notes, *text.notes]
    values = table.columns[index]
    if isinstance(values, np.ndarray):
        values = values.astype(np.int64)
    else:
        values = loose_numbers(values, table.error, notes)
    if re.match(rb'(?i)[\s"]*(total|sum)\b', text.data[-4096:].rstrip().rpartition(b"\n")[2]):
        notes.append("the last row looks like a total, and was read as one more value")
    tell_notes(source, notes)
    numbers: Array = values
    return numbers


def read_vertex_values(
    path: str | os.PathLike[str], graph: Graph, valued: bool = True, kind: Kind = "number"
) -> tuple[Array, Array]:
    """Positions and values from rows of `label value`, or of a label alone, which counts 1.

    Unless they are `valued`, the labels may also share one row. A path that ends in `:LABEL` or
    `:LABEL,VALUE` picks columns, by name or by number from 1. Values of the `kind` "text" come
    as an Arrow array.
    """
    kinds: tuple[Kind, ...] = ("label", kind)
    file, _, picked = os.fspath(path).rpartition(":")
    if not os.path.exists(path) and os.path.isfile(file):
        return _picked_values(Source(file), graph, picked.split(",")[: 1 + valued], kinds)
    source = Source(path)
    text = source.text

    def is_vertex(label: str) -> bool:
        return find_vertex(graph, label.strip(BLANKS)) is not None

    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        raise text.error("it lists no vertex")
    # A tab never splits a row that is one label, whatever spaces or commas that holds.
    body = sample[min(len(sample) // 2, _MOST_HEADING_ROWS) :]
    delimiter = "\t" if is_vertex(sample[-1].text) else separator(body)
    if delimiter is None and (ending := sample[-1].text.rstrip()[-1]) in ",;":
        delimiter = ending
    rows = [split_fields(line.text, delimiter) or [""] for line in sample]
    width = len(rows[-1])
    if not valued and len(rows) == 1:
        return _positions(
            graph, rows[0], lambda _, cause: text.error(cause, sample[0].number)
        ), np.ones(width)
    if width > 1 + valued:
        cause = "expected a vertex" + ", and maybe its value" * valued
        advice = f"pick columns by name or number, as in {source.name}:1{',3' * valued}"
        raise text.error(f"{cause}; {advice}", sample[-1].number)
    swapped = (
        width == 2 and kind == "number" and not is_number(rows[-1][1]) and is_vertex(rows[-1][1])
    )
    rows = [row[::-1] if swapped else row for row in rows]

    def is_heading(index: int) -> bool:
        """A row that names no vertex may be a typo, so it is skipped only if a header is on or
        below it."""
        headed = (
            not is_vertex(row[0])
            and (
                _VERTEX_HEADING.fullmatch(row[0])
                if width == 1
                else len(row) == 2 and not is_number(row[1])
            )
            for row in rows[index:_MOST_HEADING_ROWS]
        )
        return not is_vertex(rows[index][0]) and any(headed)

    skipped = _heading_rows(source, sample, is_heading)
    layout = Layout(
        start=sample[skipped - 1].end if skipped else sample[0].start,
        width=width,
        columns=dict(enumerate(kinds[::-1] if swapped else kinds[:width])),
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
    )
    return _vertex_values(source, graph, layout)


def _picked_values(
    source: Source, graph: Graph, picked: list[str], kinds: tuple[Kind, ...]
) -> tuple[Array, Array]:
    sample = first_rows(source.text, PLAIN_COMMENT)
    if not sample:
        raise source.error("it lists no vertex")
    delimiter = separator(sample)
    rows = [split_fields(line.text, delimiter) for line in sample]
    width, wanted = max(map(len, rows)), picked[0].strip().lower()
    top = next(
        (i for i, row in enumerate(rows[:_MOST_HEADING_ROWS]) if wanted in map(str.lower, row)), 0
    )
    by_number = all(name.strip().isdecimal() for name in picked)
    names = None if by_number else rows[top]
    indices = [_column(source, name.strip(), names, width, "columns") for name in picked]
    if len(set(indices)) < len(indices):
        raise source.error("the labels and the values must be in different columns")
    start = sample[top].end
    if by_number:
        first = [*rows[0], *[""] * width]
        is_row = find_vertex(graph, first[indices[0]]) is not None or is_number(first[indices[-1]])
        start = sample[0].start if is_row else sample[0].end
        source.notes.extend([f"line {sample[0].number} was read as a header"] * (not is_row))
    layout = Layout(
        start=start,
        width=width,
        columns=dict(zip(indices, kinds, strict=False)),
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
        short_rows=True,
    )
    return _vertex_values(source, graph, layout)


def _vertex_values(source: Source, graph: Graph, layout: Layout) -> tuple[Array, Array]:
    text, table = source.text, read_table(source.text, layout)
    if len(table) == 0:
        raise text.error("it lists no vertex")
    by_kind = {kind: table.columns[column] for column, kind in layout.columns.items()}
    positions = positions_of(graph, by_kind["label"], table.error)
    tell_notes(source, [*source.notes, *text.notes, *table.notes])
    return positions, by_kind.get("number", by_kind.get("text", np.ones(len(table))))


def _heading_rows(source: Source, sample: list[Line], is_heading: Callable[[int], bool]) -> int:
    """How many rows are a header, and a title above it."""
    most = min(len(sample), _MOST_HEADING_ROWS)
    count = next((index for index in range(most) if not is_heading(index)), min(most, 1))
    if count > 1:
        source.notes.append(
            f"the text above line {sample[count - 1].number} was skipped as a title"
        )
    return count


def positions_of(graph: Graph, labels: Any, error: Callable[[int, str], Exception]) -> Array:
    """Look up a column of a text table. `error` makes the exception for a row and its cause."""
    if not isinstance(labels, np.ndarray):
        return _positions(graph, labels.to_pylist(), error)
    if graph.vertices.dtype.kind in "iu":
        with suppress(InputError):  # The slow way names the line.
            return graph._labels.positions(labels)
    return _positions(graph, labels.tolist(), error)


def _positions(graph: Graph, names: list[Any], error: Callable[[int, str], Exception]) -> Array:
    known = {name: find_vertex(graph, str(name)) for name in set(names)}
    positions = [known[name] for name in names]
    if None in positions:
        row = positions.index(None)
        raise error(row, f"vertex {names[row]!r} is not in the graph")
    return np.array(positions, np.int32)


def find_vertex(graph: Graph, text: str) -> int | None:
    """Find a label as it is typed, or as clgraph's own CSV files write it."""
    found = graph._labels.find_text(text)
    return graph._labels.find_text(unguarded(text)) if found is None else found


def _column(source: Source, name: str, names: list[str] | None, width: int, flag: str) -> int:
    try:
        return column_index(name, names, width, flag)
    except InputError as error:
        raise source.error(str(error)) from None


def tell_notes(source: Source, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{source.name}: {note}", ClgraphWarning, stacklevel=3)
