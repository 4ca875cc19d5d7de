"""Converting between NumPy and Arrow through their buffers.

pyarrow's own conversions import pandas, which takes longer than a whole run on a small file.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from clgraph.arrays import Array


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
