"""Every sort as a sort of signed integers, which is all that a variant has to do.

A key's bits are mapped to an integer of the same order, so floats need no float arithmetic. For the
permutation, 32 bits of key go above the key's position in one 64-bit word, and ties are settled by
position. A 64-bit key takes two such sorts, of its low half and then of its high half.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph.plugin import Array, Buffer, Job
from clgraph_merge_sort.problem import SortOptions, SortResult

KERNELS = Path(__file__).parent
LARGEST_TILE = 2**16
_SMALLEST_CAPACITY = 2**11
_SPAN = 4096


class Runs:
    """Holds the integers that a sort variant works on, and the two buffers that take turns.

    `current` is the buffer that has them now. Each buffer has room for `capacity` integers, which
    is a whole number of any variant's tiles.
    """

    def __init__(self, job: Job, source: Buffer, dtype: Any) -> None:
        self.current, self.count, self.dtype = source, source.size - source.start, np.dtype(dtype)
        self.capacity = -(-self.count // LARGEST_TILE) * LARGEST_TILE
        if self.count < LARGEST_TILE:
            self.capacity = max(1 << (self.count - 1).bit_length(), _SMALLEST_CAPACITY)
        self.defines: dict[str, Any] = {"WIDE": self.dtype.itemsize == 8}
        self._buffers = [job.empty(self.capacity, dtype) for _ in range(2)]

    def turn(self) -> tuple[Buffer, Buffer]:
        """Swap the buffers, and return the one that the next pass reads and the one that it
        writes."""
        self._buffers.reverse()
        before, self.current = self.current, self._buffers[0]
        return before, self.current

    @property
    def spare(self) -> Buffer:
        """The buffer that the next pass will write."""
        return self._buffers[1]

    def widths(self, first: int) -> list[int]:
        """Return the length of the runs that each pass merges, starting from `first`."""
        return [first << level for level in range(((self.count - 1) // first).bit_length())]


Method: TypeAlias = Callable[[Job, Runs], None]


def sort_with(
    job: Job, keys: Array, options: SortOptions, method: Method, skips: bool = False
) -> SortResult:
    """Run a sort variant, whose `method` has only to sort the signed integers in a `Runs`.

    This maps other keys to such integers and back. Pass `skips` if `method` honours the `start` of
    the first buffer that it reads, which saves a copy.
    """
    count = len(keys)
    if count < 2:
        return SortResult(keys.copy(), np.arange(count, dtype=np.int64) if options.order else None)
    wide = keys if keys.itemsize >= 4 else keys.astype(f"{keys.dtype.kind}4")
    bits = np.dtype(f"i{wide.itemsize}")
    source = job.upload(wide.view(bits), shifted=True)
    runs = Runs(job, source, np.int64 if options.order else bits)
    if wide.dtype.kind == "i" and options == SortOptions() and (skips or not source.start):
        method(job, runs)
        return SortResult(job.take(runs.current)[:count].astype(keys.dtype, copy=False))

    group = 1 if job.shape == "cpu" else 256
    program = job.build(KERNELS / "coding.cl", group, WIDE=wide.itemsize == 8, SPAN=_SPAN)
    items = -(-count // _SPAN) * program.group
    kind = "iuf".index(wide.dtype.kind)
    coding = {"skip": source.start, "count": count, "kind": kind, "descending": options.descending}
    if not options.order:
        program.encode(items, **coding, keys=source, codes=runs.turn()[1])
        method(job, runs)
        program.decode(items, **coding, codes=runs.current)
        return SortResult(
            job.take(runs.current)[:count].view(wide.dtype).astype(keys.dtype, copy=False)
        )

    program.pack(items, **coding, keys=source, words=runs.turn()[1])
    method(job, runs)
    by_low_half = None
    if wide.itemsize == 8:
        by_low_half = job.empty(count, np.uint32)
        program.pack_high_half(
            items, **coding, keys=source, words=runs.current, by_low_half=by_low_half
        )
        method(job, runs)
    found = job.empty(count, bits)
    program.unpack(
        items, **coding, keys=source, words=runs.current, by_low_half=by_low_half, sorted=found
    )
    in_order = job.take(found).view(wide.dtype).astype(keys.dtype, copy=False)
    return SortResult(in_order, job.take(runs.current)[:count])
