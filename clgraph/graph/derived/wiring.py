"""Which rows each stored arc comes from. With that, rows can be dropped or weighed again without
sorting the edges again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clgraph.arrays import Array, aligned_empty, on_all_cores, spans
from clgraph.errors import InputError
from clgraph.graph.csr import arc_sources
from clgraph.graph.derived.parts import Parts, edge_keys


@dataclass(frozen=True, eq=False)
class Wiring:
    """It holds for a graph in which each row is one edge: one whose rows have no `ways`."""

    first_rows: Array | None
    """For each arc, one of its rows. None if arc i is row i."""
    repeated_arcs: Array
    repeated_rows: Array
    """The arcs' other rows, as pairs with `repeated_arcs`."""

    def of_first_rows(self, values: Array) -> Array:
        """Return a new array, with the value of each arc's first row."""
        rows = self.first_rows
        result = aligned_empty(len(values if rows is None else rows), values.dtype)

        def gather(span: slice) -> None:
            if rows is None:
                result[span] = values[span]
            else:
                values.take(rows[span], out=result[span], mode="clip")

        on_all_cores(gather, spans(len(result)))
        return result

    def combined(self, values: Array, how: np.ufunc) -> Array:
        """Return for each arc its rows' values, combined by a function such as `np.minimum`."""
        result = self.of_first_rows(values)
        how.at(result, self.repeated_arcs, values[self.repeated_rows])
        return result


def wiring_of(parts: Parts) -> Wiring:
    none = np.empty(0, np.int32)
    index_type = np.int32 if parts.num_rows < 2**31 else np.int64
    arc_edges = None if parts.directed else _edge_of_each_arc(parts)
    if parts.rows is None:
        return Wiring(arc_edges, none, none)
    keys = edge_keys(parts.rows.sources, parts.rows.targets, parts.directed)
    order: Array = keys.argsort().astype(index_type)
    is_first = np.diff(keys[order], prepend=-1) != 0
    if np.count_nonzero(is_first) != parts.num_edges:
        raise InputError("the graph's rows are not those of its edges, so its file is damaged")
    (repeats,) = np.nonzero(~is_first)
    edges, rows = repeats - np.arange(1, len(repeats) + 1), order[repeats]
    if arc_edges is None:
        return Wiring(order[is_first], edges, rows)
    if len(repeats):  # An undirected edge has two arcs, or one if it is a loop.
        ends = np.empty((2, parts.num_edges), np.int64)
        arcs = np.arange(len(arc_edges))
        ends[0], ends[1] = len(arcs), 0
        np.minimum.at(ends[0], arc_edges, arcs)
        np.maximum.at(ends[1], arc_edges, arcs)
        two_arcs = ends[0, edges] != ends[1, edges]
        rows = np.append(rows, rows[two_arcs])
        edges = np.append(ends[0, edges], ends[1, edges[two_arcs]])
    return Wiring(order[is_first].take(arc_edges), edges, rows)


def _edge_of_each_arc(parts: Parts) -> Array:
    """For an undirected graph, each arc's index among the stored edges."""
    sources, targets = arc_sources(parts.csr), parts.csr.targets
    upward = sources <= targets
    edges: Array = np.cumsum(upward, dtype=parts.csr.offsets.dtype) - 1
    # The downward arcs are in the order of the upward ones sorted by their targets.
    (crossing,) = np.nonzero(sources < targets)
    bits = max(parts.num_edges.bit_length(), 1)
    keys = targets.take(crossing).astype(np.uint64) << np.uint64(bits)
    keys |= edges.take(crossing).astype(np.uint64)
    keys.sort()
    edges[~upward] = keys & np.uint64(2**bits - 1)
    return edges


class Lightest(NamedTuple):
    """Pairs of a stored edge and a row that is as light as any of that edge's."""

    edges: Array
    rows: Array


def lightest_rows(parts: Parts, rows_from: Parts) -> Lightest:
    """`rows_from` is the graph itself, or the one that also has its closed edges."""
    rows, sources, targets, weights = rows_from.all_rows().listed(parts.directed)
    stored = edge_keys(*parts.edges()[:2], parts.directed)
    keys = edge_keys(sources, targets, parts.directed)
    order = keys.argsort(kind="stable")
    edges = stored.searchsorted(keys[order])
    present = np.append(stored, -1)[edges] == keys[order]
    edges, order = edges[present], order[present]
    if weights is not None:
        least = np.full(len(stored), np.inf)
        np.minimum.at(least, edges, weights[order])
        lightest = weights[order] == least[edges]
        edges, order = edges[lightest], order[lightest]
    return Lightest(edges, rows[order])
