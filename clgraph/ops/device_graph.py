"""A graph that lives on the device, and the graphs that are built from it there."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from clgraph.errors import ClgraphError
from clgraph.graph.csr import Csr, arc_sources
from clgraph.graph.graph import Graph
from clgraph.ops.builders import Builder, Merge
from clgraph.ops.contraction import contracted_by_tables
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.rows import Rows
from clgraph.ops.transpose import transpose
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

T = TypeVar("T")

_UNORDERED = "unordered"
# Up to this many labels, a GPU contracts into a dense matrix, which takes few launches.
_MOST_IN_A_MATRIX = 512


@dataclass(frozen=True, eq=False)
class DeviceGraph:
    """Holds a graph on a device. It needs no host `Graph`, and `Operators` takes it as one.

    Its methods build new graphs without a trip through the host. Those have ascending rows without
    repeats, fewer than 2^31 arcs, and the same `arcs.defines`. They carry the weights and the edge
    ids along, and are the same on every device. Kernels must not write to a graph's buffers.

    Where edges merge, `merge` says whether the new one has the "min", the "max" or the "sum" of
    their weights, or weighs their "count" as int32. It has the id of the first edge that has that
    weight, or of just the first. Only a sum of float64 needs a device with float64.
    """

    arcs: DeviceCsr
    """An undirected edge is an arc in each direction, and a self-loop is one arc."""
    directed: bool = True
    edge_ids: Buffer | None = None
    """For each arc, the index of the edge that it came from, as int32, if ids were asked for."""
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, job: Job, graph: Graph, weights: DTypeLike | None = None, edge_ids: bool = False
    ) -> "DeviceGraph":
        """Return a host graph's form on the device, which that graph keeps.

        `weights` is as in `DeviceCsr.outgoing`. The `edge_ids` are indices into
        `edge_ends(graph)`, and so into a result or an option that has a value per edge.
        """
        dtype = None if weights is None else np.dtype(weights)

        def build() -> DeviceGraph:
            if edge_ids:
                plain = cls.of(job, graph, dtype)
                return replace(plain, edge_ids=plain._edge_of_each_arc(job))
            if dtype is None:
                return cls(DeviceCsr.outgoing(job, graph), graph.directed)
            return cls(DeviceCsr._weighted(job, graph, dtype), graph.directed)

        return job.kept(graph, ("clgraph.device-graph", str(dtype), edge_ids), build)

    @classmethod
    def from_edges(
        cls,
        job: Job,
        count: int,
        ends: Buffer,
        weights: Buffer | None = None,
        directed: bool = True,
        merge: Merge = "min",
    ) -> "DeviceGraph":
        """Make a graph of `count` vertices from edges in any order, with two positions each, side
        by side. Its edge ids are indices into that list."""
        size = ends.size // 2
        if ends.size % 2 or (weights is not None and weights.size != size):
            raise ClgraphError("each edge needs two ends, and one weight if there are weights")
        builder = Builder(job, np.dtype(np.int32), size)
        rows, picks, merged = builder.merged(*builder.sorted(ends, count, directed), weights, merge)
        return _from_edges(builder, rows, merged, picks.view(np.int32), directed)

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return self.arcs.offsets.size - 1

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """As in `Graph`, so that `job.kept` can keep things with this graph."""
        if key not in self._derived:
            self._derived[key] = build()
        value: T = self._derived[key]
        return value

    def edges(self, job: Job) -> "DeviceGraph":
        """Return a directed graph whose arc i is this one's edge i, which this one keeps.

        An undirected edge leaves its earlier end. The order is that of `edge_ends`.
        """
        if self.directed:
            return self

        def build() -> DeviceGraph:
            builder = self._builder(job)
            upward = builder.upward(self.arcs._rows, *self._edge_offsets(job))
            return self._picked(builder, *upward, directed=True)

        return job.kept(self, "clgraph.edges", build)

    def ends(self, job: Job) -> Buffer:
        """Return a new list of the edges, with two positions each, side by side."""
        if self.directed:
            return self._builder(job).ends(self.arcs._rows)
        return self._builder(job).upward_ends(self.arcs._rows, *self._edge_offsets(job))

    def undirected(self, job: Job, merge: Merge = "min") -> "DeviceGraph":
        """Return the graph with every edge going both ways, which this one keeps. Opposite edges
        merge."""
        if not self.directed:
            return self
        return job.kept(
            self,
            ("clgraph.undirected", merge),
            lambda: self._relabelled(job, None, self.num_vertices, False, merge, True),
        )

    def reversed(self, job: Job) -> "DeviceGraph":
        """Return the graph with every edge turned round."""
        if not self.directed:
            return self
        builder = self._builder(job)
        rows, picks = transpose(job, self.arcs._rows, builder.numbers(self.arcs.targets.size))
        return self._picked(builder, rows, picks, directed=True)

    def filtered(self, job: Job, flags: Buffer) -> "DeviceGraph":
        """Return every vertex, and the edges whose flags are not zero. There is a flag for each
        arc of `edges`."""
        builder, edges = self._builder(job), self.edges(job)
        _check_length("flags", flags, edges.arcs.targets.size, "edges")
        kept = edges._picked(builder, *builder.flagged(edges.arcs._rows, flags), directed=True)
        return _from_edges(
            builder, kept.arcs._rows, kept.arcs._weights, kept.edge_ids, self.directed
        )

    def subgraph(self, job: Job, flags: Buffer) -> tuple["DeviceGraph", Buffer]:
        """Return the graph among the vertices whose flags are not zero, in their order, and each
        new vertex's old position."""
        _check_length("flags", flags, self.num_vertices, "vertices")
        builder = self._builder(job)
        rows, picks, vertices = builder.induced(self.arcs._rows, flags)
        return self._picked(builder, rows, picks, self.directed), vertices

    def renumbered(self, job: Job, positions: Buffer) -> "DeviceGraph":
        """Return the graph with each vertex at its new position. Those must all differ."""
        _check_length("positions", positions, self.num_vertices, "vertices")
        if not self._builder(job).is_permutation(positions):
            raise ClgraphError(f"the positions must all differ, and be below {positions.size:,}")
        return self.contracted(job, positions, self.num_vertices)

    def contracted(
        self,
        job: Job,
        labels: Buffer,
        count: int,
        merge: Merge = "sum",
        loops: bool = True,
        ascending: bool = True,
    ) -> "DeviceGraph":
        """Return the graph of `count` vertices in which each label's vertices have become one.

        The label -1 drops a vertex. The edges inside a label become one self-loop, unless `loops`
        is false.

        With `ascending=False`, the new rows may be in any order, which is several times as fast on
        a CPU or with few labels. That takes no loops, no dropped vertices, no edge ids, and a sum
        of integers or a count. The only graph that can be built from the result is another such.
        """
        _check_length("labels", labels, self.num_vertices, "vertices")
        if not ascending and (
            quickly := self._contracted_quickly(job, labels, count, merge, loops)
        ):
            return quickly
        return self.edges(job)._relabelled(job, labels, count, self.directed, merge, loops)

    def to_graph(self, job: Job) -> Graph:
        """Wait for the device, and return a host graph whose labels are the positions."""
        csr = self._download(job)
        ends = arc_sources(csr), csr.targets
        once = slice(None) if self.directed else ends[0] <= ends[1]
        weights = None if csr.weights is None else csr.weights[once]
        return Graph.from_edges(
            ends[0][once], ends[1][once], weights, self.directed, self.num_vertices
        )

    def _contracted_quickly(
        self, job: Job, labels: Buffer, count: int, merge: Merge, loops: bool
    ) -> "DeviceGraph | None":
        """Return None if there is no quicker way than sorting."""
        arcs, weights = self.arcs, None if merge == "count" else self.arcs._weights
        sums = merge == "sum" and weights is not None and weights.dtype.kind in "iu"
        if loops or self.edge_ids or not (sums or merge == "count"):
            raise ClgraphError(
                "`ascending=False` needs integer sums or counts, and no loops or ids"
            )
        builder = Builder(job, arcs.offsets.dtype, arcs.targets.size)
        builder.check_labels(labels, count)
        if job.shape == "cpu":
            made = contracted_by_tables(job, arcs, weights, labels, count)._known_as(_UNORDERED)
            return DeviceGraph(made, self.directed)
        if count > _MOST_IN_A_MATRIX or (weights is not None and weights.dtype.itemsize < 4):
            return None
        rows, merged = builder.summed_in_a_matrix(arcs._rows, weights, labels, count)
        form = "ascending" if self.directed else "symmetric"
        return DeviceGraph(DeviceCsr(*rows, merged)._known_as(form), self.directed)

    def _download(self, job: Job) -> Csr:
        arcs = self.arcs
        weights = None if arcs._weights is None else job.download(arcs._weights)
        return Csr(job.download(arcs.offsets), job.download(arcs.targets), weights)

    def _builder(self, job: Job) -> Builder:
        if self.arcs._form == _UNORDERED:
            raise ClgraphError("this needs a graph that was contracted with `ascending=True`")
        return Builder(job, self.arcs.offsets.dtype, self.arcs.targets.size)

    def _edge_offsets(self, job: Job) -> tuple[Buffer, int]:
        """For an undirected graph, the offsets of `edges`, and their number."""
        builder, rows = self._builder(job), self.arcs._rows
        return job.kept(self, "clgraph.edge-offsets", lambda: builder.upward_offsets(rows))

    def _edge_of_each_arc(self, job: Job) -> Buffer:
        builder = self._builder(job)
        if self.directed:
            return builder.numbers(self.arcs.targets.size)
        return builder.mirrored(self.edges(job).arcs._rows)[1]

    def _picked(
        self, builder: Builder, rows: Rows, picks: Buffer | None, directed: bool
    ) -> "DeviceGraph":
        """Make a graph whose arcs have the weights and ids of this one's at `picks`."""
        weights, ids = (
            own and picks and builder.gather(own, picks)
            for own in (self.arcs._weights, self.edge_ids)
        )
        arcs = DeviceCsr(*rows, weights)._known_as("ascending" if directed else "symmetric")
        return DeviceGraph(arcs, directed, ids)

    def _relabelled(
        self, job: Job, labels: Buffer | None, count: int, directed: bool, merge: Merge, loops: bool
    ) -> "DeviceGraph":
        builder = self._builder(job)
        ends = builder.ends(self.arcs._rows, labels)
        repeated = builder.sorted(ends, count, directed, loops, droppable=True)
        del ends
        rows, picks, weights = builder.merged(*repeated, self.arcs._weights, merge)
        ids = self.edge_ids and builder.gather(self.edge_ids, picks)
        return _from_edges(builder, rows, weights, ids, directed)


def _from_edges(
    builder: Builder, rows: Rows, weights: Buffer | None, ids: Buffer | None, directed: bool
) -> DeviceGraph:
    """Make a graph from rows that hold each edge once, upward if it is undirected."""
    edges = DeviceGraph(DeviceCsr(*rows, weights)._known_as("ascending"), True, ids)
    if directed:
        return edges
    graph = edges._picked(builder, *builder.mirrored(rows), directed=False)
    builder.job.kept(graph, "clgraph.edges", lambda: edges)
    return graph


def _check_length(name: str, buffer: Buffer, size: int, things: str) -> None:
    if buffer.size != size:
        raise ClgraphError(f"the graph has {size:,} {things}, and `{name}` has {buffer.size:,}")
