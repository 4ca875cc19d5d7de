"""Converting between NumPy and Arrow through their buffers.

pyarrow's own conversions import pandas, which takes longer than a whole run on a small file.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from clgraph.arrays import Array
from clgraph.graph.rows import column_of, missing
from clgraph.wording import warn


def to_numpy(values: Any) -> Array:
    """Convert an Arrow array of numbers or booleans that has no nulls."""
    if isinstance(values, pa.ChunkedArray):
        values = values.chunk(0) if values.num_chunks == 1 else values.combine_chunks()
    data = values.buffers()[1] or b""
    window = slice(values.offset, values.offset + len(values))
    if values.type == pa.bool_():
        return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[window].view(bool)
    kind = "f" if pa.types.is_floating(values.type) else "i"
    if pa.types.is_unsigned_integer(values.type) or pa.types.is_fixed_size_binary(values.type):
        kind = "u"
    return np.frombuffer(data, f"{kind}{values.type.byte_width}", window.stop)[window]


def from_numpy(values: Array) -> Any:
    """Convert to Arrow. Objects become text, and masked entries become nulls."""
    valid = _bits(~np.ma.getmaskarray(values)) if np.ma.is_masked(values) else None
    values = np.ascontiguousarray(np.ma.getdata(values))
    if values.dtype.kind in "iuf":
        kind, buffers = pa.from_numpy_dtype(values.dtype), [pa.py_buffer(values)]
    elif values.dtype.kind == "b":
        kind, buffers = pa.bool_(), [_bits(values)]
    else:
        encoded = [str(value).encode() for value in values.tolist()]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        kind, buffers = pa.large_string(), [pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(kind, len(values), [valid, *buffers])


def matches(values: Any, pattern: str) -> Array:
    """Which texts hold a match of a regular expression."""
    import pyarrow.compute as pc

    return to_numpy(pc.match_substring_regex(values, pattern))


def _bits(flags: Array) -> Any:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def as_column(values: Any) -> Any:
    """Convert to a column of a graph's table: a NumPy array of numbers, or else one of pandas'."""
    if values.null_count == 0 and (
        pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
    ):
        return to_numpy(values)

    import pandas as pd

    def with_gaps(kind: Any) -> Any:
        if pa.types.is_integer(kind) or (pa.types.is_boolean(kind) and values.null_count):
            return pd.array(np.empty(0, kind.to_pandas_dtype())).dtype
        is_text = pa.types.is_string(kind) or pa.types.is_large_string(kind)
        # Before pandas 3, text is kept in Arrow's compact form only if that is asked for.
        return pd.StringDtype("pyarrow") if is_text and pd.__version__ < "3" else None

    return column_of(values.to_pandas(types_mapper=with_gaps))


def as_arrow(name: str, column: Any) -> Any:
    """Convert a column of a graph's table. Objects that Arrow has no type for become text."""
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        warn(f"the column {name!r} holds objects that a file cannot, so it was written as text", 5)
        cells = zip(column.tolist(), missing(column), strict=True)
        return pa.array([None if is_gap else str(cell) for cell, is_gap in cells], pa.string())
