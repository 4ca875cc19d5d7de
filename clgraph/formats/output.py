"""Writing a result's table. The extension picks the format."""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias

import numpy as np

from clgraph.arrays import Array, spans
from clgraph.errors import InputError
from clgraph.files import check_writable, writing

Columns: TypeAlias = Mapping[str, Array]


class Tabular(Protocol):
    def batches(self) -> Iterator[Columns]: ...
    def array(self) -> Array: ...


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written before any time is spent on the answer."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"cannot write {path}: its extension must be {', '.join(_WRITERS)}")
    check_writable(path)


def write_result(result: Tabular, path: Path) -> None:
    with writing(path) as file:
        _WRITERS[path.suffix.lower()](result, file)


def write_delimited(result: Tabular, file: BinaryIO, delimiter: str) -> None:
    import pyarrow as pa
    import pyarrow.csv

    header, pieces = _header_and_pieces(result)
    file.write(f"{delimiter.join(header)}\n".encode())
    for piece in pieces:
        table, text = _as_arrow(piece), pa.BufferOutputStream()
        try:  # Arrow quotes either every text cell or none, and refuses none where one needs it.
            pa.csv.write_csv(table, text, _csv_options(delimiter, "none"))
        except pa.ArrowInvalid:
            text = pa.BufferOutputStream()
            pa.csv.write_csv(table, text, _csv_options(delimiter, "needed"))
        file.write(text.getvalue())


def header_and_rows(result: Tabular) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The rows are plain Python values, with None for an empty cell."""
    header, pieces = _header_and_pieces(result)
    columns = ([column.tolist() for column in piece.values()] for piece in pieces)
    return header, (row for piece in columns for row in zip(*piece, strict=True))


def json_ready(value: Any) -> Any:
    """JSON has no infinity, so an infinite distance is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_frame(columns: Columns) -> Any:
    import pandas as pd

    def series(column: Array) -> Any:
        if not isinstance(column, np.ma.MaskedArray):
            return column
        values = pd.array(column.data, dtype=object if column.dtype == object else None)
        values[np.ma.getmaskarray(column)] = None
        return values

    return pd.DataFrame({name: series(column) for name, column in columns.items()})


def _csv_options(delimiter: str, quoting: str) -> Any:
    import pyarrow.csv

    return pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style=quoting
    )


def _header_and_pieces(result: Tabular) -> tuple[list[str], Iterator[Columns]]:
    """It reads the batches once: they may be computed as they are asked for."""
    batches = result.batches()
    first = next(batches)
    return list(first), (
        {name: column[span] for name, column in columns.items()}
        for columns in itertools.chain([first], batches)
        for span in spans(len(next(iter(columns.values()))))
    )


def _as_arrow(columns: Columns) -> Any:
    import pyarrow as pa

    from clgraph.formats.arrow import from_numpy

    batch = pa.RecordBatch.from_arrays([from_numpy(c) for c in columns.values()], list(columns))
    return pa.Table.from_batches([batch])


def _write_json(result: Tabular, file: BinaryIO) -> None:
    columns, rows = header_and_rows(result)
    file.write(b"[")
    for index, row in enumerate(rows):
        record = json.dumps(json_ready(dict(zip(columns, row, strict=True))), ensure_ascii=False)
        file.write(f"{',' if index else ''}\n{record}".encode())
    file.write(b"\n]\n")


def _write_parquet(result: Tabular, file: BinaryIO) -> None:
    import pyarrow.parquet

    tables = map(_as_arrow, result.batches())
    first = next(tables)
    with pyarrow.parquet.ParquetWriter(file, first.schema) as writer:
        for table in itertools.chain([first], tables):
            writer.write_table(table)


_WRITERS: dict[str, Callable[[Tabular, BinaryIO], None]] = {
    ".csv": lambda result, file: write_delimited(result, file, ","),
    ".tsv": lambda result, file: write_delimited(result, file, "\t"),
    ".json": _write_json,
    ".parquet": _write_parquet,
    ".npy": lambda result, file: np.save(file, result.array(), allow_pickle=False),
}
