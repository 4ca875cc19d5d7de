"""The bases of results that hold a value per edge, a value per pair, or a set of edges."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from clgraph.arrays import Array, plain_values
from clgraph.engine.graphs.columns import Column, ColumnResult, highest, number_text
from clgraph.engine.graphs.tables import (
    edge_ends,
    edge_weights,
    find_pairs,
    open_parts,
    pair_of_each_row,
    row_columns,
    shares_by_row,
)
from clgraph.errors import ClgraphError
from clgraph.graph.derived.parts import edge_keys
from clgraph.graph.derived.wiring import lightest_rows
from clgraph.graph.graph import Graph
from clgraph.graph.rows import BACKWARD, BOTH, FORWARD, distinct_names
from clgraph.io.results.writers import as_frame
from clgraph.runtime.buffer import Buffer


@dataclass(eq=False)
class _ValuesByEnds(ColumnResult):
    def columns(self) -> dict[str, Array]:
        if not getattr(self.options, "by_row", False):
            cells = {mark.name: self._as_cells(mark, values) for mark, values in self._arrays()}
            return _end_columns(self.graph, self._ends()) | cells
        return _beside_rows(
            self.graph, {mark.name: self._row_cells(mark, own) for mark, own in self._arrays()}
        )

    def by_row(self) -> Array:
        """Return the main value for each row of `graph.to_pandas()`, as float64.

        A row gets the value that belongs to its two ends, or NaN if none does. A `shared` value
        goes to the lightest of an edge's rows, in equal parts if they tie, and the others get 0.
        """
        mark, values = self._arrays()[0]
        cells = self._row_cells(replace(mark, positions=False), values.astype(np.float64))
        return np.asarray(np.ma.filled(cells, np.nan))

    def to_series(self) -> Any:
        """Return the main value as a pandas Series, indexed by the two labels."""
        mark, values = self._arrays()[0]
        cells = _end_columns(self.graph, self._ends()) | {mark.name: self._as_cells(mark, values)}
        return as_frame(cells).set_index(["source", "target"])[mark.name]

    def __getitem__(self, labels: tuple[object, object]) -> Any:
        """Return the main value that belongs to two labels, as in `result["a", "b"]`."""
        source, target = (self.graph.position(label) for label in labels)
        keys, order = self._sorted_keys
        for first, second in [(source, target), (target, source)][: 2 - self.graph.directed]:
            place = keys.searchsorted(first << 32 | second)
            if place < len(keys) and keys[place] == first << 32 | second:
                return self.array()[order[place]].item()
        raise KeyError(labels)

    @cached_property
    def _sorted_keys(self) -> tuple[Array, Array]:
        keys = edge_keys(self._ends()[:, 0], self._ends()[:, 1], directed=True)
        order = keys.argsort(kind="stable")
        return keys[order], order

    def __iter__(self) -> NoReturn:
        """Without this, Python would iterate by `__getitem__`."""
        raise TypeError(f"{type(self).__name__} is not iterable; use to_series() or to_frame()")

    def top(self, count: int | None = None) -> list[tuple[Any, Any, Any]]:
        """Return both labels and the main value where that is highest. Ties go to the first."""
        (mark, values), label, ends = self._arrays()[0], self.graph.label, self._ends()
        ranked = highest(values, self._listed_count(count), mark.missing)
        return [(label(ends[index, 0]), label(ends[index, 1]), value) for index, value in ranked]

    def answer(self) -> Mapping[str, Any]:
        (mark, values), (count, things) = self._arrays()[0], self._length()
        top = [
            {"source": source, "target": target, mark.name: plain_values(values.dtype.type(value))}
            for source, target, value in self.top()
        ]
        return {things: count, "top": top}

    def summary(self) -> Mapping[str, str]:
        answer, main = dict(self.answer()), self._arrays()[0][0].name
        top, link = answer.pop("top", []), "->" if self.graph.directed else "--"
        lines = _lines(answer)
        for place, entry in enumerate(top, start=1):
            ends = f"{entry['source']} {link} {entry['target']}"
            lines[f"top {place}"] = f"{number_text(entry[main]):<11} {ends}"
        return lines

    def _ends(self) -> Array:
        raise NotImplementedError

    def _row_cells(self, mark: Column, values: Array) -> Array:
        cells, found = self._as_cells(mark, values), pair_of_each_row(self.graph, self._ends())
        own = cells[found] if len(cells) else np.zeros(len(found), cells.dtype)
        return np.ma.masked_array(own, (found < 0) | np.ma.getmaskarray(own))


@dataclass(eq=False)
class EdgeResult(_ValuesByEnds):
    """The base of a result that holds one value per edge, in the order of `edge_ends(graph)`.

    Subclass it as a dataclass, and mark each array with a `Column`, as for a `VertexResult`. Its
    table lists the edges. If the algorithm has an option `by_row`, that makes it the graph's rows.
    """

    @property
    def edges(self) -> Array:
        """The positions of each edge's two ends."""
        return edge_ends(self.graph)

    def _ends(self) -> Array:
        return self.edges

    def _length(self) -> tuple[int, str]:
        return self.graph.num_edges, "edges"

    def _row_cells(self, mark: Column, values: Array) -> Array:
        if mark.shared:
            return shares_by_row(self.graph, values)
        return super()._row_cells(mark, values)


