"""Lists of pairs of vertices, with or without a value each, from a file or a DataFrame."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.column_names import named_endpoints, paired_endpoints
from clgraph.graph.convert import real_numbers
from clgraph.graph.graph import Graph
from clgraph.graph.labels import label_array
from clgraph.graph.roles import column_index
from clgraph.io.formats.npy import array_in
from clgraph.io.lists import find_vertex, positions_of, tell_notes
from clgraph.io.source import Source
from clgraph.io.tables import read_table_file
from clgraph.io.text.layout import Kind, Layout, split_fields
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.io.text.table import read_table
from clgraph.text import counted, is_number

_KINDS: tuple[Kind, ...] = ("label", "label", "number")
_MOST_TITLE_ROWS = 3


def names_a_file(text: str) -> bool:
    """Whether the text is a file's path, with or without `:COLUMNS` after it."""
    return os.path.exists(text) or os.path.isfile(text.rpartition(":")[0])


def read_pairs(
    path: str | os.PathLike[str], graph: Graph, valued: bool = False
) -> tuple[Array, Array]:
    """Return the positions of the pairs, in two columns, and their values, which default to 1.

    A path that ends in `:A,B` or `:A,B,VALUE` picks columns, by name or by number from 1.
    """
    file, _, text = os.fspath(path).rpartition(":")
    picked = None
    if not os.path.exists(path) and os.path.isfile(file):
        path, picked = file, [name.strip() for name in text.split(",")]
    source = Source(path)
    if source.head.startswith((b"PAR1", b"ARROW1\0")):
        frame = read_table_file(path, None)[0]
    elif source.head.startswith(b"\x93NUMPY"):
        import pandas as pd

        if (array := array_in(source)).ndim != 2:
            raise source.error(f"expected a row for each pair, not the shape {array.shape}")
        frame = pd.DataFrame(array, columns=[str(i + 1) for i in range(array.shape[1])])
    else:
        return _from_text(source, graph, valued, picked)
    try:
        return pairs_in_frame(frame, graph, valued, picked)
    except InputError as error:
        raise source.error(str(error)) from None


def pairs_in_frame(
    frame: Any, graph: Graph, valued: bool = False, picked: Sequence[str] | None = None
) -> tuple[Array, Array]:
    names = [str(name) for name in frame.columns]
    columns = [frame.iloc[:, index] for index in _columns(names, len(names), valued, picked)]
    ends = [
        graph._labels.positions(label_array(own, f"column {own.name!r}")) for own in columns[:2]
    ]
    values = real_numbers(columns[2], "the values") if valued else np.ones(len(frame))
    return np.stack(ends, axis=1), values


def _from_text(
    source: Source, graph: Graph, valued: bool, picked: Sequence[str] | None
) -> tuple[Array, Array]:
    text = source.text
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        raise text.error("it lists no pair")
    delimiter = separator(sample[min(len(sample) // 2, _MOST_TITLE_ROWS) :])
    rows = [split_fields(line.text, delimiter) for line in sample]
    headers = (i for i, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]) if named_endpoints(row))
    if (top := next(headers, 0)) and not any(_is_data(graph, row) for row in rows[: top + 1]):
        source.notes.append(f"the text above line {sample[top].number} was skipped as a title")
        sample, rows = sample[top:], rows[top:]
    first, width = rows[0], max(map(len, rows))
    is_header = not _is_data(graph, first)
    try:
        indices = _columns(first if is_header else None, width, valued, picked)
    except InputError as error:
        raise text.error(str(error), sample[0].number) from None
    if is_header and not picked and not (named_endpoints(first) or paired_endpoints(first)):
        source.notes.append(f"line {sample[0].number} was read as a header")
    layout = Layout(
        start=sample[0].end if is_header else sample[0].start,
        width=width,
        columns=dict(zip(indices, _KINDS, strict=False)),
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
        short_rows=width > len(indices),
    )
    table = read_table(text, layout)
    if len(table) == 0:
        raise text.error("it lists no pair of the graph's vertices")
    ends = [positions_of(graph, table.columns[index], table.error) for index in indices[:2]]
    tell_notes(source, [*source.notes, *text.notes, *table.notes])
    return np.stack(ends, axis=1), table.columns[indices[2]] if valued else np.ones(len(table))


def _is_data(graph: Graph, row: Sequence[str]) -> bool:
    """A row with a vertex or a number in it is no header, so that a mistyped label is an error."""
    return any(is_number(cell) or find_vertex(graph, cell) is not None for cell in row)


def _columns(
    names: Sequence[str] | None, width: int, valued: bool, picked: Sequence[str] | None
) -> list[int]:
    """Choose the columns of the two ends, and of the value."""
    count, form = 2 + valued, "A,B" + ",VALUE" * valued
    wanted = "two vertices" + " and a value" * valued
    if picked is not None:
        indices = [column_index(name, names, width, "columns") for name in picked]
        if len(set(indices)) != count or len(indices) != count:
            raise InputError(f"pick {count} different columns, as in FILE:{form}")
        return indices
    ends = names and (named_endpoints(names) or paired_endpoints(names))
    if width < count or (width > count and (valued or not ends)):
        advice = f"; pick them by name or number, as in FILE:{form}" * (width > count)
        raise InputError(
            f"expected {wanted} in each row, and found {counted(width, 'column')}{advice}"
        )
    ends = ends or [0, 1]
    return [*ends, *(index for index in range(width) if index not in ends)][:count]
