"""Text files that are not graphs: a column of numbers, or a value for each of some vertices."""

import os
import re
from typing import Literal

import numpy as np

from clgraph.arrays import Array
from clgraph.formats.layout import BLANKS, Layout, is_number, split_fields
from clgraph.formats.sniff import PLAIN_COMMENT, column_index, first_rows, separator
from clgraph.formats.source import open_text
from clgraph.graph.graph import Graph


def read_numbers(path: str | os.PathLike[str], column: str | None = None) -> Array:
    """One column, named or numbered from 1: 64-bit integers if all are, and otherwise float64."""
    from clgraph.formats.rows import loose_numbers
    from clgraph.formats.table import read_table

    text = open_text(path)
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        return np.empty(0, np.int64)
    delimiter = separator(sample)
    first, last = (split_fields(line.text, delimiter) for line in (sample[0], sample[-1]))
    if len(last) == 1 and not is_number(sample[0].text):  # One column, whose name may hold spaces.
        first = [sample[0].text.strip(BLANKS + '",;')]
    # Not a typo in the first number, such as 1O, and not a missing value.
    is_name = re.compile(r"(?!(?:na|n/a|null|none)$)[^\W\d]|$", re.IGNORECASE).match
    header = all(is_name(name) and not is_number(name) for name in first)
    if column is None and len(first) > 1:
        shown = f" ({', '.join(first)})" if header else ""
        raise text.error(f"there are {len(first)} columns{shown}; choose one with --column")
    index = column_index(text, column or "1", first if header else None, len(first))
    start = sample[0].end if header else sample[0].start
    layout = Layout(
        start=start,
        width=len(first),
        columns={index: "label"},
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
        short_rows=header,
    )
    table = read_table(text, layout)
    values = table.columns[index]
    return (
        values.astype(np.int64) if isinstance(values, np.ndarray) else loose_numbers(table, values)
    )


def read_vertex_values(path: str | os.PathLike[str], graph: Graph) -> tuple[Array, Array]:
    """Positions and values from rows of `label value`, or of a label alone, which counts 1."""
    from clgraph.formats.table import read_table

    text = open_text(path)
    sample = first_rows(text, PLAIN_COMMENT)
    if not sample:
        raise text.error("it lists no vertex")

    def is_vertex(label: str) -> bool:
        return graph._labels.find_text(label.strip(BLANKS)) is not None

    # A tab never splits a row that is one label, whatever spaces or commas that holds.
    delimiter = "\t" if is_vertex(sample[-1].text) else separator(sample)
    first = split_fields(sample[0].text, delimiter)
    width = len(split_fields(sample[-1].text, delimiter))
    if width > 2:
        raise text.error("expected a vertex, and maybe its value", sample[-1].number)
    header = not is_vertex(first[0]) and (
        not is_number(first[-1])
        if width == 2
        else first[0].lower() in ("vertex", "node", "id", "label")
    )
    columns: dict[int, Literal["label", "number"]] = (
        {0: "label", 1: "number"} if width == 2 else {0: "label"}
    )
    start = sample[0].end if header else sample[0].start
    layout = Layout(
        start=start, width=width, columns=columns, delimiter=delimiter, comment=PLAIN_COMMENT
    )
    table = read_table(text, layout)

    labels = table.columns[0]
    names = labels.tolist() if isinstance(labels, np.ndarray) else labels.to_pylist()
    positions = [graph._labels.find_text(str(name)) for name in names]
    if None in positions:
        row = positions.index(None)
        raise text.error(f"vertex {names[row]!r} is not in the graph", table.line_of(row))
    return np.array(positions, np.int32), table.columns.get(1, np.ones(len(table)))
