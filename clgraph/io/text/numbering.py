"""Numbering the distinct texts of a long column.

Arrow's hash table waits for memory at every row, while NumPy's gathers overlap those waits. So a
plain table with one text per slot goes first, and Arrow takes only the rows that collide in it.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from clgraph.arrays import Array
from clgraph.io.arrow import from_numpy, to_numpy

_FEW_ROWS = 2**18
_SLOT_BITS = 22
_ODD = np.uint64(0x9E3779B97F4A7C15)


def numbered(column: Any) -> tuple[Any, Array]:
    """A column's distinct texts, and each row's place among them."""
    if (
        len(column) < _FEW_ROWS
        or not isinstance(column, pa.ChunkedArray)
        or column.type != pa.string()
    ):
        return _by_arrow(column)
    chunks = [chunk for chunk in column.chunks if len(chunk)]
    codes, table = np.empty(len(column), np.int32), np.full(2**_SLOT_BITS, -1, np.int32)
    parts, firsts, count = np.split(codes, np.cumsum([len(c) for c in chunks])[:-1]), [], 0
    for chunk, own in zip(chunks, parts, strict=True):
        slots = _slots(chunk)
        own[:] = table.take(slots)
        (new,) = np.nonzero(own < 0)
        table[slots[new]] = new  # One of the rows that want a slot gets it.
        winners = new[table[slots[new]] == new]
        table[slots[winners]] = np.arange(count, count + len(winners))
        own[new], count = table[slots[new]], count + len(winners)
        firsts.append(chunk.take(from_numpy(winners)).cast(pa.large_string()))

    names, missed = pa.concat_arrays(firsts), []
    for chunk, own in zip(chunks, parts, strict=True):
        differs = pc.not_equal(chunk.cast(pa.large_string()), names.take(from_numpy(own)))
        own[to_numpy(differs)] = -1
        missed.append(chunk.filter(differs))
    others, places = _by_arrow(pa.chunked_array(missed))
    codes[codes < 0] = places + count
    return pa.concat_arrays([names, others]), codes


def _by_arrow(column: Any) -> tuple[Any, Array]:
    if len(column) == 0:
        return from_numpy(np.empty(0, object)), np.empty(0, np.int32)
    encoded = column.dictionary_encode()
    chunks = getattr(encoded, "chunks", [encoded])
    codes = np.concatenate([to_numpy(chunk.indices) for chunk in chunks])
    return chunks[-1].dictionary.cast(pa.large_string()), codes


def _slots(texts: Any) -> Array:
    """Hash each text's first and last eight bytes. A poor hash costs only time."""
    _, bounds, data = texts.buffers()
    offsets = np.frombuffer(bounds, np.int32)[texts.offset : texts.offset + len(texts) + 1]
    padded = bytes(data or b"") + bytes(8)
    words: Array = np.ndarray((len(padded) - 7,), "V8", padded, strides=(1,))
    starts, ends = offsets[:-1], offsets[1:]
    beyond = (8 * np.maximum(8 - (ends - starts), 0)).astype(np.uint64)
    first, last = (words[at].view("<u8") << beyond for at in (starts, np.maximum(ends - 8, starts)))
    mixed = first * _ODD + last
    slots: Array = ((mixed ^ mixed >> 32) * _ODD >> 64 - _SLOT_BITS).view(np.int64)
    return slots
