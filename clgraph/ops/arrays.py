"""The operators on plain arrays: sum, scan, compaction and sorting."""

from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.rows import KERNELS, bits_of
from clgraph.ops.sorting import merge_sort
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program

# Each block adds up the sums of the blocks before it, so there must not be many.
_MOST_BLOCKS = 1024
_SCANS = {shape: KERNELS / f"scan_{shape}.cl" for shape in ("cpu", "gpu")}
_LEAST_BLOCK = {"cpu": 2**15, "gpu": 2**10}


class ArrayOperators:
    """Runs the device-wide building blocks that need no graph, in the job's kernel shape.

    They take buffers of integers or floats, leave them unchanged, and give the same answer on
    every run.
    """

    def __init__(self, job: Job) -> None:
        self._job = job

    def sum(self, values: Buffer) -> int | float:
        """Wait for the device, and return the sum of the values. Integers add up in 64 bits."""
        kind = values.dtype.kind
        total = values.dtype if kind == "f" else np.dtype("i8" if kind == "i" else "u8")
        sums = self._sum_blocks(values, total)[2][-1]
        found: int | float = self._job.download(sums).sum(dtype=f"{total.kind}8").item()
        return found

    def scan(self, values: Buffer, dtype: DTypeLike | None = None) -> Buffer:
        """Return the exclusive prefix sums, followed by the total: one more element than `values`.

        So a scan of row lengths gives CSR offsets. The sums have the type `dtype`, which defaults
        to that of the values, or to 32 bits for narrower integers. They wrap if it is too small.
        """
        if dtype is None:
            dtype = values.dtype if values.dtype.itemsize >= 4 else np.int32
        if values.size == 0:
            return self._job.full(1, 0, dtype)
        program, items, blocks = self._sum_blocks(values, np.dtype(dtype))
        scanned = self._job.empty(values.size + 1, dtype)
        program.scan_blocks(items, *blocks, scanned)
        return scanned

    def compact(self, values: Buffer, flags: Buffer) -> Buffer:
        """Wait for the device, and return the values whose flags are not zero, in their order.

        The values may be of any type that has 1, 2, 4, 8 or 16 bytes, structs too.
        """
        if values.size != flags.size:
            raise ClgraphError(f"compact got {values.size:,} values and {flags.size:,} flags")
        payload, total = bits_of(values), np.dtype(np.uint32 if flags.size < 2**32 else np.uint64)
        program, items, blocks = self._sum_blocks(flags, total, payload.dtype)
        kept = self._job.empty(sum(self._job.read(blocks[-1])), values.dtype)
        program.compact_blocks(items, *blocks, payload, bits_of(kept))
        return kept

    def _flagged(self, flags: Buffer) -> Buffer:
        """Wait for the device, and return the indices of fewer than 2^32 flags that are set."""
        program, items, blocks = self._sum_blocks(flags, np.dtype(np.uint32), np.dtype(np.uint32))
        kept = self._job.empty(sum(self._job.read(blocks[-1])), np.uint32)
        program.list_blocks(items, *blocks, kept)
        return kept

    def _count_before(self, flags: Buffer) -> Buffer:
        """Like `scan`, with every flag that is not zero counted as 1."""
        if flags.size == 0:
            return self._job.full(1, 0, np.uint32)
        program, items, blocks = self._sum_blocks(flags, np.dtype(np.uint32), np.dtype(np.uint32))
        counts = self._job.empty(flags.size + 1, np.uint32)
        program.scan_blocks(items, *blocks, counts)
        return counts

    def sort_pairs(self, keys: Buffer, values: Buffer) -> tuple[Buffer, Buffer]:
        """Return the keys in ascending order, with NaN last, and the values moved along with them.

        Equal keys keep their order. It does not wait for the device.
        """
        result, moved = merge_sort(self._job, keys, values, None)
        assert moved is not None
        return result, moved

    @overload
    def sort_segments(self, keys: Buffer, offsets: Buffer) -> Buffer: ...
    @overload
    def sort_segments(
        self, keys: Buffer, offsets: Buffer, values: Buffer
    ) -> tuple[Buffer, Buffer]: ...
    def sort_segments(
        self, keys: Buffer, offsets: Buffer, values: Buffer | None = None
    ) -> Buffer | tuple[Buffer, Buffer]:
        """Return the keys with each segment in ascending order, and with NaN last.

        Segment i runs from `offsets[i]` up to `offsets[i + 1]`, as a graph's row does. With
        `values`, return those too, moved along with their keys. Equal keys keep their order.
        """
        result, moved = merge_sort(self._job, keys, values, offsets)
        return result if moved is None else (result, moved)

    def _sum_blocks(
        self, values: Buffer, total: np.dtype[Any], payload: np.dtype[Any] | None = None
    ) -> tuple[Program, int, tuple[Buffer, int, int, Buffer]]:
        """Return the program, its launch size, and the arguments that its kernels call BLOCKS."""
        job = self._job
        for dtype in (values.dtype, total):
            job.require_type(dtype)
        program = job.build(
            _SCANS[job.shape],
            INPUT=c_type(values.dtype),
            TOTAL=c_type(total),
            FLAGS=payload is not None,
            PAYLOAD=_payload_type(payload),
        )
        least = _LEAST_BLOCK[job.shape]
        block = least * max(ceil_div(values.size, least * _MOST_BLOCKS), 1)
        sums = job.empty(ceil_div(values.size, block), total)
        items = sums.size * (1 if job.shape == "cpu" else program.group)
        program.sum_blocks(items, values, values.size, block, sums)
        return program, items, (values, values.size, block, sums)


def _payload_type(dtype: np.dtype[Any] | None) -> str:
    return "uint" if dtype is None else "uint4" if dtype.itemsize == 16 else c_type(dtype)
