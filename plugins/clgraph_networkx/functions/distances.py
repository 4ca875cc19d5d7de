"""NetworkX's functions, with its signatures, exceptions and return types.

NotImplementedError tells NetworkX to run its own.
"""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array, plan
from clgraph_networkx import rows
from clgraph_networkx.converted import Converted

Lengths = dict[Any, Any]
_METHODS = ("unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1.0e-6,
    nstart: Mapping[Any, float] | None = None,
    weight: Any = "weight",
    dangling: Mapping[Any, float] | None = None,
) -> dict[Any, float]:
    if len(G) == 0:
        return {}
    given = {"personalization": personalization, "start": nstart, "dangling": dangling}
    shares: dict[str, Any] = {
        name: np.array([values.get(node, 0) for node in G.nodes], float)
        for name, values in given.items()
        if values is not None
    }
    if personalization is not None and shares["personalization"].sum() == 0:
        raise ZeroDivisionError
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)
    how: dict[str, Any] = {"damping": alpha, "tolerance": tol * len(G), "max_iterations": max_iter}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "PageRank", clgraph.ClgraphWarning)
            graph = G.graph(weight, summed=True)
            # NetworkX's loose tolerance makes the answer depend on the method, so use the same
            # method.
            how["variant"] = plan("pagerank", graph, {"iterations": max_iter}).variant
            result = clgraph.run("pagerank", graph, weighted=True, **how, **shares)
    except clgraph.InputError as error:  # Negative weights or shares, which NetworkX lets through.
        raise NotImplementedError(str(error)) from None
    if not result.converged and result.iterations < max_iter:
        raise NotImplementedError(result.shortfall)
    if not result.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return dict(zip(G.nodes, result.scores.tolist(), strict=True))


def single_source_shortest_path_length(G: Converted, source: Any, cutoff: Any = None) -> Lengths:
    start, depth = _position(G, source, f"Source {source} is not in G"), _levels(cutoff)
    hops = clgraph.run("bfs", G.graph(None), source=start, max_depth=depth).distances
    return rows.lengths(G, start, np.where(hops < 0, np.inf, hops), integers=True)


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Lengths:
    start = _position(G, source, f"Node {source} not found in graph")
    rows.require_dijkstra(G, weight, cutoff)
    return rows.lengths(
        G, start, rows.one_row(G, start, weight), G.weights(weight).integers, cutoff
    )


def single_source_bellman_ford_path_length(
    G: Converted, source: Any, weight: Any = "weight"
) -> Lengths:
    start = _position(G, source, f"Source {source} not in G")
    rows.require_clear_cycles(G, weight)
    return rows.lengths(G, start, rows.one_row(G, start, weight), G.weights(weight).integers)


def all_pairs_shortest_path_length(
    G: Converted, cutoff: Any = None
) -> Iterator[tuple[Any, Lengths]]:
    return _all_pairs(G, None, _levels(cutoff))


