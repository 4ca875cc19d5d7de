"""Parquet and Feather: edge lists with typed columns. clgraph's own Parquet files also say whether
they are directed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from clgraph.errors import InputError
from clgraph.graph.convert import Edges, real_numbers
from clgraph.graph.csr import check_size
from clgraph.graph.directions import NO_DIRECTION, oriented
from clgraph.graph.roles import SAMPLE_ROWS, find_roles
from clgraph.graph.rows import Columns
from clgraph.io.arrow import as_column, to_numpy
from clgraph.io.format import UNSAID, Parsed
from clgraph.io.source import Source
from clgraph.io.text.rows import as_flags, factorize_text
from clgraph.memory import require_memory

DIRECTED = b"clgraph.v1.directed"
_FLOAT64_DIGITS = 15


def read(source: Source) -> Parsed:
    with _damage(source.name, "Parquet"):
        if source.parts:
            return _read_parts(source, source.parts)
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(source.data), page_checksum_verification=True
        )
        _require_room([file.metadata])
        names = _names(file.schema_arrow)
        first = next(file.iter_batches(SAMPLE_ROWS, columns=names), None)
        return _edges(source, file.schema_arrow, first, file.read)


def read_feather(source: Source) -> Parsed:
    from pyarrow import feather

    with _damage(source.name, "Feather"):
        table = feather.read_table(pa.BufferReader(source.data))
        table.validate(full=True)
        check_size(0, table.num_rows)
        return _edges(source, table.schema, table.slice(0, SAMPLE_ROWS), table.select)


def _read_parts(source: Source, parts: list[Path]) -> Parsed:
    """Read a folder as Spark and Dask write one. Its subfolders may be named COLUMN=VALUE."""
    from pyarrow import dataset

    files, folder = [part.as_posix() for part in parts], Path(source.name).expanduser().as_posix()
    _require_room([pyarrow.parquet.read_metadata(file) for file in files])
    schemas = [pyarrow.parquet.read_schema(file) for file in files]
    for part, schema in zip(parts, schemas, strict=True):
        if set(_names(schema)) != set(_names(schemas[0])):
            raise source.error(f"{part.name} has other columns than {parts[0].name}")
    checked = dataset.ParquetFileFormat(page_checksum_verification=True)
    how = {"format": checked, "partitioning": "hive", "partition_base_dir": folder}
    found = dataset.dataset(files, **how).schema
    schema = pa.unify_schemas([found, *schemas], promote_options="permissive")
    whole = dataset.dataset(files, schema, **how)
    source.notes.append(f"the folder's Parquet files were read as one table: {len(parts):,}")
    return _edges(source, schema, whole.head(SAMPLE_ROWS), whole.to_table)


@contextmanager
def _damage(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException, UnicodeError, KeyError) as error:
        raise InputError(f"{name}: damaged or cut-off {kind} data: {error}") from None


def _require_room(files: list[Any]) -> None:
    check_size(0, sum(about.num_rows for about in files))
    groups = (about.row_group(i) for about in files for i in range(about.num_row_groups))
    require_memory(2 * sum(group.total_byte_size for group in groups), "what it expands to")


def _edges(source: Source, schema: Any, first: Any, load: Callable[[list[str]], Any]) -> Parsed:
    """`first` holds the first rows, and `load` reads whole columns by name."""
    names = _names(schema)
    cells = [[] if first is None else _as_text(first[name]) for name in names]
    roles = find_roles(names, cells, source.columns, source.directed, source.weight)
    direction = roles.direction
    used = [
        roles.source,
        roles.target,
        roles.weight,
        None if direction is None else direction.column,
    ]
    table = load([names[index] for index in used if index is not None])
    table.validate(full=True)

    notes, stated = list(roles.notes), (schema.metadata or {}).get(DIRECTED)
    sources, targets = (
        _column(source, table, names[end], exact=True) for end in (roles.source, roles.target)
    )
    weights = None if roles.weight is None else _weights(source, table, names[roles.weight])
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray):
        edges = Parsed.of(sources, targets, weights).edges
    else:
        edges = Edges(*factorize_text(sources, targets, notes, stated is not None), weights)
    edges = replace(edges, notes=tuple(notes), columns=str(roles))

    def others(file_name: str = source.name) -> Columns:
        with _damage(file_name, "table"):
            rest = load([names[index] for index in roles.others])
            rest.validate(full=True)
        return {roles.names[index]: as_column(rest[names[index]]) for index in roles.others}

    typed = None if roles.weight is None else table[names[roles.weight]]
    whole = to_numpy(typed) if typed is not None and pa.types.is_integer(typed.type) else None
    # A folder's files are not held in memory, and may change before they are next read.
    edges = roles.with_rows(
        edges, others().copy if source.parts and roles.others else others, whole
    )
    if direction is None:
        return Parsed(edges, stated == b"false", "" if stated else UNSAID)

    name = names[direction.column]
    if direction.kind == "costs":
        values = _weights(source, table, name)
    else:
        values = as_flags(table[name].cast(pa.string()).fill_null(""), direction.ways)
        for row in np.flatnonzero(values < 0)[:1]:
            raise source.error(f"in row {row + 1:,}, the column {name!r} {NO_DIRECTION}")
    return Parsed(*oriented(edges, direction, values, f"the column {name!r}"))


def _names(schema: Any) -> list[str]:
    return [name for name in schema.names if not name.startswith("__index_level_")]


def _as_text(column: Any) -> list[str]:
    kinds = (pa.types.is_temporal, pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary)
    if any(is_kind(column.type) for is_kind in kinds):
        return [str(column.type)]
    return ["" if cell is None else str(cell) for cell in column.to_pylist()]


def _weights(source: Source, table: Any, name: str) -> Any:
    column = _column(source, table, name, exact=False)
    if not isinstance(column, np.ndarray):
        raise source.error(f"the weights in {name!r} are not numbers (else: --columns)")
    return real_numbers(column, "weights")


def _column(source: Source, table: Any, name: str, exact: bool) -> Any:
    """Return a column as NumPy numbers, or as Arrow text. With `exact`, no decimal is rounded."""
    column = table[name]
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if exact and pa.types.is_decimal(column.type) and column.type.precision > _FLOAT64_DIGITS:
        with suppress(pa.ArrowInvalid):  # Unless some have a fraction.
            column = column.cast(pa.decimal256(76, 0))
        column = column.cast(pa.large_string())
    if pa.types.is_decimal(column.type) or pa.types.is_boolean(column.type):
        column = column.cast(pa.float64())
    for row in np.flatnonzero(to_numpy(pc.is_null(column, nan_is_null=True)))[:1]:
        raise source.error(f"row {row + 1:,} has no {name!r}")
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return to_numpy(column)
    if "string" not in str(column.type).partition("<")[0]:
        raise source.error(f"the column {name!r} holds {column.type}, not numbers or text")
    return column.cast(pa.large_string())
