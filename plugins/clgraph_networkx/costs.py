"""Whether a call is worth taking from NetworkX.

A call is taken if the least that it will save covers what must be paid first: converting the graph,
and starting the device. Some calls never cover that alone, but a program may make many. So the
processor time since a graph's first call also counts, at a twelfth of its value.

The figures are nanoseconds, measured on a tree, a grid and a random graph, and rounded in
NetworkX's favour. `python -m bench backend` checks the outcome.
"""

import sys
import time
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import networkx as nx

from clgraph_networkx.calls import is_view, weight_of


class _Rate(NamedTuple):
    per_node: float
    per_entry: float
    """An entry is a neighbour in a node's adjacency."""

    def of(self, nodes: float, entries: float) -> float:
        return self.per_node * nodes + self.per_entry * entries


_DEVICE_START, _CALL, _CELL = 0.6e9, 0.5e6, 10
_CONVERSION, _CONVERSION_WITH_WEIGHTS = _Rate(400, 130), _Rate(700, 550)
_PATIENCE = 12
_FEWEST_NODES = 100

# What we save on one search, for each node and entry that it meets.
_HOPS, _LENGTHS, _BETWEENNESS = _Rate(50, 20), _Rate(600, 200), _Rate(700, 150)
_LISTED_HOPS, _SUMMED_HOPS = _Rate(80, 0), _Rate(200, 0)
_ON_WHOLE_GRAPH = {
    "strongly_connected_components": _Rate(800, 50),
    "number_strongly_connected_components": _Rate(1200, 200),
    "triangles": _Rate(700, 200),
    "clustering": _Rate(2500, 500),
    "average_clustering": _Rate(2500, 500),
    "transitivity": _Rate(2500, 500),
    "core_number": _Rate(600, 250),
    "k_core": _Rate(600, 250),
    "pagerank": _Rate(1000, 800),
    "eigenvector_centrality": _Rate(600, 300),
    "katz_centrality": _Rate(2000, 1000),
    "leiden_communities": _Rate(10_000, 3000),
    "louvain_communities": _Rate(10_000, 3000),
    "minimum_spanning_edges": _Rate(500, 450),
    "maximum_spanning_edges": _Rate(500, 450),
    "minimum_spanning_tree": _Rate(500, 450),
    "maximum_spanning_tree": _Rate(500, 450),
}
_PER_PAIR = {"jaccard_coefficient": 1000, "adamic_adar_index": 300}
# For these, NetworkX reads all of a node's neighbours once for each of them.
_PER_SQUARED_DEGREE = dict.fromkeys(("clustering", "average_clustering", "transitivity"), 15)
_PER_RELAXATION = {"floyd_warshall_numpy": 0.6, "floyd_warshall": 30.0}
_PER_RELAXATION["floyd_warshall_predecessor_and_distance"] = 30.0
_OF_A_CONNECTED_GRAPH = ("average_shortest_path_length", "diameter", "eccentricity")
_SUBSETS = frozenset(("nodes", "nbunch", "sources", "u", "v"))
_MAY_STOP_EARLY = ("bfs_layers", "descendants_at_distance", "is_strongly_connected", "ego_graph")


@dataclass
class _Account:
    """It lives in the graph's cache, which NetworkX clears when the graph changes."""

    opened: int
    entries: int | None = None


def objection(name: str, given: dict[str, Any]) -> str:
    """Return why NetworkX should run this call itself, or "" if it should not."""
    graph, weight = given["G"], weight_of(name, given)
    if getattr(graph, "__networkx_backend__", None) == "clgraph":
        return ""
    source, target = given.get("source"), given.get("target")
    if (
        name in _MAY_STOP_EARLY
        or given.get("cutoff") is not None
        or (source is not None and target is not None)
    ):
        return "NetworkX may stop early, having seen little of the graph"
    if name.startswith(("multi_source", "voronoi")):
        starts = given.get("sources", given.get("center_nodes"))
        if target is not None or not isinstance(starts, Collection) or not starts:
            return "NetworkX may stop early, having seen little of the graph"
        return _against_search(graph, next(iter(starts)), weight, False, by_length=True)
    for key in _SUBSETS & given.keys():
        if given[key] is not None:
            return "NetworkX looks at only part of the graph"
    if (
        name in ("hits", "modularity")
        or name.endswith("degree_centrality")
        or (name.endswith("shortest_path") and weight is None)
    ):
        return "most of the time goes on work that stays on the host"
    if name == "k_core" and given["core_number"] is not None:
        return "the core numbers have been given"
    if "spanning" in name and given["algorithm"] != "kruskal":
        return "another method may break ties in another way"
    if name in ("core_number", "k_core") and graph.is_directed():
        return "an edge each way would be declined"
    if "connected" in name and "strongly" not in name:
        first = next(iter(graph), None) if name.startswith("is_") else None
        return _against_search(graph, given.get("n", first), None, False)
    if source is not None or target is not None:
        start, reverse = (target, True) if source is None else (source, name == "ancestors")
        return _against_search(
            graph, start, weight, reverse, by_length="_ford" in name or "dijkstra" in name
        )

    count = len(graph)
    if count < _FEWEST_NODES:
        return "the graph is too small to gain"
    if name in _ON_WHOLE_GRAPH:
        saving = _ON_WHOLE_GRAPH[name].of(count, _entries(graph))
        if name in _PER_SQUARED_DEGREE:
            saving += _PER_SQUARED_DEGREE[name] * sum(len(row) ** 2 for row in graph._adj.values())
    elif name in _PER_PAIR:
        pairs = given["ebunch"]
        if not isinstance(pairs, Collection):  # The program may read only the first few scores.
            return "the number of pairs is not known"
        saving = _PER_PAIR[name] * len(pairs)
    elif name in _PER_RELAXATION:
        saving = _PER_RELAXATION[name] * count**3
    else:
        saving = _saving_on_many_searches(name, graph, given.get("k") or count, weight)
    return (
        _against_paying(graph, weight, saving - _CALL) if saving > _CALL else "it gains too little"
    )


