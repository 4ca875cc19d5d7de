"""The arrays in which version 2 of `.clg` keeps a graph's rows and the table of its vertices.

The header's `rows` has `weight_name`, `end_names`, `has_attributes` and `duplicates`. The arrays
are `row_sources` and `row_targets`, and maybe `row_weights`, `row_back_weights` and `row_ways`, as
in `graph.rows.Rows`. `row_columns` and `vertex_columns` are each an Arrow IPC file. If the header's
`shares_weights` is true, the column `weight_name` is left empty there, and is `row_weights`.
"""

from typing import Any, get_args

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.csr import Duplicates
from clgraph.graph.graph import Graph
from clgraph.graph.rows import NEITHER, Columns, Rows, Table
from clgraph.io.packing import damage

_NUMBERS = ("<f8", "<f4", "<i8")
TYPES = {
    "row_sources": ("<i4",),
    "row_targets": ("<i4",),
    "row_weights": _NUMBERS,
    "row_back_weights": _NUMBERS,
    "row_ways": ("|i1",),
    "row_columns": ("|u1",),
    "vertex_columns": ("|u1",),
}
_OF_EACH_ROW = ("sources", "targets", "weights", "back_weights", "ways")


def stored(graph: Graph) -> tuple[dict[str, Any], dict[str, Array]]:
    """Return what to add to the header, and the arrays. Both are empty if it has no tables."""
    about, arrays, rows = dict[str, Any](), dict[str, Array](), graph._rows
    if rows is not None:
        for name in _OF_EACH_ROW:
            if (array := getattr(rows, name)) is not None:
                types = TYPES[f"row_{name}"]
                arrays[f"row_{name}"] = (
                    array if array.dtype.str in types else array.astype(types[0])
                )
        columns = dict(rows.table.columns)
        shares = rows.weights is not None and columns.get(str(rows.weight_name)) is rows.weights
        if shares:
            columns[str(rows.weight_name)] = None
        arrays["row_columns"] = _as_bytes(columns, len(rows.sources))
        names = ("weight_name", "end_names", "has_attributes")
        about["rows"] = {name: getattr(rows, name) for name in names}
        about["rows"] |= {"duplicates": graph._duplicates, "shares_weights": shares}
    if graph._vertex_table is not None:
        arrays["vertex_columns"] = _as_bytes(graph._vertex_table.columns, graph.num_vertices)
    return about, arrays


def restore(graph: Graph, header: dict[str, Any], arrays: dict[str, Array]) -> None:
    """Give a graph that has just been read its tables. Each is decoded when first used."""
    if "vertex_columns" in arrays:
        count = graph.num_vertices
        graph._vertex_table = Table(lambda: _from_bytes(arrays["vertex_columns"], count))
    if (about := header.get("rows")) is None:
        return
    own = {name: arrays[f"row_{name}"] for name in _OF_EACH_ROW if f"row_{name}" in arrays}
    size, data = len(own["sources"]), arrays["row_columns"]
    limits = {"sources": graph.num_vertices, "targets": graph.num_vertices, "ways": NEITHER + 1}
    for name, array in own.items():
        in_range = name not in limits or not size or 0 <= array.min() <= array.max() < limits[name]
        if len(array) != size or not in_range or about["duplicates"] not in get_args(Duplicates):
            raise InputError(f"the {name} of its rows are damaged")
    table = Table(lambda: _from_bytes(data, size))
    if about["shares_weights"]:
        table = table.with_column(about["weight_name"], own["weights"])
    source, target = about["end_names"]
    graph._duplicates = about["duplicates"]
    graph._rows = Rows(
        table=table,
        weight_name=about["weight_name"],
        end_names=(source, target),
        has_attributes=bool(about["has_attributes"]),
        **own,
    )


def _as_bytes(columns: Columns, length: int) -> Array:
    import pyarrow as pa

    from clgraph.io.arrow import as_arrow

    arrays = {k: pa.nulls(length) if c is None else as_arrow(k, c) for k, c in columns.items()}
    table, sink = pa.table(arrays), pa.BufferOutputStream()
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write_table(table)
    return np.frombuffer(sink.getvalue(), np.uint8)


def _from_bytes(data: Array, length: int) -> Columns:
    import pyarrow as pa

    from clgraph.io.arrow import as_column

    with damage("table in a .clg file"):
        table = pa.ipc.open_file(pa.py_buffer(data)).read_all()
        table.validate(full=True)
        if table.num_columns and table.num_rows != length:
            raise ValueError(f"it has {table.num_rows:,} rows, and not {length:,}")
        return {name: as_column(table[name]) for name in table.column_names}
