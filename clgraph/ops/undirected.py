"""Building a graph's simple undirected view on the device."""

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.rows import KERNELS, Rows
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

_VERTICES_PER_TASK = 2048
_MOST_NARROW_ARCS = 2**31 - 1


def simple_undirected(job: Job, outgoing: Rows, incoming: Rows) -> Rows:
    """Return the union of each vertex's two rows, ascending and without the vertex itself."""
    count, arcs = outgoing.offsets.size - 1, outgoing.targets.size
    if arcs == 0:
        return outgoing
    wide = outgoing.offsets.dtype.itemsize == 8
    arc_type = np.dtype(np.int64 if wide or 2 * arcs > _MOST_NARROW_ARCS else np.int32)
    program = job.build(
        KERNELS / f"undirected_{job.shape}.cl", NEW_ARC=c_type(arc_type), WIDE_OFFSETS=wide
    )
    ops, both = ArrayOperators(job), _both_ways(outgoing, incoming)

    if job.shape == "cpu":
        tasks, degrees = ceil_div(count, _VERTICES_PER_TASK), job.empty(count, np.int32)
        program.count_rows(tasks, **both, span=_VERTICES_PER_TASK, degrees=degrees)
        offsets = ops.scan(degrees, arc_type)
        targets = job.empty(job.last(offsets), np.int32)
        program.fill_rows(
            tasks, **both, span=_VERTICES_PER_TASK, new_offsets=offsets, new_targets=targets
        )
        return Rows(offsets, targets)

    kept = [job.empty(arcs, np.uint8) for _ in range(2)]
    program.mark_arcs(arcs, **both, out_kept=kept[0], in_kept=kept[1])
    out_before, in_before = (ops.scan(flags, arc_type) for flags in kept)
    offsets = job.empty(count + 1, arc_type)
    targets = job.empty(job.last(out_before) + job.last(in_before), np.int32)
    program.place_rows(
        count + 1, **both, out_before=out_before, in_before=in_before, new_offsets=offsets
    )
    program.place_arcs(
        arcs, **both, out_before=out_before, in_before=in_before, new_targets=targets
    )
    program.place_arcs(
        arcs,
        **_both_ways(incoming, outgoing),
        out_before=in_before,
        in_before=out_before,
        new_targets=targets,
    )
    return Rows(offsets, targets)


def _both_ways(outgoing: Rows, incoming: Rows) -> dict[str, Buffer | int]:
    return {
        "offsets": outgoing.offsets,
        "targets": outgoing.targets,
        "in_offsets": incoming.offsets,
        "sources": incoming.targets,
        "count": outgoing.offsets.size - 1,
    }
