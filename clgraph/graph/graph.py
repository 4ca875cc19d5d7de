"""The immutable Graph that every algorithm takes."""

import os
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from clgraph.arrays import Array, frozen
from clgraph.errors import InputError
from clgraph.graph import convert, frames, libraries
from clgraph.graph.convert import Edges
from clgraph.graph.csr import Csr, Duplicates, RepeatedEdgeError, build_csr, narrowest, transpose
from clgraph.graph.derived import conditions, exports, operations, vertex_table
from clgraph.graph.derived.building import built, repeated_edge
from clgraph.graph.derived.parts import Parts
from clgraph.graph.derived.wiring import Wiring, wiring_of
from clgraph.graph.labels import Labels
from clgraph.graph.look_alikes import look_alike_notes
from clgraph.graph.rows import Rows, Table
from clgraph.notebooks import html_summary
from clgraph.text import counted, listed

T = TypeVar("T")

_WIRING = "clgraph.wiring"
_SHOWN_ROWS = 5


class Graph:
    """Holds labelled vertices and the edges between them, and never changes.

    Make one with a `from_*` constructor, `read_graph` or `generate`. A repeated edge counts once,
    and keeps its smallest weight unless `duplicates` is "sum" or "error". Self-loops stay, and a
    weight of zero is an edge. An edge of weight inf is closed: no algorithm uses it.

    A graph that was made from a table keeps its rows. Methods such as `where` return a new graph.
    """

    _labels: Labels
    _directed: bool
    _csr: Csr | None
    _dense: Array | None
    _num_edges: int | None
    _notes: tuple[str, ...]
    _origin: Mapping[str, str]
    _derived: dict[Hashable, Any]
    _rows: Rows | None = None
    _vertex_table: Table | None = None
    _duplicates: Duplicates = "min"
    _with_closed: "Graph | None" = None
    """If this is the graph that algorithms see, the one that has its closed edges too."""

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

    def to_pandas(self) -> Any:
        """Return the rows as a DataFrame: `source`, `target` and every other column.

        A graph that kept no table, such as one from `from_edges`, lists its stored edges.
        """
        return exports.row_frame(self._parts())

    def vertex_table(self) -> Any:
        """Return the vertices' attributes as a DataFrame, indexed by label."""
        return exports.vertex_frame(self._parts())

    def to_networkx(self) -> Any:
        """Return a NetworkX Graph or DiGraph. A merged edge has its lightest row's attributes."""
        return exports.as_networkx(self._parts())

    def to_igraph(self) -> Any:
        """Return an igraph Graph, like `to_networkx`. The labels are the attribute `name`."""
        return exports.as_igraph(self._parts())

    def with_vertices(self, table: Any, *, key: str | None = None) -> "Graph":
        """Return the graph with a DataFrame's or a file's columns as its vertices' attributes.

        The labels are in the column `key`. By default that is the index or the column that names
        the most vertices. New labels become isolated vertices, after the others.
        """
        if isinstance(table, str | os.PathLike):
            from clgraph.io.tables import read_table_file

            table, key = read_table_file(table, key)
        parts, notes = vertex_table.with_vertices(self._parts(), table, key)
        return self._derive(parts, notes)

    def with_weights(self, weights: Any) -> "Graph":
        """Return the same vertices and rows, weighted by a column's name, by a value for each row
        of `to_pandas()`, or by None. A weight of inf closes its row."""
        graph = self._derive(operations.with_weights(self._parts(), weights, self._wiring))
        graph._notes = tuple(note for note in graph._notes if " not used" not in note)
        if "columns" in self._origin:
            name = weights if isinstance(weights, str) else "weight"
            ends = re.sub(", (no weight|weight .*)$", "", self._origin["columns"])
            used = "no weight" if weights is None else f"weight {name!r}"
            graph._origin = {**self._origin, "columns": f"{ends}, {used}"}
        if _WIRING in (known := (self._with_closed or self)._derived):
            graph._derived[_WIRING] = known[_WIRING]
        return graph

    def where(self, condition: Any) -> "Graph":
        """Return the rows that pass, and all the vertices.

        `condition` is a mask of the rows of `to_pandas()`, or text such as "rating > 0": a column,
        one of ==, !=, <, <=, > and >=, and a value. An empty cell passes only !=.
        """
        parts = self._parts()
        mask = conditions.rows_that_pass(parts, condition)
        title = condition.strip() if isinstance(condition, str) else "a mask"
        note = f"{title} keeps {np.count_nonzero(mask):,} of {counted(len(mask), 'row')}"
        return self._derive(operations.where(parts, mask, self._wiring), [note])

    def subgraph(self, vertices: Any) -> "Graph":
        """Return the graph among some labels, or among a mask's vertices, in the graph's order.

        A pandas Series of booleans is matched by its labels.
        """
        count, mask = self.num_vertices, conditions.vertices_among(self._labels, vertices)
        note = f"a subgraph of {np.count_nonzero(mask):,} of {counted(count, 'vertex', 'vertices')}"
        return self._derive(operations.subgraph(self._parts(), mask), [note])

    def reversed(self) -> "Graph":
        """Return the graph with every row turned round."""
        incoming = (self._with_closed or self).incoming
        return self._derive(operations.reversed_(self._parts(), incoming), ["it is reversed"])

    def undirected(self) -> "Graph":
        """Return the graph with every edge going both ways. Opposite edges merge as repeats do."""
        if not self._directed:
            return self._with_closed or self
        try:
            graph = self._derive(operations.undirected(self._parts()))
        except RepeatedEdgeError as error:
            raise repeated_edge(self._labels, error) from None
        graph._origin = {**self._origin, "direction": "undirected, since that was asked for"}
        return graph

    def _parts(self) -> Parts:
        whole = self._with_closed or self
        tables = whole._rows, whole._vertex_table
        return Parts(
            whole._labels,
            whole._directed,
            whole.outgoing,
            whole.num_edges,
            *tables,
            whole._duplicates,
        )

    def _wiring(self) -> Wiring:
        return (self._with_closed or self).derived(_WIRING, lambda: wiring_of(self._parts()))

    def _derive(self, parts: Parts, notes: Sequence[str] = ()) -> "Graph":
        graph = from_parts(parts)
        graph._notes = (*map(str, (self._with_closed or self)._notes), *notes)
        graph._origin = self._origin
        return graph

    def _repr_html_(self) -> str:
        parts = self._parts()
        first = np.arange(min(parts.num_rows, _SHOWN_ROWS))
        head = exports.row_frame(replace(parts, rows=parts.all_rows().take(first)))
        lines = [*self._origin.items(), *(("note", note) for note in self._notes)]
        if attributes := exports.vertex_columns(parts):
            lines.append(("vertex attributes", listed(list(attributes))))
        return html_summary(f"Graph: {self}", lines, head, parts.num_rows)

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
    parts, notes = built(edges, directed, duplicates)
    graph = from_parts(parts)
    graph._notes, graph._origin = notes, {"columns": edges.columns} if edges.columns else {}
    return graph


def from_parts(parts: Parts) -> Graph:
    graph = _new(parts.labels, parts.directed, csr=parts.csr, num_edges=parts.num_edges)
    graph._rows, graph._vertex_table = parts.rows, parts.vertex_table
    graph._duplicates = parts.duplicates
    return graph


def dense_graph(weights: Array, labels: Labels, notes: tuple[str, ...] = ()) -> Graph:
    notes = (*notes, *look_alike_notes(labels))
    return _new(labels, True, dense=frozen(narrowest(weights)), notes=notes)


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
