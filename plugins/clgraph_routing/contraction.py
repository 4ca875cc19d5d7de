"""`rounds`: building a contraction hierarchy on the device, an independent set at a time.

To contract a vertex is to remove it, and to add a shortcut for each shortest path that passed it.
See Geisberger, Sanders, Schultes and Delling, "Contraction hierarchies: faster and simpler
hierarchical routing in road networks" (WEA 2008). It stops early where the rest has grown dense.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import (
    GRAPH,
    Array,
    Buffer,
    DeviceGraph,
    Frontier,
    Job,
    Kernel,
    Operators,
    Pacer,
    Program,
    Progress,
    aligned_empty,
    ceil_div,
)
from clgraph_routing.hierarchy import Arcs, Hierarchy
from clgraph_routing.lengths import Lengths, build
from clgraph_routing.searches import workers_and_scratch

_STATE = np.dtype([("name", "u4"), ("depth", "u4"), ("priority", "i4"), ("is_rated", "u4")])
# How many arcs a witness search may follow while a vertex is rated, and when it is contracted. It
# has room for _CAPACITY vertices.
_RATING_BUDGET, _WITNESS_BUDGET = 512, 8192
_CAPACITY = 512
_VERTICES_PER_TASK = {"cpu": 16, "gpu": 1}
# The rest becomes the core if it has more vertices than the first, and more arcs for each than the
# second. It also does once a round takes under one vertex in the third, or the arcs have tripled.
_SMALL_CORE, _DENSE_DEGREE, _LEAST_SHARE = 4096, 32, 500
_MOST_GROWTH = 3


@dataclass(frozen=True)
class _Rest:
    """The vertices that are not yet contracted. The graphs' edge ids are the arcs' middles."""

    out: DeviceGraph
    into: DeviceGraph
    states: Buffer

    @property
    def sides(self) -> list[DeviceGraph]:
        return [self.out, self.into][: 1 + self.out.directed]

    @property
    def rows(self) -> list[Buffer | None]:
        """The kernels' BOTH_WAYS."""
        both = (self.out.arcs, self.into.arcs)
        return [own for arcs in both for own in (arcs.offsets, arcs.targets, arcs.weights)]


class _Builder:
    def __init__(self, job: Job, program: Program, pacer: Pacer, count: int) -> None:
        self._job, self._program, self._pacer = job, program, pacer
        self._workers, self._scratch = workers_and_scratch(job, program, count, _CAPACITY)
        self._tickets = job.full(1, 0, np.uint32)
        self.names: list[Array] = []
        """The vertices of each round, by their positions in the given graph."""
        self.rows: list[list[Arcs]] = []
        """For each round and side, those vertices' arcs. `offsets` holds the rows' sizes."""

    def contract(self, rest: _Rest) -> _Rest | None:
        """Run one round, and return what is left. None means that it was not worth running."""
        job, program, count = self._job, self._program, rest.states.size
        ops = Operators(job, rest.out)
        unrated = ops.filter(program.is_unrated, rest.states, among=range(count))
        self._search(program.rate, rest, unrated, _RATING_BUDGET, rest.states)
        is_chosen, is_kept = job.empty(count, np.uint8), job.empty(count, np.uint8)
        most, (out, into) = job.empty(count, np.uint32), (rest.out.arcs, rest.into.arcs)
        given = (out.offsets, out.targets, into.offsets, into.targets, rest.states)
        chosen = ops.filter(program.choose, *given, is_chosen, is_kept, most, among=range(count))
        if len(chosen) * _LEAST_SHARE < count:
            return None
        self.set_aside(rest, is_chosen)

        ends, middles, weights = self._next_edges(rest, chosen, is_chosen, int(ops.sum(most)))
        ops.for_each(program.look_up, ops.scan(is_kept), ends, ends, among=range(ends.size))
        made = DeviceGraph.from_edges(job, count - len(chosen), ends, weights, rest.out.directed)
        own_middles = job.empty(made.arcs.targets.size, np.int32)
        each_arc = range(own_middles.size)
        ops.for_each(program.look_up, middles, made.edge_ids, own_middles, among=each_arc)
        graph = DeviceGraph(made.arcs, made.directed, own_middles)
        return _Rest(graph, graph.reversed(job), ops.compact(rest.states, is_kept))

    def set_aside(self, rest: _Rest, is_chosen: Buffer) -> None:
        """Bring the chosen vertices' rows to the host, and have their neighbours rated again."""
        job, ops = self._job, Operators(self._job, rest.out)
        names, chosen = job.download(rest.states)["name"], job.download(is_chosen).view(bool)
        self.names.append(names[chosen])
        self.rows.append([])
        for side in rest.sides:
            arcs, leaving = side.arcs, job.empty(side.arcs.targets.size, np.uint8)
            ops.for_each_edge(self._program.tell_neighbour, arcs, is_chosen, rest.states, leaving)
            columns: Any = (arcs.targets, arcs.weights, side.edge_ids)
            targets, weights, middles = (job.take(ops.compact(own, leaving)) for own in columns)
            sizes = np.diff(job.download(arcs.offsets))[chosen]
            self.rows[-1].append(Arcs(sizes, names[targets], weights, middles))

    def _next_edges(
        self, rest: _Rest, chosen: Frontier, is_chosen: Buffer, most_shortcuts: int
    ) -> list[Buffer]:
        """Return the ends, middles and lengths of the edges that stay, and of the shortcuts."""
        job, program, arcs = self._job, self._program, rest.out.arcs
        ops, flags = Operators(job, rest.out), job.empty(arcs.targets.size, np.uint8)
        ops.for_each_edge(program.flag_kept, arcs, is_chosen, flags)
        kept_before = ops.scan(flags)
        kept = job.last(kept_before)
        assert arcs.weights is not None
        room, cursor = kept + most_shortcuts, job.full(1, kept, np.uint32)
        made = [
            job.empty(2 * room, "i4"),
            job.empty(room, "i4"),
            job.empty(room, arcs.weights.dtype),
        ]
        old = (kept_before, rest.out.edge_ids, arcs.weights)
        ops.for_each_edge(program.list_kept, arcs, *old, *made)
        given = (rest.states, is_chosen, cursor, *made)
        self._search(program.add_shortcuts, rest, chosen, _WITNESS_BUDGET, *given)
        size = job.last(cursor)
        return [job.clone(own, size * width) for own, width in zip(made, (2, 1, 1), strict=True)]

    def _search(
        self, kernel: Kernel, rest: _Rest, vertices: Frontier, budget: int, *arguments: Buffer
    ) -> None:
        size, span = len(vertices), _VERTICES_PER_TASK[self._job.shape]
        degree = rest.out.arcs.targets.size / rest.states.size
        work = size * degree * min(budget, degree**3)
        for start, stop in self._pacer.spans(kernel, ceil_div(size, span), work):
            tasks = (vertices.queue, size, span, start, stop - start, self._tickets)
            given = (*rest.rows, *tasks, _CAPACITY, self._scratch, budget, *arguments)
            kernel(min(self._workers, stop - start), *given)


