"""Functions of the distances between all pairs: Floyd-Warshall's tables, and eccentricities."""

import math
from collections import defaultdict
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array
from clgraph_networkx import rows
from clgraph_networkx.calls import NETWORKX_VERSION
from clgraph_networkx.converted import Converted

Lengths = dict[Any, Any]
_METHODS = ("unweighted", "dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")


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
    if len(G) == 0 and NETWORKX_VERSION >= (3, 7):
        raise nx.NetworkXPointlessConcept("the null graph has no eccentricities")
    rows.require_dijkstra(G, weight)
    nodes = G.bunch(v)
    farthest = []
    for block in rows.batches(G, weight, None if v is None else [G.index[node] for node in nodes]):
        if block.max() == np.inf:
            kind = "digraph is not strongly" if G.directed else "graph is not"
            raise nx.NetworkXError(f"Found infinite path length because the {kind} connected")
        farthest += block.max(axis=1).astype(int if G.weights(weight).integers else float).tolist()
    return farthest[0] if v in G else dict(zip(nodes, farthest, strict=True))


def diameter(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return max(eccentricity(G, weight=weight).values())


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
