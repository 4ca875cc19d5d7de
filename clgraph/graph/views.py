"""A graph as one run sees it: in the direction that was asked for, and without closed edges."""

import copy

import numpy as np

from clgraph.graph.derived import operations
from clgraph.graph.graph import Graph, from_parts
from clgraph.text import counted


def open_edges(graph: Graph) -> Graph:
    """Return the graph that algorithms see, which lacks the edges of weight inf."""

    def build() -> Graph | None:
        weights = None if graph._csr is None else graph._csr.weights
        if weights is None or weights.max(initial=0) < np.inf:
            return None
        result = from_parts(operations.without_closed_edges(graph._parts()))
        closed = counted(graph.num_edges - result.num_edges, "closed edge")
        result._notes = (*graph.notes, f"left out {closed}, of weight inf")
        result._origin, result._with_closed = graph._origin, copy.copy(graph)
        return result

    return graph.derived("clgraph.open", build) or graph


def with_direction(graph: Graph, directed: bool | None) -> Graph:
    """Return the graph as directed or undirected. An undirected edge becomes an arc each way."""
    if directed in (None, graph.directed):
        return graph
    return graph._derive(operations.directed(graph._parts())) if directed else graph.undirected()