def build_hierarchy(job: Job, graph: Graph) -> Hierarchy:
    count, lengths = graph.num_vertices, Lengths.of(job, graph)
    arcs = lengths.arcs(job, graph)
    if arcs.offsets.dtype != np.int32:  # Every round's graph has offsets of 32 bits.
        if arcs.targets.size >= 2**31:
            raise InputError("an index takes a graph of fewer than 2^31 arcs")
        arcs = replace(arcs, offsets=job.upload(graph.outgoing.offsets.astype(np.int32)))
    settings = {"DIRECTED": graph.directed, **arcs.defines}
    program = build(job, "contraction.cl", **settings)
    first = DeviceGraph(arcs, graph.directed, job.full(arcs.targets.size, -1, np.int32))
    rest, stored = _Rest(first, first.reversed(job), job.empty(count, _STATE)), 0
    Operators(job, first).for_each(program.begin, rest.states)
    del first

    # A round takes about as long however few vertices are left, so progress is on a log scale.
    with Progress("route index", np.log(count + 1)) as progress, job.pacer("", 1) as pacer:
        builder = _Builder(job, program, pacer, count)
        while (size := rest.states.size) and not _is_core(rest, stored, arcs.targets.size):
            if (smaller := builder.contract(rest)) is None:
                break
            rest, stored = smaller, stored + sum(len(side.targets) for side in builder.rows[-1])
            progress.advance(np.log((size + 1) / (rest.states.size + 1)))
        builder.set_aside(rest, job.full(rest.states.size, 1, np.uint8))
    return _assembled(GRAPH.fingerprint(graph), lengths, builder, rest.states.size)


def _is_core(rest: _Rest, stored: int, given_arcs: int) -> bool:
    count, arcs = rest.states.size, rest.out.arcs.targets.size
    is_dense = arcs > _DENSE_DEGREE * count or stored + arcs > _MOST_GROWTH * given_arcs
    return count > _SMALL_CORE and is_dense


def _assembled(fingerprint: str, lengths: Lengths, builder: _Builder, core: int) -> Hierarchy:
    positions = np.concatenate(builder.names)
    ranks = np.full(len(positions) + 1, -1, np.int32)  # The last is for the middle -1.
    ranks[positions] = np.arange(len(positions))

    def joined(rounds: tuple[Arcs, ...]) -> Arcs:
        sizes, targets, weights, middles = map(np.concatenate, zip(*rounds, strict=True))
        arrays = (
            np.append(0, sizes.cumsum()),
            ranks[targets],
            lengths.decoded(weights),
            ranks[middles],
        )
        return Arcs(*map(_aligned, arrays, (np.int32, np.int32, np.float64, np.int32)))

    sides = [joined(rounds) for rounds in zip(*builder.rows, strict=True)]
    return Hierarchy(fingerprint, ranks[:-1], core, sides[0], sides[-1])


def _aligned(values: Array, dtype: Any) -> Array:
    array = aligned_empty(len(values), dtype)
    array[:] = values
    return array
