"""The immutable Graph that every algorithm takes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar, get_args

import numpy as np

from clgraph.arrays import Array, frozen
from clgraph.errors import InputError
from clgraph.graph import convert, frames, libraries
from clgraph.graph.convert import Edges
from clgraph.graph.csr import Csr, Duplicates, RepeatedEdgeError, build_csr, narrowest, transpose
from clgraph.graph.labels import Labels
from clgraph.graph.look_alikes import look_alike_notes
from clgraph.text import counted, unknown

T = TypeVar("T")


class Graph:
    """Holds labelled vertices and the edges between them, and never changes.

    Make one with a `from_*` constructor, `read_graph` or `generate`. A repeated edge counts once,
    and keeps its smallest weight unless `duplicates` is "sum" or "error". Self-loops stay, and a
    weight of zero is an edge.
    """

    _labels: Labels
    _directed: bool
    _csr: Csr | None
    _dense: Array | None
    _num_edges: int | None
    _notes: tuple[str, ...]
    _origin: Mapping[str, str]
    _derived: dict[Hashable, Any]

    def __init__(self) -> None:
        raise InputError("make a Graph with Graph.from_edges, another from_* method or read_graph")

    @classmethod
    def from_edges(
        cls,
        sources: Any,
        targets: Any,
        weights: Any = None,
        directed: bool = True,
        vertices: int | Sequence[Hashable] | Array | None = None,
        *,
        duplicates: Duplicates = "min",
    ) -> "Graph":
        """Make a graph from columns of labels.

        `vertices` is a count or a list of every label in order, and can add isolated vertices.
        Without it, the vertices are the labels that occur, in ascending order.
        """
        edges = convert.from_columns(sources, targets, weights, vertices)
        return assemble(edges, directed, duplicates)

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        directed: bool = True,
        weighted: bool = True,
        *,
        duplicates: Duplicates = "min",
    ) -> "Graph":
        """Make a graph from a square sparse matrix.

        Every stored entry is an edge, even a zero. The exceptions are False, and the zeros that pad
        a BSR matrix's blocks.
        """
        return assemble(convert.from_scipy(matrix, weighted), directed, duplicates)

    @classmethod
    def from_dense(cls, matrix: Any) -> "Graph":
        """Make a graph from a copy of a square matrix of weights.

        Infinity, False and a masked entry mean that there is no edge.
        """
        dense = convert.square_weights(matrix)
        return dense_graph(dense, Labels(range(len(dense))))

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable | None = None,
        directed: bool = True,
        *,
        duplicates: Duplicates = "min",
    ) -> "Graph":
        """Make a graph from the named columns of a DataFrame."""
        edges = frames.from_named_columns(frame, source, target, weight)
        return assemble(edges, directed, duplicates)

    @classmethod
    def from_networkx(
        cls, nx_graph: Any, weight: libraries.Weight = "weight", *, duplicates: Duplicates = "min"
    ) -> "Graph":
        """Make a graph from a NetworkX graph, in its node order.

        It is weighted if any edge has the attribute `weight`, and the other edges then weigh 1. If
        `weight` is a function, it is called as NetworkX would call it.
        """
        return assemble(*libraries.from_networkx(nx_graph, weight), duplicates)

    @classmethod
    def from_igraph(
        cls, graph: Any, weight: str | None = "weight", *, duplicates: Duplicates = "min"
    ) -> "Graph":
        """Make a graph from an igraph graph, in its vertex order.

        The labels are the attribute `name` if each vertex has a different one, and otherwise the
        vertices' numbers.
        """
        return assemble(*libraries.from_igraph(graph, weight), duplicates)

    @classmethod
    def from_rustworkx(
        cls, graph: Any, weight: libraries.Weight = "weight", *, duplicates: Duplicates = "min"
    ) -> "Graph":
        """Make a graph from a rustworkx graph, whose node indices become the labels.

        An edge's payload is its weight, or holds it under the name `weight`, or is passed to the
        function `weight`.
        """
        return assemble(*libraries.from_rustworkx(graph, weight), duplicates)

    @property
    def vertices(self) -> Array:
        """The labels, in the order of every result array."""
        return self._labels.array

    @property
    def num_vertices(self) -> int:
        """The number of vertices, including those without edges."""
        return len(self._labels)

    @property
    def num_edges(self) -> int:
        """The number of distinct edges. An undirected edge counts once."""
        if self._num_edges is None:
            self._num_edges = int(np.count_nonzero(self._dense != np.inf))
        return self._num_edges

    @property
    def directed(self) -> bool:
        """Whether each edge goes only one way."""
        return self._directed

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights."""
        return self._dense is not None or self.outgoing.weights is not None

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or merged when the graph was made."""
        return self._notes

    @property
    def dense(self) -> Array | None:
        """The read-only matrix of a graph made by `from_dense`; otherwise None."""
        return self._dense

    @property
    def outgoing(self) -> Csr:
        """Each vertex's out-neighbours. An undirected edge is stored in both directions."""
        return self._csr or self.derived("clgraph.outgoing", self._list_edges)

    def _list_edges(self) -> Csr:
        assert self._dense is not None
        rows, columns = np.nonzero(self._dense != np.inf)
        weights = self._dense[rows, columns]
        return build_csr(self.num_vertices, rows, columns, weights, True, "min")[0]

    @property
    def incoming(self) -> Csr:
        """Each vertex's in-neighbours. A directed graph builds them on first use."""
        if not self._directed:
            return self.outgoing
        return self.derived("clgraph.incoming", lambda: transpose(self.outgoing))

    def position(self, label: object) -> int:
        """Return the index of a label in `vertices` and in result arrays."""
        return self._labels.position(label)

    def label(self, position: int) -> Any:
        """Return the label at a position, as a plain Python value."""
        return self._labels.label(position)

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return the result of `build`, which is computed once per `key` and kept with the
        graph."""
        if key not in self._derived:
            self._derived[key] = build()
        value: T = self._derived[key]
        return value

    def to_scipy(self) -> Any:
        """Return a new `csr_array` of float64 weights, with 1 for each edge of an unweighted
        graph."""
        from scipy.sparse import csr_array

        csr, count = self.outgoing, self.num_vertices
        data = np.ones(len(csr.targets)) if csr.weights is None else csr.weights.astype(np.float64)
        return csr_array((data, csr.targets.copy(), csr.offsets.copy()), shape=(count, count))

    def __str__(self) -> str:
        vertices = counted(self.num_vertices, "vertex", "vertices")
        kind = ("directed" if self.directed else "undirected") + ", weighted" * self.weighted
        return f"{vertices}, {counted(self.num_edges, 'edge')}, {kind}"

    def __repr__(self) -> str:
        return f"<Graph: {self}>"

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts without layouts: device buffers belong to this process, and the list of
        a matrix's edges can be twice its size."""
        return {**self.__dict__, "_derived": {}}


