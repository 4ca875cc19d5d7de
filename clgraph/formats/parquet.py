"""Parquet: an edge list with typed columns. clgraph's own files also say if it is directed."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from clgraph.arrays import require_memory
from clgraph.formats.arrow import to_numpy
from clgraph.formats.format import Parsed
from clgraph.formats.rows import factorize_text
from clgraph.formats.sniff import given_columns, likely_columns
from clgraph.formats.source import Source
from clgraph.formats.text import Text
from clgraph.graph.convert import Edges
from clgraph.graph.csr import check_size

DIRECTED = b"clgraph.v1.directed"


def read(source: Source) -> Parsed:
    try:
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(source.data), page_checksum_verification=True
        )
        about, schema = file.metadata, file.schema_arrow
        check_size(0, about.num_rows)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        require_memory(2 * size, "what it expands to")
        names = [name for name in schema.names if not name.startswith("__index_level_")]
        blamed = Text(source.name, b"")
        if source.columns is not None:
            used = given_columns(blamed, source.columns, names, len(names))
        else:
            used = likely_columns(blamed, None, names, len(names))
        table = file.read([names[index] for index in used])
        table.validate(full=True)
        columns = [_column(source, table, names[index]) for index in used]
    except (OSError, pa.ArrowException, UnicodeError, KeyError) as error:
        raise source.error(f"damaged or cut-off Parquet data: {error}") from None

    unused = [name for index, name in enumerate(names) if index not in used]
    notes = (f"columns not used: {', '.join(unused)} (else: --columns)",) * bool(unused)
    undirected = (schema.metadata or {}).get(DIRECTED) == b"false"
    numeric = [isinstance(column, np.ndarray) for column in columns]
    if not all(numeric[2:]):
        raise source.error(f"the weights in {names[used[2]]!r} are not numbers (else: --columns)")
    if all(numeric):
        return Parsed.of(*columns, undirected=undirected, notes=notes)
    weights = columns[2].astype(np.float64) if len(columns) > 2 else None
    return Parsed(Edges(*factorize_text(*columns[:2]), weights, notes), undirected)


def _column(source: Source, table: Any, name: str) -> Any:
    """NumPy numbers, or Arrow text."""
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