@dataclass(eq=False)
class PairResult(_ValuesByEnds):
    """The base of a result that holds values for a list of pairs of vertices.

    Subclass it as a dataclass, and mark each array with a `Column`, as for a `VertexResult`. Its
    table lists the pairs. If the algorithm has an option `by_row`, that makes it the graph's rows.
    """

    pairs: Array
    """The positions of each pair, in two columns."""

    def _ends(self) -> Array:
        return self.pairs

    def _length(self) -> tuple[int, str]:
        return len(self.pairs), "pairs"

    def _check_fields(self) -> None:
        _check_ends(self, "pairs", self.pairs)
        super()._check_fields()


@dataclass(eq=False)
class EdgeSetResult(ColumnResult):
    """The base of a result that is some of the graph's edges.

    Its table lists them with their weights, and with any fields that are marked with a `Column`.
    If the algorithm has an option `by_row`, that makes it the graph's rows, with a column `chosen`.
    """

    edges: Array
    """The positions of each chosen edge's ends, in two columns."""

    @property
    def edge_ids(self) -> Array:
        """Each chosen edge's index in `edge_ends(graph)`."""
        found = find_pairs(edge_ends(self.graph), self.edges, self.graph.directed)
        for stray in self.edges[found < 0][:1].tolist():
            raise ClgraphError(
                f"{type(self).__name__} has the positions {stray}, which are no edge"
            )
        return found

    @property
    def weights(self) -> Array:
        """Each chosen edge's weight, as float64. It is 1 in a graph without weights."""
        chosen: Array = edge_weights(self.graph)[self.edge_ids]
        return chosen

    def by_row(self) -> Array:
        """Return whether each row of `graph.to_pandas()` is chosen.

        A merged edge stands for the first of its lightest rows, or for all if it has their sum.
        """
        mask = np.zeros(self.graph._parts().num_rows, bool)
        mask[self._chosen_rows()[1]] = True
        return mask

    def to_graph(self) -> Graph:
        """Return a graph with all the vertices and only these edges. It keeps their rows."""
        parts = self.graph._parts()
        if parts.rows is None or parts.rows.ways is None or not parts.directed:
            return self.graph.where(self.by_row())
        # A row that goes both ways may be chosen for only one of them.
        edges, rows = self._chosen_rows()
        is_forward = edge_ends(self.graph)[edges, 0] == parts.rows.sources[rows]
        forward, backward = (
            np.isin(np.unique(rows), rows[own]) for own in (is_forward, ~is_forward)
        )
        ways = np.where(backward, np.where(forward, BOTH, BACKWARD), FORWARD).astype(np.int8)
        kept = replace(parts.rows.take(np.unique(rows)), ways=ways)
        return self.graph._derive(parts.rebuilt(kept, True, self.graph.weighted))

    def columns(self) -> dict[str, Array]:
        if getattr(self.options, "by_row", False):
            return _beside_rows(self.graph, {"chosen": self.by_row()})
        cells = {mark.name: self._as_cells(mark, values) for mark, values in self._marked()}
        weights = {"weight": self.weights} if self.graph.weighted else {}
        return _end_columns(self.graph, self.edges) | weights | cells

    def array(self) -> Array:
        return self.edges

    def answer(self) -> Mapping[str, Any]:
        return {"edges": len(self.edges)}

    def summary(self) -> Mapping[str, str]:
        lines = _lines(self.answer())
        return lines | {"edges": f"{len(self.edges):,} of {self.graph.num_edges:,}"}

    def _chosen_rows(self) -> tuple[Array, Array]:
        """Pairs of a chosen edge and a row that it stands for."""
        whole, is_chosen = self.graph._parts(), np.zeros(self.graph.num_edges, bool)
        is_chosen[self.edge_ids] = True
        if whole.duplicates == "sum":
            rows, *ends, _ = whole.all_rows().listed(whole.directed)
            edges = find_pairs(edge_ends(self.graph), np.stack(ends, axis=1), whole.directed)
            kept = np.append(is_chosen, False)[edges]
            return edges[kept], rows[kept]
        edges, rows = lightest_rows(open_parts(self.graph), whole)
        kept = is_chosen[edges] & (np.diff(edges, prepend=-1) != 0)
        return edges[kept], rows[kept]

    def _length(self) -> tuple[int, str]:
        return len(self.edges), "chosen edges"

    def _check_fields(self) -> None:
        _check_ends(self, "edges", self.edges)
        super()._check_fields()


def _end_columns(graph: Graph, ends: Array) -> dict[str, Array]:
    return {"source": graph.vertices[ends[:, 0]], "target": graph.vertices[ends[:, 1]]}


def _beside_rows(graph: Graph, cells: dict[str, Array]) -> dict[str, Array]:
    """A new column whose name the rows have already gets a number, so that nothing is lost."""
    rows = row_columns(graph)
    return rows | dict(zip(distinct_names(cells, rows), cells.values(), strict=True))


def _lines(answer: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: f"{value:,}" if type(value) is int else str(value) for name, value in answer.items()
    }


def _check_ends(result: ColumnResult, name: str, ends: Any) -> None:
    where = f"`{name}` of {type(result).__name__}"
    if isinstance(ends, Buffer):
        raise ClgraphError(f"{where} is a Buffer; pass `job.take(buffer).reshape(-1, 2)`")
    if not isinstance(ends, np.ndarray) or ends.shape[1:] != (2,) or ends.dtype.kind not in "iu":
        raise ClgraphError(
            f"{where} must be an array of positions with two columns, as `.reshape(-1, 2)` makes"
        )