def all_pairs_dijkstra_path_length(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Iterator[tuple[Any, Lengths]]:
    rows.require_dijkstra(G, weight, cutoff)
    return _all_pairs(G, weight, cutoff)


def all_pairs_bellman_ford_path_length(
    G: Converted, weight: Any = "weight"
) -> Iterator[tuple[Any, Lengths]]:
    rows.require_clear_cycles(G, weight)
    return _all_pairs(G, weight, None)


def floyd_warshall(G: Converted, weight: Any = "weight") -> dict[Any, Lengths]:
    return _table(G, weight, rows.matrix(G, weight).distances)


def floyd_warshall_predecessor_and_distance(
    G: Converted, weight: Any = "weight"
) -> tuple[dict[Any, dict[Any, Any]], dict[Any, Lengths]]:
    result, name = rows.matrix(G, weight, predecessors=True), G.nodes.__getitem__
    loops = G.sources[G.sources == G.targets]
    result.predecessors[loops, loops] = loops
    before = {}
    for node, row in zip(G.nodes, result.predecessors, strict=True):
        if len(known := np.flatnonzero(row >= 0)):
            before[node] = dict(
                zip(map(name, known.tolist()), map(name, row[known].tolist()), strict=True)
            )
    return before, _table(G, weight, result.distances)


def floyd_warshall_numpy(G: Converted, nodelist: Any = None, weight: Any = "weight") -> Array:
    if nodelist is not None and not len(nodelist) == len(G) == len(set(nodelist)):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    if nodelist is not None and (strangers := {node for node in nodelist if node not in G}):
        raise nx.NetworkXError(f"Nodes {strangers} in nodelist is not in G")
    distances: Array = rows.matrix(G, weight).distances
    if nodelist is not None:
        order = np.array([G.index[node] for node in nodelist], int)
        distances = distances[np.ix_(order, order)]
    return distances.astype(np.float64, copy=False)


def average_shortest_path_length(
    G: Converted, weight: Any = None, method: str | None = None
) -> float:
    method = ("unweighted" if weight is None else "dijkstra") if method is None else method
    if method not in _METHODS:
        raise ValueError(f"method not supported: {method}")
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("the null graph has no paths, so they have no average")
    if len(G) == 1:
        return 0
    for reverse in (False, True)[: 1 + G.directed]:
        if (clgraph.run("bfs", G.graph(None, reverse=reverse), source=0).distances < 0).any():
            raise nx.NetworkXError(f"Graph is not {'strongly ' * G.directed}connected.")
    weight = None if method == "unweighted" else weight
    if method == "dijkstra":
        rows.require_dijkstra(G, weight)
    rows.require_clear_cycles(G, weight)
    blocks = [rows.matrix(G, weight).distances] if "floyd" in method else rows.batches(G, weight)
    return math.fsum(block.sum(dtype=np.float64) for block in blocks) / (len(G) * (len(G) - 1))


def eccentricity(G: Converted, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    rows.require_dijkstra(G, weight)
    try:
        nodes = G.nodes if v is None else [v] if v in G else [node for node in v if node in G.index]
    except TypeError:
        raise nx.NetworkXError(f"Node {v} is not in the graph, nor a sequence of nodes.") from None
    farthest = []
    for block in rows.batches(G, weight, None if v is None else [G.index[node] for node in nodes]):
        if block.max() == np.inf:
            kind = "digraph is not strongly" if G.directed else "graph is not"
            raise nx.NetworkXError(f"Found infinite path length because the {kind} connected")
        farthest += block.max(axis=1).astype(int if G.weights(weight).integers else float).tolist()
    return farthest[0] if v in G else dict(zip(nodes, farthest, strict=True))


def diameter(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return max(eccentricity(G, weight=weight).values())


def closeness_centrality(
    G: Converted, u: Any = None, distance: Any = None, wf_improved: bool = True
) -> Any:
    rows.require_dijkstra(G, distance)
    sources = None if u is None else [_position(G, u, f"Source {u} is not in G")]
    found = []
    for block in rows.batches(G, distance, sources, reverse=True):
        reached = block < np.inf
        others, totals = reached.sum(axis=1) - 1.0, block.sum(axis=1, dtype=float, where=reached)
        scale = others / max(len(G) - 1, 1) if wf_improved else 1
        found += (others / np.where(totals > 0, totals, np.inf) * scale).tolist()
    return dict(zip(G.nodes, found, strict=True)) if u is None else found[0]


def _position(graph: Converted, node: Any, message: str) -> int:
    if node not in graph:
        raise nx.NodeNotFound(message)
    return graph.index[node]


def _levels(cutoff: Any) -> int | None:
    """NetworkX goes a level further for as long as the cutoff exceeds the last."""
    return None if cutoff is None or cutoff >= 2**31 else math.ceil(max(0, cutoff))


def _all_pairs(graph: Converted, weight: Any, cutoff: Any) -> Iterator[tuple[Any, Lengths]]:
    """Decline at once if need be, and otherwise compute the rows as they are asked for."""
    integers = graph.weights(weight).integers

    def pair(source: int, row: Array) -> tuple[Any, Lengths]:
        row = rows.as_dijkstra_adds(graph, source, row, weight, cutoff)
        return graph.nodes[source], rows.lengths(graph, source, row, integers, cutoff)

    return (pair(*each) for each in enumerate(chain.from_iterable(rows.batches(graph, weight))))


def _table(graph: Converted, weight: Any, distances: Array) -> dict[Any, Lengths]:
    """Here NetworkX takes a missing weight as the float 1.0."""
    weights, table = graph.weights(weight), {}
    for node, row in zip(graph.nodes, distances, strict=True):
        values = row.astype(object)
        if weights.integers and not weights.missing:
            values[row < np.inf] = row[row < np.inf].astype(np.int64).astype(object)
        own: Lengths = defaultdict(lambda: math.inf, zip(graph.nodes, values.tolist(), strict=True))
        own[node], table[node] = 0, own
    return table