def _saving_on_many_searches(name: str, graph: Any, searches: int, weight: Any) -> float:
    """How far a search goes is learnt from a few, which are at most 3% of NetworkX's work."""
    listed = name.startswith(("all_pairs", "shortest_path"))
    rate, worth = _LISTED_HOPS if listed else _SUMMED_HOPS, 1
    if "betweenness" in name:
        rate, worth = _BETWEENNESS, 8
    elif weight is not None or "dijkstra" in name or "_ford" in name:
        rate, worth = _LENGTHS, 4
    count, tries = len(graph), min(searches * worth // 32, 8)
    if tries == 0:
        return 0
    saving = 0.0
    for start in islice(graph, 0, count // tries * tries, max(count // tries, 1)):
        nodes, entries = _explore(graph, start)
        if name in _OF_A_CONNECTED_GRAPH and nodes < count:  # NetworkX will soon raise an error.
            return 0
        saving += rate.of(nodes, entries) - _CELL * count
        if name in _OF_A_CONNECTED_GRAPH and not graph.is_directed():
            return saving * searches
    return saving / tries * searches


def _explore(graph: Any, start: Any) -> tuple[int, int]:
    """Count the nodes that a search reaches, and the entries that it reads on the way."""
    adjacent, count, seen, queue, entries = graph._adj, len(graph), {start}, [start], 0
    for node in queue:
        entries += len(row := adjacent[node])
        for neighbour in row:
            if neighbour not in seen:
                seen.add(neighbour)
                queue.append(neighbour)
        if len(seen) == count:
            break
    return len(seen), entries


def _against_search(
    graph: Any, start: Any, weight: Any, reverse: bool, by_length: bool = False
) -> str:
    """One search may meet almost nothing. Only a converted graph can tell that beforehand."""
    if is_view(graph) or len(graph) < 50 * _FEWEST_NODES:
        return "the graph is a view, or too small to gain"
    converted = _converted(graph, weight)
    if converted is None:
        return _against_paying(graph, weight, 0)
    by_length = by_length or weight is not None
    nodes, entries, levels = converted.least_reach(start, reverse)
    if levels < 3 and not by_length:  # NetworkX stops once it has seen every node.
        return "the graph is too shallow to gain"
    if (_LENGTHS if by_length else _HOPS).of(nodes, entries) < _CALL + _CELL * len(graph):
        return "the search may reach too little to gain"
    return ""


def _against_paying(graph: Any, weight: Any, saving: float) -> str:
    credit = saving + (time.process_time_ns() - _account(graph).opened) / _PATIENCE
    credit -= _DEVICE_START * ("pyopencl" not in sys.modules)
    if _converted(graph, weight) is None:
        rate = _CONVERSION if weight is None else _CONVERSION_WITH_WEIGHTS
        slowness = (10 if is_view(graph) else 1) * (3 if graph.is_multigraph() else 1)
        credit -= slowness * rate.of(len(graph), 0)
        if credit >= 0:  # Counting the entries takes time too.
            credit -= slowness * rate.of(0, _entries(graph))
    if credit < 0:
        return "it would not repay converting the graph and starting the device"
    from clgraph_networkx.limits import device

    return "" if device() else "there is no OpenCL device"


def _account(graph: Any) -> _Account:
    kept = nx.config.cache_converted_graphs and not is_view(graph)
    cache = getattr(graph, "__networkx_cache__", None) if kept else None
    account: _Account | None = None if cache is None else cache.get("clgraph")
    if account is None:
        account = _Account(time.process_time_ns())
        if cache is not None:
            cache["clgraph"] = account
    return account


def _entries(graph: Any) -> int:
    account = _account(graph)
    if account.entries is None:
        account.entries = sum(map(len, graph._adj.values()))
    return account.entries


def _converted(graph: Any, weight: Any) -> Any:
    """Return a conversion that NetworkX has kept and would use, or None."""
    kept = (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).get("clgraph", {})
    usable = (own for own in kept.values() if not isinstance(own, str) and own.has_weight(weight))
    return next(usable, None)
