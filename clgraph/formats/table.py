"""The columns of a delimited text table, read block by block on all cores.

A block of plain numbers or words goes straight through Arrow's CSV parser. Any other takes the
slower path in `rows.py`, which defines what the text means and words the errors.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.csv

from clgraph.arrays import Array, keep_temporaries
from clgraph.errors import InputError
from clgraph.formats.arrow import from_numpy, to_numpy
from clgraph.formats.layout import Layout
from clgraph.formats.text import Text

T = TypeVar("T")

_BLOCK_BYTES = 1 << 21
_FEW_BYTES = 1 << 12


@dataclass(eq=False)
class Block:
    columns: dict[int, Any]
    """NumPy numbers, or Arrow strings for labels that are not all plain 64-bit integers."""
    decimal_comma: bool = False
    """A number held a comma that cannot be a thousands mark."""
    doubtful_comma: int | None = None
    """The row of a number, such as 1,234, whose comma could be either."""


@dataclass(frozen=True, eq=False)
class Table:
    text: Text
    layout: Layout
    columns: dict[int, Any]
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def line_of(self, row: int) -> int:
        """Worked out only for an error, so that reading keeps no line numbers."""
        from clgraph.formats.rows import Rows

        for start, end in _block_bounds(self.text, self.layout.start):
            rows = Rows(self.text, self.layout, start, end)
            if row < len(rows):
                return rows.line_of(row)
            row -= len(rows)
        raise IndexError(row)

    def error(self, row: int, cause: str) -> InputError:
        return self.text.error(cause, self.line_of(row))

    def indices(self, column: int, low: int, high: int) -> Array:
        """A column of vertex numbers from `low` to `high`, shifted to start at 0."""
        values = self.columns[column]
        if not isinstance(values, np.ndarray):
            from clgraph.formats.rows import loose_integers

            values = loose_integers(values, self.error)
        if len(values) and (values.min() < low or values.max() > high):
            row = int(((values < low) | (values > high)).argmax())
            raise self.error(row, f"vertex {values[row]} is outside the range {low} to {high}")
        shifted: Array = values.astype(np.int32) - low
        return shifted


def map_blocks(text: Text, start: int, read: Callable[[int, int], T]) -> list[T]:
    """Call `read` on the bounds of each block of whole lines, on all cores."""
    bounds, found = list(_block_bounds(text, start)), []
    keep_temporaries()
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        for block in pool.map(lambda pair: read(*pair), bounds):
            found.append(block)
            text.advance((len(bounds) > 1) / len(bounds))
    finally:
        pool.shutdown(cancel_futures=True)
    return found


def read_table(text: Text, layout: Layout) -> Table:
    def read(start: int, end: int) -> Block:
        data = text.data[start:end]
        block = _read_plain(data, layout) or _read_names(data, layout)
        if block is None:
            from clgraph.formats.rows import Rows

            block = Rows(text, layout, start, end).block()
        return block

    blocks = map_blocks(text, layout.start, read)
    sizes = np.cumsum([0, *(len(next(iter(block.columns.values()))) for block in blocks)])
    decimal_comma = any(block.decimal_comma for block in blocks)
    columns = {
        column: _join([block.columns.pop(column) for block in blocks], kind)
        for column, kind in layout.columns.items()
    }
    table = Table(text, layout, columns, ("commas were read as decimal marks",) * decimal_comma)
    for before, block in zip(sizes, blocks, strict=False):
        if block.doubtful_comma is not None and not decimal_comma:
            cause = "this comma may mark decimals or thousands; write numbers as 1234.5"
            raise text.error(cause, table.line_of(before + block.doubtful_comma))
    return table


def _block_bounds(text: Text, start: int) -> Iterator[tuple[int, int]]:
    while start < len(text.data):
        end = text.data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text.data)
        yield start, end
        start = end


def _join(pieces: list[Any], kind: str) -> Any:
    if not pieces:
        return np.empty(0, np.int64 if kind == "label" else np.float64)
    if all(isinstance(piece, np.ndarray) for piece in pieces):
        return np.concatenate(pieces)
    # Only plain integers were converted, so turning them back gives the text as it was typed.
    arrays = [from_numpy(piece) if isinstance(piece, np.ndarray) else piece for piece in pieces]
    return pa.chunked_array([array.cast(pa.string()) for array in arrays])


def _read_plain(data: bytes, layout: Layout) -> Block | None:
    """The block's columns if it holds only numbers, one separator apart; otherwise None."""
    delimiter = layout.delimiter or ("\t" if b"\t" in data[:200] else " ")
    allowed = f"0123456789.eE+-\r\n{delimiter}{layout.tag or ''}".encode()
    if data[:64].translate(None, allowed):
        return None
    # Arrow itself refuses the stray characters that come before the digits.
    if np.frombuffer(data, np.uint8).max() > ord("9") and data.translate(None, allowed):
        return None
    types = {str(i): pa.float64() for i in range(layout.width)}
    types |= {str(i): pa.int64() for i, kind in layout.columns.items() if kind == "label"}
    if layout.tag:
        types["0"] = pa.binary(1)
    table = _parse(data, delimiter, types)
    if table is None:
        return None
    if layout.tag and (to_numpy(table["0"]) != ord(layout.tag)).any():
        return None
    if _has_padded_integer(data, delimiter):
        return None
    block = Block({column: to_numpy(table[str(column)]) for column in layout.columns})
    for column, values in block.columns.items():
        if (
            values.dtype.kind == "i"
            and values.min(initial=0) >= 0
            and values.max(initial=0) < 2**31
        ):
            block.columns[column] = values.astype(np.int32)
    return block


