"""Distances for the functions to shape, in the precision of NetworkX's own."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array
from clgraph_networkx.calls import NETWORKX_VERSION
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


def one_row(
    graph: Converted,
    source: int | list[int],
    weight: Hashable,
    reverse: bool = False,
    parents: bool = False,
) -> Any:
    try:
        how: dict[str, Any] = precision(graph, weight) | {"source": source, "parents": parents}
        return clgraph.run("sssp", graph.graph(weight, reverse=reverse), **how)
    except NegativeCycleError:
        raise nx.NetworkXUnbounded("Negative cycle detected.") from None


def batches(
    graph: Converted, weight: Hashable, sources: Sequence[int] | None = None, reverse: bool = False
) -> Iterator[Array]:
    return (distances for distances, _ in trees(graph, weight, sources, reverse))


def trees(
    graph: Converted,
    weight: Hashable,
    sources: Sequence[int] | None = None,
    reverse: bool = False,
    parents: bool = False,
) -> Iterator[tuple[Array, Any]]:
    """Yield the distances of some rows at a time, and their parents or None."""
    if len(graph if sources is None else sources) == 0:
        return
    try:
        how = precision(graph, weight) | {"predecessors": parents}
        for part in apsp_rows(graph.graph(weight, reverse=reverse), sources, **how):
            yield part.distances, part.predecessors
    except NegativeCycleError:  # NetworkX goes on until a source reaches the cycle.
        for source in range(len(graph)) if sources is None else sources:
            row = one_row(graph, source, weight, reverse, parents)
            yield row.distances[None], row.parents[None] if parents else None


def matrix(graph: Converted, weight: Hashable, predecessors: bool = False) -> Any:
    require_clear_cycles(graph, weight)
    try:
        how = precision(graph, weight)
        return clgraph.run("apsp", graph.graph(weight), predecessors=predecessors, **how)
    except NegativeCycleError:
        if NETWORKX_VERSION >= (3, 7):
            raise nx.NetworkXUnbounded("Negative cycle detected.") from None
        raise NotImplementedError("on a negative cycle, the outcome is NetworkX's own") from None
