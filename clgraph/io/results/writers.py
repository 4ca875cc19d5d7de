"""Writing a result's table. The extension picks the format."""

import csv
import io
import itertools
import json
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO, Protocol, TypeAlias, cast

import numpy as np

from clgraph.arrays import Array, plain_values, spans
from clgraph.errors import ClgraphWarning, InputError
from clgraph.files import check_writable, writing
from clgraph.text import not_a_formula, printable

Columns: TypeAlias = Mapping[str, Array]

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
EXTENSIONS = (*_DELIMITERS, ".json", ".parquet", ".npy")


class Tabular(Protocol):
    def batches(self) -> Iterator[Columns]: ...


class Answer(Tabular, Protocol):
    def array(self) -> Array: ...


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written before any time is spent on the answer."""
    if path.suffix.lower() == ".zarr":
        raise InputError(f"cannot write {path}: a Zarr store needs --cluster, which may be local")
    if path.suffix.lower() not in EXTENSIONS:
        raise InputError(f"cannot write {path}: its extension must be {', '.join(EXTENSIONS)}")
    check_writable(path)


def write_result(result: Answer | Tabular, path: Path, raw_labels: bool) -> None:
    kind = path.suffix.lower()
    with writing(path) as file:
        if kind == ".npy":
            np.save(file, cast(Answer, result).array(), allow_pickle=False)
        elif kind in _DELIMITERS:
            write_delimited(result, file, _DELIMITERS[kind], raw_labels=raw_labels)
        else:
            (_write_json if kind == ".json" else write_parquet)(result, file)


def write_delimited(
    result: Tabular,
    file: BinaryIO,
    delimiter: str,
    *,
    header: bool = True,
    raw_labels: bool = False,
    quoted: bool = False,
) -> None:
    """Write a table as delimited text. Text is quoted if `quoted` is set, or if some of it needs
    it."""
    import pyarrow as pa
    import pyarrow.csv

    names, pieces = _header_and_pieces(result)
    guard = _Guard(formulas=not raw_labels, controls=file.isatty())
    titles = io.StringIO()
    csv.writer(titles, delimiter=delimiter, lineterminator="\n").writerow(
        guard(np.array(names, object))
    )
    file.write(titles.getvalue().encode() * header)
    for piece in pieces:
        table = _as_arrow({name: guard(column) for name, column in piece.items()})
        # Arrow quotes either every text cell or none, and refuses none where one needs it.
        for quoting in ("none", "needed")[quoted:]:
            text = pa.BufferOutputStream()
            with suppress(pa.ArrowInvalid) if quoting == "none" else nullcontext():
                pa.csv.write_csv(table, text, _csv_options(delimiter, quoting))
                break
        file.write(text.getvalue())
    if guard.changed:
        message = (
            "labels that a spreadsheet would run got an apostrophe; --raw-labels keeps them as is"
        )
        warnings.warn(message, ClgraphWarning, stacklevel=2)


class _Guard:
    """Keeps text from acting as a formula in a spreadsheet, or as a code on a terminal."""

    def __init__(self, formulas: bool, controls: bool) -> None:
        self._formulas, self._controls, self.changed = formulas, controls, False

    def __call__(self, column: Array) -> Array:
        if column.dtype.kind not in "OU" or not (self._formulas or self._controls):
            return column
        cells, safe = [*map(str, np.ma.getdata(column).tolist())], {}
        for label in set(cells):
            text = not_a_formula(label) if self._formulas else label
            self.changed |= text != label
            safe[label] = printable(text) if self._controls else text
        texts = np.array([safe[label] for label in cells], object)
        return np.ma.masked_array(texts, np.ma.getmask(column))


def header_and_rows(result: Tabular) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """Return the header and the rows, as plain Python values with None for an empty cell."""
    header, pieces = _header_and_pieces(result)
    columns = ([plain_values(column) for column in piece.values()] for piece in pieces)
    return header, (row for piece in columns for row in zip(*piece, strict=True))


def json_ready(value: Any) -> Any:
    """Make a value fit for JSON, which has no infinity. An infinite distance becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = plain_values(value)
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)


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
    """Read the batches only once, since they may be computed as they are asked for."""
    batches = result.batches()
    first = next(batches)
    return list(first), (
        {name: column[span] for name, column in columns.items()}
        for columns in itertools.chain([first], batches)
        for span in spans(len(next(iter(columns.values()))))
    )


def _as_arrow(columns: Columns) -> Any:
    import pyarrow as pa

    from clgraph.io.arrow import from_numpy

    batch = pa.RecordBatch.from_arrays([from_numpy(c) for c in columns.values()], list(columns))
    return pa.Table.from_batches([batch])


def _write_json(result: Tabular, file: BinaryIO) -> None:
    columns, rows = header_and_rows(result)
    file.write(b"[")
    for index, row in enumerate(rows):
        record = json.dumps(json_ready(dict(zip(columns, row, strict=True))), ensure_ascii=False)
        file.write(f"{',' if index else ''}\n{record}".encode())
    file.write(b"\n]\n")


def write_parquet(result: Tabular, file: BinaryIO, about: dict[bytes, bytes] | None = None) -> None:
    import pyarrow.parquet

    tables = map(_as_arrow, result.batches())
    first = next(tables)
    schema = first.schema.with_metadata(about or {})
    with pyarrow.parquet.ParquetWriter(file, schema, write_page_checksum=True) as writer:
        for table in itertools.chain([first], tables):
            writer.write_table(table)
