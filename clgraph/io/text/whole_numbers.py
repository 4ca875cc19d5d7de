"""The commonest block of a table, short whole numbers and nothing else, parsed by NumPy alone.

Each field is loaded as one 64-bit word, and its eight digits are combined in three steps. That is
quicker than Arrow's parser, and spares a small run from importing it.
"""

import numpy as np

from clgraph.arrays import Array

_MOST_DIGITS = 8
_LEAST_WITH_DIGITS = np.array([0, 0, *(10**n for n in range(1, _MOST_DIGITS))], np.uint64)


def parse(data: bytes, delimiter: str, width: int) -> Array | None:
    """Return one row of int32 per line. Return None unless every line has `width` fields, one
    delimiter apart, each of up to eight digits with no leading zero."""
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    chars = np.frombuffer(data if data.endswith(b"\n") else data + b"\n", np.uint8)
    digits = np.zeros(len(chars) + _MOST_DIGITS, np.uint8)  # The last word reads past the end.
    np.subtract(chars, ord("0"), out=digits[: len(chars)])
    ends = np.flatnonzero(digits > 9)
    row_ends = (delimiter * (width - 1) + "\n").encode()
    if chars.take(ends, mode="clip").tobytes() != row_ends * (len(ends) // width):
        return None
    starts = np.empty_like(ends)
    starts[0] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    lengths = np.subtract(ends, starts, out=ends)
    if lengths.min() < 1 or lengths.max() > _MOST_DIGITS:
        return None

    words: Array = np.ndarray(len(digits) - _MOST_DIGITS + 1, "<u8", digits, strides=1)[starts]
    surplus = np.subtract(_MOST_DIGITS, lengths, out=starts).view(np.uint64)
    surplus <<= np.uint64(3)
    words <<= surplus  # What follows the field drops out, and leading zeros come in.
    for size in (1, 2, 4):
        # In each pair of `size` bytes, the lower holds the more significant digits.
        pairs = words.view(f"<u{2 * size}")
        pairs *= pairs.dtype.type((10**size << 8 * size) + 1)
        pairs >>= pairs.dtype.type(8 * size)
    if (words < _LEAST_WITH_DIGITS.take(lengths, mode="clip")).any():  # 007 is a name, and not 7.
        return None
    return words.astype(np.int32).reshape(-1, width)
