"""Host arrays that a device can use in place."""

import ctypes
import hashlib
import math
import mmap
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import DTypeLike, NDArray

from clgraph.cores import usable_cores

T = TypeVar("T")
Array: TypeAlias = NDArray[Any]
"""The annotation for any NumPy array."""

# Drivers copy a host array that is not aligned: to 128 bytes on CPUs, a page on integrated GPUs.
_PAGE = 4096
_HUGE_PAGES_FROM = 2**22 - _PAGE


def aligned_empty(shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
    """Make an uninitialised array that starts on a page boundary, so a device can use it in
    place."""
    count = math.prod(shape) if isinstance(shape, tuple) else int(shape)
    raw = np.empty(count * np.dtype(dtype).itemsize + _PAGE, np.uint8)
    address = ctypes.addressof(ctypes.c_char.from_buffer(raw.data))  # Quicker than NumPy's ways.
    return np.ndarray(shape, dtype, raw, -address % _PAGE)


def seldom_touched(size: int, dtype: DTypeLike) -> Array:
    """Make an aligned array of which only a few parts will be used. NumPy would ask for huge pages
    for a large one, and each part would then cost 2 MiB."""
    nbytes = size * np.dtype(dtype).itemsize
    if nbytes < _HUGE_PAGES_FROM:
        return aligned_empty(size, dtype)
    return np.frombuffer(mmap.mmap(-1, nbytes, access=mmap.ACCESS_COPY), dtype)


def aligned_copy(array: Array, dtype: DTypeLike | None = None) -> Array:
    copy = aligned_empty(array.shape, array.dtype if dtype is None else dtype)
    copy[...] = array
    return copy


def from_page_start(array: Array) -> Array:
    """Return a read-only view of a contiguous 1-D array, extended back to the start of its page."""
    before, misaligned = divmod(array.__array_interface__["data"][0] % _PAGE, array.itemsize)
    if misaligned or array.size == 0:
        return array
    first = as_strided(array, (before + 1,), (-array.itemsize,), writeable=False)[before:]
    return as_strided(first, (before + array.size,), (array.itemsize,), writeable=False)


def as_words(high: Array, low: Array) -> Array | None:
    """If two int32 columns are the halves of one int64 array, return that array."""
    if not all(half.dtype == np.int32 and half.strides == (8,) for half in (high, low)):
        return None
    if sys.byteorder != "little" or high.ctypes.data != low.ctypes.data + 4:
        return None
    return as_strided(low, (len(low), 2), (8, 4)).view(np.int64)[:, 0]


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def ceil_div(length: int, size: int) -> int:
    """Return how many pieces of `size` it takes to cover `length`."""
    return -(-length // size)


def spans(count: int, step: int = 1 << 18) -> Iterator[slice]:
    """Yield slices that cut a long array into pieces, so that temporaries stay in cache."""
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def keep_temporaries() -> None:
    """Make glibc keep freed memory, which it does only after it has seen a larger block freed.

    Otherwise every temporary of a threaded loop is paged in afresh, which doubles its time.
    """
    np.empty(2**24, np.uint8)


def on_all_cores(work: Callable[[T], object], parts: Iterable[T]) -> None:
    """Call `work` on each part in threads. They run together, because NumPy releases the GIL."""
    parts = list(parts)
    if len(parts) <= 1:
        for part in parts:
            work(part)
        return
    keep_temporaries()
    with ThreadPoolExecutor(usable_cores()) as pool:
        list(pool.map(work, parts))


def sort_in_place(keys: Array) -> None:
    parts = [keys]
    while len(parts) < min(usable_cores(), 16) and len(parts[0]) > 1 << 20:
        on_all_cores(lambda part: part.partition(len(part) // 2), parts)
        parts = [half for part in parts for half in np.split(part, [len(part) // 2])]
    on_all_cores(np.ndarray.sort, parts)


def plain_values(values: Any) -> Any:
    """Return an array's or a NumPy number's `tolist()`. A float32 becomes the shortest decimal that
    stands for it, so that it is not printed with 17 digits. Whole numbers stay exact. A date or a
    duration becomes text, since NumPy would make a bare number of one that has nanoseconds."""
    if values.dtype.kind in "Mm":
        return values.astype(str).tolist()
    if values.dtype != np.float32:
        return values.tolist()
    data = np.asarray(values)
    short = np.where(data == np.rint(data), data, data.astype(str).astype(np.float64))
    return (
        np.ma.masked_array(short, values.mask).tolist()
        if hasattr(values, "mask")
        else short.tolist()
    )


def fingerprint(*parts: Array | str) -> str:
    """Return a digest of the parts' values, types and shapes. It is the same on every machine."""
    digest = hashlib.sha256()
    for part in parts:
        array = np.frombuffer(part.encode(), np.uint8) if isinstance(part, str) else part
        digest.update(f"{array.dtype.name}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1).data)
    return digest.hexdigest()[:32]
