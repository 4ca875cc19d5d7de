"""The operators on plain arrays: sum, scan, compaction and segmented sort."""

from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.rows import KERNELS, bits_of
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Program

# Each block adds up the sums of the blocks before it, so there must not be many.
_MOST_BLOCKS = 1024
_LEAST_BLOCK = {"cpu": 2**15, "gpu": 2**10}
# The segmented sort starts from sorted runs of this length.
_RUN = {"cpu": 4096, "gpu": 32}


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
        """Wait for the device, and return the values whose flags are not zero, in their order."""
        if values.size != flags.size:
            raise ClgraphError(f"compact got {values.size:,} values and {flags.size:,} flags")
        payload = bits_of(values)
        program, items, blocks = self._sum_blocks(flags, np.dtype(np.uint64), payload)
        kept = self._job.empty(sum(self._job.read(blocks[-1])), values.dtype)
        program.compact_blocks(items, *blocks, payload, bits_of(kept))
        return kept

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
        job, count, run = self._job, offsets.size - 1, _RUN[self._job.shape]
        if values is not None and values.size != keys.size:
            raise ClgraphError(f"sort_segments got {keys.size:,} keys and {values.size:,} values")
        job.require_type(keys.dtype)
        payload = values and bits_of(values)
        program = job.build(
            KERNELS / f"segments_{job.shape}.cl",
            KEY=c_type(keys.dtype),
            PAYLOAD=c_type(payload.dtype) if payload else "uint",
            WITH_VALUES=values is not None,
            RUN=run,
            WIDE_OFFSETS=offsets.dtype.itemsize == 8,
        )
        report = job.full(2, 0, np.uint32)
        program.measure(max(count, 0), offsets, count, keys.size, report)
        merges, faulty = job.read(report)
        if faulty or (count <= 0 < keys.size):
            raise ClgraphError(f"the segments' offsets must rise from 0 to {keys.size:,}")

        result, spare = job.empty(keys.size, keys.dtype), job.empty(keys.size, keys.dtype)
        moved, spare_values = (payload and job.empty(keys.size, payload.dtype) for _ in range(2))
        segments = (offsets, count, result, moved, spare, spare_values)
        items = ceil_div(keys.size, run) if job.shape == "cpu" else keys.size
        program.sort_runs(items, *segments, keys, payload)
        for level in range(merges):
            program.merge_runs(items, *segments, run << level)
        return (result, moved.view(values.dtype)) if values and moved else result

    def _sum_blocks(
        self, values: Buffer, total: np.dtype[Any], payload: Buffer | None = None
    ) -> tuple[Program, int, tuple[Buffer, int, int, Buffer]]:
        """Return the program, its launch size, and the arguments that its kernels call BLOCKS."""
        job = self._job
        for dtype in (values.dtype, total):
            job.require_type(dtype)
        program = job.build(
            KERNELS / f"scan_{job.shape}.cl",
            INPUT=c_type(values.dtype),
            TOTAL=c_type(total),
            FLAGS=payload is not None,
            PAYLOAD=c_type(payload.dtype) if payload else "uint",
        )
        least = _LEAST_BLOCK[job.shape]
        block = least * max(ceil_div(values.size, least * _MOST_BLOCKS), 1)
        sums = job.empty(ceil_div(values.size, block), total)
        items = sums.size * (1 if job.shape == "cpu" else program.group)
        program.sum_blocks(items, values, values.size, block, sums)
        return program, items, (values, values.size, block, sums)
