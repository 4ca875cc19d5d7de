"""Parquet: an edge list with typed columns. clgraph's own files also say if it is directed."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from clgraph.graph.convert import Edges, real_numbers
from clgraph.graph.csr import check_size
from clgraph.graph.roles import Roles, find_roles
from clgraph.io.arrow import to_numpy
from clgraph.io.format import UNSAID, Parsed, by_each_edge
from clgraph.io.source import Source
from clgraph.io.text.rows import as_flags, factorize_text
from clgraph.memory import require_memory

DIRECTED = b"clgraph.v1.directed"
_SAMPLE_ROWS = 200


def read(source: Source) -> Parsed:
    try:
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(source.data), page_checksum_verification=True
        )
        about, schema = file.metadata, file.schema_arrow
        check_size(0, about.num_rows)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        require_memory(2 * size, "what it expands to")
        names = _names(schema)
        roles = _roles(source, file, names)
        used = [i for i in (roles.source, roles.target, roles.weight) if i is not None]
        table = file.read([names[i] for i in (*used, roles.direction) if i is not None])
        table.validate(full=True)
        columns = [_column(source, table, names[index]) for index in used]
    except (OSError, pa.ArrowException, UnicodeError, KeyError) as error:
        raise source.error(f"damaged or cut-off Parquet data: {error}") from None

    notes, stated = list(roles.notes), (schema.metadata or {}).get(DIRECTED)
    numeric = [isinstance(column, np.ndarray) for column in columns]
    if not all(numeric[2:]):
        raise source.error(f"the weights in {names[used[2]]!r} are not numbers (else: --columns)")
    if all(numeric):
        edges = Parsed.of(*columns).edges
    else:
        weights = real_numbers(columns[2], "weights") if len(columns) > 2 else None
        ends = factorize_text(columns[0], columns[1], notes, as_text=stated is not None)
        edges = Edges(*ends, weights)
    edges = replace(edges, notes=tuple(notes), columns=str(roles))
    if roles.direction is None:
        return Parsed(edges, stated == b"false", "" if stated else UNSAID)
    where = f"the column {roles.titles[roles.direction]}"
    meanings = as_flags(
        table[names[roles.direction]].cast(pa.string()).fill_null(""), roles.two_way
    )
    for row in np.flatnonzero(meanings < 0)[:1]:
        raise source.error(f"in row {row + 1:,}, {where} does not say whether the edge is directed")
    return by_each_edge(replace(edges, two_way=meanings > 0), where)


def _names(schema: Any) -> list[str]:
    return [name for name in schema.names if not name.startswith("__index_level_")]


def _roles(source: Source, file: Any, names: list[str]) -> Roles:
    first = next(file.iter_batches(_SAMPLE_ROWS, columns=names), None)
    cells = [[] if first is None else _as_text(first[name]) for name in names]
    return find_roles(names, cells, source.columns)


def _as_text(column: Any) -> list[str]:
    kinds = (pa.types.is_temporal, pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary)
    if any(is_kind(column.type) for is_kind in kinds):
        return [str(column.type)]
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


def _column(source: Source, table: Any, name: str) -> Any:
    """Return a column as NumPy numbers, or as Arrow text."""
    column = table[name]
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type) or pa.types.is_boolean(column.type):
        column = column.cast(pa.float64())
    for row in np.flatnonzero(to_numpy(pc.is_null(column, nan_is_null=True)))[:1]:
        raise source.error(f"row {row + 1:,} has no {name!r}")
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return to_numpy(column)
    if "string" not in str(column.type).partition("<")[0]:
        raise source.error(f"the column {name!r} holds {column.type}, not numbers or text")
    return column.cast(pa.large_string())
