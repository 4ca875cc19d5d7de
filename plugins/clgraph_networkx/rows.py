"""Distances for the functions to shape, in the precision of NetworkX's own."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array
from clgraph_networkx.converted import Converted
from clgraph_shortest_paths import NegativeCycleError, apsp_rows


def precision(graph: Converted, weight: Hashable) -> dict[str, Any]:
    """Choose the type. Whole numbers are exact by default, and any others need Python's own
    float64."""
    return {} if graph.weights(weight).whole else {"dtype": "float64"}


def require_dijkstra(graph: Converted, weight: Hashable, cutoff: Any = None) -> None:
    if cutoff is not None and graph.weights(weight).narrow:
        raise NotImplementedError("at a cutoff, the outcome depends on NetworkX's float32 sums")
    if graph.weights(weight).negative:
        raise NotImplementedError("with negative weights, Dijkstra's outcome is NetworkX's own")


def require_clear_cycles(graph: Converted, weight: Hashable) -> None:
    """Decline a cycle such as 0.3, -0.1, -0.2, whose sign depends on the order in which NetworkX
    adds."""
    weights = graph.weights(weight)
    values = weights.values
    if values is None or weights.whole or not weights.negative or not graph.directed:
        return

    def has_cycle(nudge: float) -> bool:
        nudged = values + nudge * abs(values).max() * (values < 0)
        own = clgraph.Graph.from_edges(graph.sources, graph.targets, nudged, vertices=len(graph))
        try:
            clgraph.run("sssp", own, "host", source=np.arange(len(graph)))
        except NegativeCycleError:
            return True
        return False

    if has_cycle(-1e-12 * len(graph)) and not has_cycle(1e-12 * len(graph)):
        raise NotImplementedError("a cycle is within rounding of zero, so NetworkX must judge it")


def as_dijkstra_adds(
    graph: Converted, source: int, row: Array, weight: Hashable, cutoff: float | None
) -> Array:
    """A dense method adds in another order, which decides whether a sum at the cutoff is kept."""
    if cutoff is None or not 0 < cutoff < 1e300 or graph.weights(weight).whole:
        return row
    return one_row(graph, source, weight) if (abs(row - cutoff) < 1e-9 * cutoff).any() else row


def one_row(graph: Converted, source: int, weight: Hashable) -> Array:
    try:
        how = precision(graph, weight)
        distances: Array = clgraph.run("sssp", graph.graph(weight), source=source, **how).distances
    except NegativeCycleError:
        raise nx.NetworkXUnbounded("Negative cycle detected.") from None
    return distances


def batches(
    graph: Converted, weight: Hashable, sources: Sequence[int] | None = None, reverse: bool = False
) -> Iterator[Array]:
    if len(graph if sources is None else sources) == 0:
        return
    try:
        for part in apsp_rows(
            graph.graph(weight, reverse=reverse), sources, **precision(graph, weight)
        ):
            yield part.distances
    except NegativeCycleError:  # NetworkX goes on until a source reaches the cycle.
        for source in range(len(graph)) if sources is None else sources:
            yield one_row(graph, source, weight)[None]


def matrix(graph: Converted, weight: Hashable, predecessors: bool = False) -> Any:
    require_clear_cycles(graph, weight)
    try:
        how = precision(graph, weight)
        return clgraph.run("apsp", graph.graph(weight), predecessors=predecessors, **how)
    except NegativeCycleError:
        raise NotImplementedError("on a negative cycle, the outcome is NetworkX's own") from None


def lengths(
    graph: Converted, source: int, row: Array, integers: bool, cutoff: float | None = None
) -> dict[Any, Any]:
    """The reached nodes, the source first and then the nearest, as NetworkX lists them."""
    within = row < np.inf
    if cutoff is not None and cutoff < 1e300:  # NetworkX also ignores a cutoff of NaN.
        within &= row <= np.float64(max(cutoff, -1))
    within[source] = False
    (reached,) = np.nonzero(within)
    reached = reached[row[reached].argsort(kind="stable")]
    values = row[reached].astype(np.int64 if integers else np.float64).tolist()
    found = {graph.nodes[source]: 0}
    found.update(zip(map(graph.nodes.__getitem__, reached.tolist()), values, strict=True))
    return found
