"""What searches have in common: where they start, and how their work is counted."""

import numpy as np

from clgraph.arrays import Array
from clgraph.graph.graph import Graph
from clgraph.text import listed


def search_sources(graph: Graph, given: Array | None) -> Array:
    """Return the vertices from which a search starts, as distinct int32 positions.

    `given` is the value of a `Vertices` option. If it is None, the search starts from the first
    vertex that has an outgoing edge.
    """
    if given is not None:
        return given if len(given) == 1 else np.array(sorted(set(given.tolist())), np.int32)
    offsets = graph.outgoing.offsets
    first = int(offsets.searchsorted(offsets.dtype.type(0), "right")) - 1 if offsets[-1] else 0
    return np.array([first][: graph.num_vertices], np.int32)


def describe_sources(graph: Graph, labels: list[object], by_default: bool) -> str:
    """List a search's sources for its summary. With `by_default`, say how they were chosen."""
    if not by_default:
        return listed(labels)
    which = "the first vertex with an edge out" if graph.num_edges else "the first vertex"
    return f"{listed(labels)} (none was given, so {which})"


def traversed_edges(graph: Graph, reached: Array) -> int:
    """Count a search's work for its `Rate`, as Graph500 does.

    Every edge out of a `reached` vertex counts, whether or not the search looked at it. An
    undirected edge counts once.
    """

    def count_own() -> Array:
        csr = graph.outgoing
        if graph.directed:
            return np.diff(csr.offsets)
        owned = np.zeros(graph.num_vertices, np.int64)
        for sources, arcs in csr.blocks():
            np.add.at(owned, sources[sources <= csr.targets[arcs]], 1)
        return owned

    return int(graph.derived("clgraph.own_edges", count_own).sum(where=reached, dtype=np.int64))
