"""Blocks of plain numbers or words, which go straight through Arrow's CSV parser."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from clgraph.io.arrow import to_numpy
from clgraph.io.text.blocks import Block
from clgraph.io.text.layout import Layout

_FEW_BYTES = 1 << 12


def read_numbers(data: bytes, layout: Layout) -> Block | None:
    """Parse a block that holds only numbers, one separator apart. Return None for any other."""
    delimiter = layout.delimiter_in(data)
    allowed = f"0123456789.eE+-\r\n{delimiter}{layout.tag or ''}".encode()
    if not layout.is_numeric or data[:64].translate(None, allowed):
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
    return Block({column: to_numpy(table[str(column)]) for column in layout.columns})


def read_names(data: bytes, layout: Layout) -> Block | None:
    """Parse a block that holds only bare words, one separator apart. Return None for any other."""
    delimiter = layout.delimiter_in(data)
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
    from clgraph.io.text.rows import as_flags, as_labels, has_empty

    block = Block({})
    for index, kind in kinds.items():
        if kind is None and layout.delimiter is not None:
            continue
        column = table[str(index)].combine_chunks()
        if np.isnan(to_numpy(column)).any() if kind == "number" else has_empty(column):
            return None
        if kind == "flag":
            meanings = as_flags(column, layout.flags)
            if (meanings < 0).any():
                return None
            block.columns[index] = meanings
        elif kind == "text":
            block.columns[index] = column
        elif kind is not None:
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
