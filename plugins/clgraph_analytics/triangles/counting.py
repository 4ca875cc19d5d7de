"""Counting triangles on a device, for `triangles` and `clustering`.

With its vertices in order of degree, a graph of m edges takes O(m^1.5) time: see Schank and Wagner,
"Finding, counting and listing all triangles in large graphs" (WEA 2005). A graph without hubs is
counted as it stands, because the order would cost more than it saves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job, Operators, ceil_div
from clgraph_analytics.triangles.credit import Credit
from clgraph_analytics.triangles.ranking import Ranked, neighbour_counts, ranked

_KERNELS = Path(__file__).parent
_MOST_DIRECT_DEGREE = 20
_TASK_ARCS, _CELL_LIMIT = 1024, 2**31
# About how many pairs of neighbours there are per edge, which sizes the first launch.
_WORK_PER_EDGE = 16


@dataclass(frozen=True)
class Counted:
    total: int
    """The number of triangles. It means nothing if the credit depends on directions."""
    tallies: Buffer | None
    """Each vertex's credit, as int64."""
    neighbours: Callable[[], Buffer]
    """Returns each vertex's number of distinct neighbours, other than itself."""
    in_offsets: Buffer


def count_triangles(job: Job, graph: Graph, credit: Credit) -> Counted:
    out = DeviceCsr.outgoing(job, graph)
    ops, count = Operators(job, graph), graph.num_vertices
    program = job.build(_KERNELS / "direct.cl", CREDIT=int(credit), **out.defines)

    def has_hubs() -> bool:
        views = (DeviceCsr.outgoing, DeviceCsr.incoming)[: 1 + graph.directed]
        offsets = (view(job, graph).offsets for view in views)
        return any(ops.filter(program.is_hub, own, _MOST_DIRECT_DEGREE) for own in offsets)

    # The direct kernel reads two sets of rows, whose offsets must have one width.
    if job.kept(graph, "triangles.has-hubs", has_hubs) or out.targets.size >= 2**30:
        return _count_ranked(job, graph, ranked(job, graph, credit >= Credit.OPPOSITE_SIDE), credit)

    simple, found = DeviceCsr.simple_undirected(job, graph), job.empty(count, np.uint16)
    tallies = job.full(count, 0, np.int64) if credit else None
    rows = (simple.offsets, simple.targets, out.offsets, out.targets)
    ops.for_each(program.count_at, *rows, found, tallies)

    def neighbours() -> Buffer:
        counts = job.empty(count, np.int32)
        ops.for_each(program.count_neighbours, simple.offsets, counts)
        return counts

    return Counted(int(ops.sum(found)), tallies, neighbours, DeviceCsr.incoming(job, graph).offsets)


def _count_ranked(job: Job, graph: Graph, rows: Ranked, credit: Credit) -> Counted:
    count, edges = graph.num_vertices, rows.higher.targets.size
    settings = {"CREDIT": int(credit), "TASK_ARCS": _TASK_ARCS, **rows.higher.defines}
    settings["CELL_LIMIT"] = f"{_CELL_LIMIT}u"
    program = job.build(_KERNELS / f"ranked_{job.shape}.cl", **settings)
    kernel, work = program.count_ranked, _WORK_PER_EDGE * edges
    total, tallies = job.full(1, 0, np.int64), job.full(count, 0, np.int64) if credit else None
    given: dict[str, Any] = {
        "count": count,
        "vertices": rows.vertices,
        "offsets": rows.higher.offsets,
        "higher": rows.higher.targets,
        "sides": rows.multiplicities[1],
        "total": total,
        "tallies": tallies,
    }

    with job.pacer("triangles", work) as pacer:
        if job.shape == "gpu":
            groups = ceil_div(edges, program.group)
            pacer.launch(kernel, groups, work, **given)
        else:
            # Each core has a cell per vertex, and together they must not outweigh the edges.
            cores = min(job.device.compute_units, 2 + (2 if credit else 8) * edges // count)
            cells = job.full(cores * count, 0, np.uint32 if credit else np.uint8)
            given |= {
                "lower_offsets": rows.lower.offsets,
                "lower": rows.lower.targets,
                "lower_sides": rows.multiplicities[0],
                "tickets": job.full(1, 0, np.uint32),
                "all_cells": cells,
            }
            for start, stop in pacer.spans(kernel, ceil_div(edges, _TASK_ARCS), work):
                kernel(cores, first_task=start, tasks=stop - start, **given)
            if credit:
                program.collect_cells(count, count, cores, rows.vertices, cells, tallies)
    return Counted(
        job.read(total)[0], tallies, lambda: neighbour_counts(job, graph, rows), rows.in_offsets
    )
