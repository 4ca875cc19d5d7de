"""Reading a table of vertices, from text, a workbook, Parquet or Feather."""

import os
from typing import Any

from clgraph.errors import InputError
from clgraph.graph.derived.vertex_table import names_a_key
from clgraph.graph.rows import distinct_names
from clgraph.io.packing import damage
from clgraph.io.source import Source
from clgraph.io.text.layout import Layout, split_fields
from clgraph.io.text.line_breaks import with_rows_joined
from clgraph.io.text.other_columns import typed_cells
from clgraph.io.text.sniff import PLAIN_COMMENT, first_rows, separator
from clgraph.io.text.table import read_table
from clgraph.text import is_number, unguarded

_MOST_TITLE_ROWS = 6


def read_table_file(path: str | os.PathLike[str], key: str | None) -> tuple[Any, str | None]:
    """Return a DataFrame, and the column of labels if `key` or a path FILE:COLUMN names one."""
    name, _, column = os.fspath(path).rpartition(":")
    if key is None and not os.path.exists(path) and os.path.isfile(name):
        path, key = name, column
    source = Source(path)
    if source.head.startswith((b"PAR1", b"ARROW1\0")):
        return _from_arrow(source), key
    return _from_text(source, key), key


def _from_arrow(source: Source) -> Any:
    import pyarrow as pa
    from pyarrow import feather, parquet

    try:
        with damage("table"):
            read = parquet.read_table if source.head.startswith(b"PAR1") else feather.read_table
            return read(pa.BufferReader(source.data)).to_pandas()
    except InputError as error:
        raise source.error(str(error)) from None


def _from_text(source: Source, key: str | None) -> Any:
    import pandas as pd

    text = with_rows_joined(source.text, [])
    sample = first_rows(text, PLAIN_COMMENT)
    if len(sample) < 2:
        raise text.error("a table of vertices needs a header, and then a row for each vertex")
    delimiter = separator(sample)
    rows = [split_fields(line.text, delimiter) for line in sample]
    width = max(map(len, rows))
    top = next((i for i, row in enumerate(rows[:_MOST_TITLE_ROWS]) if len(row) >= min(width, 2)), 0)
    if all(map(is_number, rows[top][:1])):
        raise text.error("a table of vertices needs a header", sample[top].number)
    padded = [rows[top][0].lstrip("#% "), *rows[top][1:], *[""] * width][:width]
    names = distinct_names((name or f"column_{i + 1}" for i, name in enumerate(padded)), ())
    layout = Layout(
        start=sample[top].end,
        width=width,
        columns=dict.fromkeys(range(width), "text"),
        delimiter=delimiter,
        comment=PLAIN_COMMENT,
        short_rows=True,
    )
    cells = read_table(text, layout).columns
    frame = pd.DataFrame({name: typed_cells(cells[index]) for index, name in enumerate(names)})
    keys = [key] if key else [*filter(names_a_key, names)] or names[:1]
    for index, name in enumerate(names):
        # A column that may hold labels such as 1.10 or NA must have them as they were typed.
        if name in keys and frame[name].dtype.kind not in "iu":
            frame[name] = [unguarded(cell) or None for cell in cells[index].to_pylist()]
    return frame
