"""A stable merge sort of keys and their values, as a whole or segment by segment."""

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.rows import KERNELS, bits_of
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

# The sort starts from sorted runs of this length.
_RUN = {"cpu": 4096, "gpu": 32}
# In the GPU shape, a work-item takes this many elements of a long merge.
_TILE_PER_ITEM = 4


def merge_sort(
    job: Job, keys: Buffer, values: Buffer | None, offsets: Buffer | None
) -> tuple[Buffer, Buffer | None]:
    """Without `offsets`, all the keys are one segment."""
    if values is not None and values.size != keys.size:
        raise ClgraphError(f"the sort got {keys.size:,} keys and {values.size:,} values")
    job.require_type(keys.dtype)
    run, payload = _RUN[job.shape], values and bits_of(values)
    whole = np.array([0, keys.size], np.int32 if keys.size < 2**31 else np.int64)
    bounds = offsets or job.upload(whole)
    program = job.build(
        KERNELS / f"segments_{job.shape}.cl",
        KEY=c_type(keys.dtype),
        PAYLOAD=c_type(payload.dtype) if payload else "uint",
        WITH_VALUES=values is not None,
        RUN=run,
        TILE_PER_ITEM=_TILE_PER_ITEM,
        WIDE_OFFSETS=bounds.dtype.itemsize == 8,
    )
    count, merges = bounds.size - 1, (max(keys.size - 1, 0) // run).bit_length()
    if offsets is not None:
        report = job.full(2, 0, np.uint32)
        program.measure(max(count, 0), offsets, count, keys.size, report)
        merges, faulty = job.read(report)
        if faulty or (count <= 0 < keys.size):
            raise ClgraphError(f"the segments' offsets must rise from 0 to {keys.size:,}")

    result, spare = job.empty(keys.size, keys.dtype), job.empty(keys.size, keys.dtype)
    moved, spare_values = (payload and job.empty(keys.size, payload.dtype) for _ in range(2))
    segments = (bounds, count, result, moved, spare, spare_values)
    tile, lanes = (
        (run, 1) if job.shape == "cpu" else (_TILE_PER_ITEM * program.group, program.group)
    )
    tiles = ceil_div(keys.size, tile)
    program.sort_runs(tiles if job.shape == "cpu" else keys.size, *segments, keys, payload)
    for width in (run << level for level in range(merges)):
        if width < tile:
            program.merge_short_runs(keys.size, *segments, width)
        else:
            program.merge_runs(tiles * lanes, *segments, width)
    return result, moved.view(values.dtype) if values and moved else None