def assemble(edges: Edges, directed: bool, duplicates: Duplicates = "min") -> Graph:
    """Make a Graph from edges whose positions are known to be in range."""
    if duplicates not in get_args(Duplicates):
        raise InputError(unknown("duplicates rule", duplicates, get_args(Duplicates)))
    if not isinstance(directed, bool | np.bool_):
        raise InputError(f"directed must be True or False, not {directed!r}")
    if directed and edges.two_way is not None and edges.two_way.any():
        edges = edges.mirrored(edges.two_way)
    labels, notes = edges.labels, (*edges.notes, *look_alike_notes(edges.labels))
    try:
        csr, distinct = build_csr(
            len(labels),
            edges.sources,
            edges.targets,
            edges.weights,
            directed,
            duplicates,
            edges.disposable,
        )
    except RepeatedEdgeError as error:
        raise InputError(
            f"the edge from {labels.label(error.source)!r} to {labels.label(error.target)!r} is "
            "repeated; set duplicates to min or sum to merge it"
        ) from None
    if distinct < len(edges.sources):
        note = f"merged {counted(len(edges.sources) - distinct, 'repeated edge')}"
        if duplicates == "sum":
            note += ", adding their weights"
        elif edges.weights is not None:
            note += ", keeping the smallest weight"
        notes = (*notes, note)
    if (
        csr.weights is not None
        and ((abs(csr.weights) >= 2.0**53) & (abs(csr.weights) <= 2.0**64)).any()
    ):
        notes = (*notes, "weights are float64, which may round whole numbers from 2^53")
    graph = _new(labels, bool(directed), csr=csr, num_edges=distinct, notes=notes)
    graph._origin = {"columns": edges.columns} if edges.columns else {}
    return graph


def dense_graph(weights: Array, labels: Labels, notes: tuple[str, ...] = ()) -> Graph:
    notes = (*notes, *look_alike_notes(labels))
    return _new(labels, True, dense=frozen(narrowest(weights)), notes=notes)


def sparse_graph(labels: Labels, directed: bool, csr: Csr, edges: int) -> Graph:
    """Make a Graph from arrays that have been checked already."""
    return _new(labels, directed, csr=csr, num_edges=edges)


def edges_of(graph: Graph) -> Edges:
    """List the graph's edges, with an undirected one only once."""
    csr = graph.outgoing
    sources = np.repeat(np.arange(graph.num_vertices, dtype=np.int32), np.diff(csr.offsets))
    edges = Edges(graph._labels, sources, csr.targets, csr.weights, graph.notes)
    return edges if graph.directed else edges.once()


def _new(
    labels: Labels,
    directed: bool,
    csr: Csr | None = None,
    dense: Array | None = None,
    num_edges: int | None = None,
    notes: tuple[str, ...] = (),
) -> Graph:
    graph = object.__new__(Graph)
    graph._labels, graph._directed, graph._notes = labels, directed, notes
    graph._csr, graph._dense, graph._num_edges = csr, dense, num_edges
    graph._origin, graph._derived = {}, {}
    return graph
