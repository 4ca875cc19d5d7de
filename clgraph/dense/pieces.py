"""Scanning a large matrix with little memory."""

import mmap
from collections.abc import Iterator

import numpy as np

from clgraph.arrays import Array, spans


def pieces(array: Array, cells: int = 2**16) -> Iterator[Array]:
    """Yield an array a few rows at a time, about `cells` elements in each piece.

    If the array is a mapped file, its pages are released as they are passed.
    """
    width = array.size // max(len(array), 1)
    shared = isinstance(array, np.memmap) and array.mode != "c" and hasattr(mmap, "MADV_DONTNEED")
    for index, span in enumerate(spans(len(array) * bool(width), max(cells // max(width, 1), 1))):
        yield np.asarray(array[span])
        if shared and isinstance(array.base, mmap.mmap) and index % 64 == 63:
            array.base.madvise(mmap.MADV_DONTNEED)


def largest_finite(values: Array) -> float:
    """Return the largest magnitude among the finite values of an array that is not empty."""
    largest = max(float(values.max()), -float(values.min()))
    if largest < np.inf:
        return largest
    with np.errstate(invalid="ignore"):  # inf - inf is NaN, which fmax passes over.
        return float(np.fmax.reduce(np.abs(values) + (values - values), axis=None, initial=0))
