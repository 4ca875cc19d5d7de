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
from clgraph.plugin import (
    Buffer,
    DeviceCsr,
    DeviceGraph,
    Job,
    Operators,
    Program,
    Progress,
    ceil_div,
)
from clgraph_analytics.triangles.credit import Credit
from clgraph_analytics.triangles.ranking import Ranked, neighbour_counts, ranked

_KERNELS = Path(__file__).parent
_MOST_DIRECT_DEGREE = 20
_TASK_ARCS, _CELL_LIMIT = 1024, 2**31
# A batch of pairs takes about 40 bytes for each, and that must stay small beside the graph.
_MOST_BATCHES, _LEAST_BATCH = 24, 2**13
# About how many pairs of neighbours a sparse graph has per edge, which sizes the first launch.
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
    settings = {"CREDIT": int(credit), "TASK_ARCS": _TASK_ARCS, **rows.higher.defines}
    settings["CELL_LIMIT"] = f"{_CELL_LIMIT}u"
    program = job.build(_KERNELS / f"ranked_{job.shape}.cl", 64, **settings)
    tallies = job.full(graph.num_vertices, 0, np.int64) if credit else None
    count = _count_with_cells if job.shape == "cpu" else _count_by_intersection
    total = count(job, program, rows, tallies)
    return Counted(total, tallies, lambda: neighbour_counts(job, graph, rows), rows.in_offsets)


def _count_by_intersection(job: Job, program: Program, rows: Ranked, tallies: Buffer | None) -> int:
    higher, count, edges = rows.higher, rows.vertices.size, rows.higher.targets.size
    ops, total = Operators(job, DeviceGraph(higher)), 0
    batch = max(ceil_div(edges, _MOST_BATCHES), _LEAST_BATCH)
    with Progress("triangles", edges) as progress:
        for first in range(0, edges, batch):
            each = range(min(batch, edges - first))
            pairs, credits = job.empty(2 * len(each), np.int32), job.empty(len(each), np.uint64)
            arcs = (count, higher.offsets, higher.targets)
            ops.for_each(program.list_side, first, *arcs, pairs, among=each)
            given = (first, rows.vertices, rows.multiplicities[1], tallies)
            ops.intersect_rows(program.close_triangle, higher, pairs, credits, *given)
            if tallies:
                ops.for_each(
                    program.credit_side, pairs, rows.vertices, credits, tallies, among=each
                )
            total += int(ops.sum(credits))
            progress.advance(len(each))
    return total


def _count_with_cells(job: Job, program: Program, rows: Ranked, tallies: Buffer | None) -> int:
    """A core keeps its marks and its credits in one table. `intersect_rows` cannot, and its
    atomics and its list of pairs make it 2 to 15 times slower."""
    count, edges, kernel = rows.vertices.size, rows.higher.targets.size, program.count_ranked
    # Each core has a cell per vertex, and together they must not outweigh the edges.
    cores = min(job.device.compute_units, 2 + (2 if tallies else 8) * edges // count)
    cells = job.full(cores * count, 0, np.uint32 if tallies else np.uint8)
    total, work = job.full(1, 0, np.int64), max(_WORK_PER_EDGE, edges // count) * edges
    given: dict[str, Any] = {
        "count": count,
        "vertices": rows.vertices,
        "lower_offsets": rows.lower.offsets,
        "lower": rows.lower.targets,
        "lower_sides": rows.multiplicities[0],
        "offsets": rows.higher.offsets,
        "higher": rows.higher.targets,
        "sides": rows.multiplicities[1],
        "tickets": job.full(1, 0, np.uint32),
        "all_cells": cells,
        "total": total,
        "tallies": tallies,
    }
    with job.pacer("triangles", work) as pacer:
        for start, stop in pacer.spans(kernel, ceil_div(edges, _TASK_ARCS), work):
            kernel(cores, first_task=start, tasks=stop - start, **given)
    if tallies:
        program.collect_cells(count, count, cores, rows.vertices, cells, tallies)
    return job.read(total)[0]