def _read_names(data: bytes, layout: Layout) -> Block | None:
    """The block's columns if it holds only bare words, one separator apart; otherwise None."""
    delimiter = layout.delimiter or ("\t" if b"\t" in data[:200] else " ")
    blanks = b" \t\f\v".replace(delimiter.encode(), b"")
    marks = (b'"', b"#", b"\n%", "\u00a0".encode(), *(bytes([blank]) for blank in blanks))
    if (
        layout.tag
        or len(data) < _FEW_BYTES
        or data[:1] == b"%"
        or any(
            mark[-1:] in data and mark in data for mark in marks
        )  # One byte is found far faster.
    ):
        return None
    kinds = {i: layout.columns.get(i) for i in range(layout.width)}
    types = {str(i): pa.float64() if kind == "number" else pa.string() for i, kind in kinds.items()}
    table = _parse(data, delimiter, types)
    if table is None:
        return None
    from clgraph.formats.rows import as_labels, has_empty

    block = Block({})
    for index, kind in kinds.items():
        column = table[str(index)].combine_chunks()
        if np.isnan(to_numpy(column)).any() if kind == "number" else has_empty(column):
            return None
        if kind is not None:
            block.columns[index] = to_numpy(column) if kind == "number" else as_labels(column)
    return block


def _parse(data: bytes, delimiter: str, types: dict[str, Any]) -> Any:
    try:
        return pa.csv.read_csv(
            pa.BufferReader(data),
            pa.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(data)),
            pa.csv.ParseOptions(delimiter=delimiter, quote_char=False),
            pa.csv.ConvertOptions(column_types=types, null_values=[], check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


def _has_padded_integer(data: bytes, delimiter: str) -> bool:
    """Whether a field starts like 007 or -0: Arrow reads those as numbers, but they are names."""
    chars = np.frombuffer(b"\n\n" + data + b"\n", np.uint8)
    earlier, before, zero, after = chars[:-3], chars[1:-2], chars[2:-1] == ord("0"), chars[3:]
    starts_field = before <= ord(" ")
    if delimiter not in " \t":
        starts_field |= before == ord(delimiter)
    if (zero & starts_field & (after - ord("0") < 10)).any():
        return True
    return b"-" in data and bool(
        (zero & (before == ord("-")) & (after != ord(".")) & (earlier | 0x20 != ord("e"))).any()
    )
