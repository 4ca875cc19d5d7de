"""The simple undirected graph, renumbered by falling degree, with each edge in two lists."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job, Operators, Program


@dataclass(frozen=True)
class Ranked:
    """Numbers the vertices by rank, where rank 0 has the highest degree."""

    vertices: Buffer
    """The position of the vertex at each rank."""
    lower: DeviceCsr
    """Each vertex's neighbours of lower degree, in no order."""
    higher: DeviceCsr
    """Its neighbours of higher degree, ascending. With m edges, there are at most sqrt(2m)."""
    multiplicities: tuple[Buffer | None, Buffer | None]
    """For each arc of `lower` and of `higher`, the number of directed edges that it stands for."""
    in_offsets: Buffer
    """The offsets of the graph's incoming rows, in its own numbering."""


def ranked(job: Job, graph: Graph, multiplicities: bool) -> Ranked:
    key = ("triangles.ranked", multiplicities)
    return job.kept(graph, key, lambda: _build(job, graph, multiplicities))


def neighbour_counts(job: Job, graph: Graph, rows: Ranked) -> Buffer:
    counts, offsets = (
        job.empty(graph.num_vertices, np.int32),
        (rows.lower.offsets, rows.higher.offsets),
    )
    count = _program(job, graph).count_neighbours
    Operators(job, graph).for_each(count, rows.vertices, *offsets, counts)
    return counts


def _program(job: Job, graph: Graph) -> Program:
    defines = DeviceCsr.outgoing(job, graph).defines
    return job.build(Path(__file__).with_suffix(".cl"), DIRECTED=graph.directed, **defines)


def _build(job: Job, graph: Graph, multiplicities: bool) -> Ranked:
    # The graph does not keep this transpose, so that its memory is free for the next one.
    out = DeviceCsr.outgoing(job, graph)
    into = out.transposed(job)[0] if graph.directed else out
    vertices, in_offsets = _by_falling_degree(job, graph, into), into.offsets
    lower, values = _lower_neighbours(job, graph, into, vertices, multiplicities)
    del into
    higher, moved = lower.transposed(job, values)
    return Ranked(vertices, lower, higher, (values, moved), in_offsets)


def _by_falling_degree(job: Job, graph: Graph, into: DeviceCsr) -> Buffer:
    count, offsets = graph.num_vertices, (DeviceCsr.outgoing(job, graph).offsets, into.offsets)
    keys = DeviceCsr(job.empty(count + 1, np.int32), job.empty(count, np.int32))
    _program(job, graph).point_at_keys(count + 1, count, *offsets, keys.offsets, keys.targets)
    return keys.transposed(job)[0].targets


def _lower_neighbours(
    job: Job, graph: Graph, into: DeviceCsr, vertices: Buffer, multiplicities: bool
) -> tuple[DeviceCsr, Buffer | None]:
    program, ops, count = _program(job, graph), Operators(job, graph), graph.num_vertices
    out = DeviceCsr.outgoing(job, graph)
    passes = [(out, into, False), (into, out, True)][: 1 + graph.directed]

    ranks, found = job.empty(count, np.int32), job.empty(count, np.uint32)
    sizes = job.full(count, 0, np.uint32)
    ops.for_each(program.note_rank, vertices, ranks)
    for arcs, other, second in passes:
        seen = other.targets if second else None
        ops.reduce_neighbours(program.leads_down, arcs, found, ranks, other.offsets, seen)
        ops.for_each(program.add_size, ranks, found, sizes)
    del found

    lower = DeviceCsr(ops.scan(sizes, out.offsets.dtype), job.empty(int(ops.sum(sizes)), np.int32))
    values = job.empty(lower.targets.size, np.uint8) if multiplicities else None
    if job.shape == "cpu":
        rows = (out.offsets, out.targets, into.offsets, into.targets)
        ops.for_each(program.list_row, *rows, ranks, lower.offsets, lower.targets, values)
        return lower, values
    for arcs, other, second in passes:
        given = (ranks, other.offsets, other.targets, second)
        made = (lower.offsets, sizes, lower.targets, values)
        ops.advance(program.list_edge, arcs, None, *given, *made, distinct=True)
    return lower, values
