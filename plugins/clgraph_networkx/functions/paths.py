"""Shortest paths and their lengths: for a pair, from a source, to a target, and for all pairs."""

from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from clgraph_networkx import rows
from clgraph_networkx.calls import NETWORKX_VERSION
from clgraph_networkx.converted import Converted
from clgraph_networkx.search import Search, Tree, roots_of

Pairs = Iterator[tuple[Any, Any]]
_DIJKSTRA, _BELLMAN_FORD = "dijkstra", "bellman-ford"


def _both(tree: Tree) -> tuple[Any, Any]:
    return tree.lengths(), tree.paths()


def _all_pairs(search: Search, shape: Callable[[Tree], Any]) -> Pairs:
    return ((node, shape(tree)) for node, tree in search.trees())


def _from_source(search: Search, source: Any, target: Any) -> tuple[Any, Any]:
    return _both(search.tree(source)) if target is None else search.pair(source, target)


def _between(G: Converted, source: Any, target: Any, weight: Any, method: str, paths: bool) -> Any:
    """Either end may be None, for all nodes."""
    if method not in (_DIJKSTRA, _BELLMAN_FORD):
        raise ValueError(f"method not supported: {method}")
    search = Search(G, paths=paths) if weight is None else Search(G, method, weight, paths=paths)
    shape = Tree.paths if paths else Tree.lengths
    if source is None and target is None:
        pairs = _all_pairs(search, shape)
        return dict(pairs) if paths and NETWORKX_VERSION < (3, 5) else pairs
    if source is None or target is None:
        return shape(search.tree(target, reverse=True) if source is None else search.tree(source))
    if weight is None or (paths and method == _DIJKSTRA):  # NetworkX searches from both ends.
        G.position(source)
        G.position(target, "Target")
    return search.pair(source, target)[paths]


def shortest_path(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = _DIJKSTRA,
) -> Any:
    return _between(G, source, target, weight, method, paths=True)


def shortest_path_length(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = _DIJKSTRA,
) -> Any:
    return _between(G, source, target, weight, method, paths=False)


def has_path(G: Converted, source: Any, target: Any) -> bool:
    try:
        shortest_path_length(G, source, target)
    except nx.NetworkXNoPath:
        return False
    return True


def bidirectional_shortest_path(G: Converted, source: Any, target: Any) -> Any:
    G.position(source)
    G.position(target, "Target")
    return Search(G, paths=True).pair(source, target)[1]


def single_source_shortest_path(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return Search(G, cutoff=cutoff, paths=True).tree(source).paths()


def single_source_shortest_path_length(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return Search(G, cutoff=cutoff).tree(source).lengths()


def single_target_shortest_path(G: Converted, target: Any, cutoff: Any = None) -> Any:
    if target not in G:  # NetworkX words this one differently.
        raise nx.NodeNotFound(f"Target {target} not in G")
    return Search(G, cutoff=cutoff, paths=True).tree(target, reverse=True).paths()


def single_target_shortest_path_length(G: Converted, target: Any, cutoff: Any = None) -> Any:
    lengths = Search(G, cutoff=cutoff).tree(target, reverse=True).lengths()
    return iter(lengths.items()) if NETWORKX_VERSION < (3, 5) else lengths


def all_pairs_shortest_path(G: Converted, cutoff: Any = None) -> Pairs:
    return _all_pairs(Search(G, cutoff=cutoff, paths=True), Tree.paths)


def all_pairs_shortest_path_length(G: Converted, cutoff: Any = None) -> Pairs:
    return _all_pairs(Search(G, cutoff=cutoff), Tree.lengths)


def dijkstra_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_dijkstra(G, source, target, weight=weight)[1]


def dijkstra_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return Search(G, _DIJKSTRA, weight).pair(source, target)[0]


def single_source_dijkstra(
    G: Converted, source: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return _from_source(Search(G, _DIJKSTRA, weight, cutoff, paths=True), source, target)


def single_source_dijkstra_path(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, _DIJKSTRA, weight, cutoff, paths=True).tree(source).paths()


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, _DIJKSTRA, weight, cutoff).tree(source).lengths()


def all_pairs_dijkstra(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Pairs:
    return _all_pairs(Search(G, _DIJKSTRA, weight, cutoff, paths=True), _both)


def all_pairs_dijkstra_path(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Pairs:
    return _all_pairs(Search(G, _DIJKSTRA, weight, cutoff, paths=True), Tree.paths)


def all_pairs_dijkstra_path_length(
    G: Converted, cutoff: Any = None, weight: Any = "weight"
) -> Pairs:
    return _all_pairs(Search(G, _DIJKSTRA, weight, cutoff), Tree.lengths)


def bellman_ford_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[1]


def bellman_ford_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return Search(G, _BELLMAN_FORD, weight).pair(source, target)[0]


def single_source_bellman_ford(
    G: Converted, source: Any, target: Any = None, weight: Any = "weight"
) -> Any:
    return _from_source(Search(G, _BELLMAN_FORD, weight, paths=True), source, target)


def single_source_bellman_ford_path(G: Converted, source: Any, weight: Any = "weight") -> Any:
    return Search(G, _BELLMAN_FORD, weight, paths=True).tree(source).paths()


def single_source_bellman_ford_path_length(
    G: Converted, source: Any, weight: Any = "weight"
) -> Any:
    return Search(G, _BELLMAN_FORD, weight).tree(source).lengths()


def all_pairs_bellman_ford_path(G: Converted, weight: Any = "weight") -> Pairs:
    return _all_pairs(Search(G, _BELLMAN_FORD, weight, paths=True), Tree.paths)


def all_pairs_bellman_ford_path_length(G: Converted, weight: Any = "weight") -> Pairs:
    return _all_pairs(Search(G, _BELLMAN_FORD, weight), Tree.lengths)


def multi_source_dijkstra(
    G: Converted, sources: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    forest = Search(G, _DIJKSTRA, weight, cutoff, paths=True).forest(sources)
    if target is None:
        return _both(forest)
    return (0, [target]) if target in sources else (forest.length(target), forest.path(target))


def multi_source_dijkstra_path(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, _DIJKSTRA, weight, cutoff, paths=True).forest(sources).paths()


def multi_source_dijkstra_path_length(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return Search(G, _DIJKSTRA, weight, cutoff).forest(sources).lengths()


def voronoi_cells(G: Converted, center_nodes: Any, weight: Any = "weight") -> dict[Any, set[Any]]:
    rows.require_dijkstra(G, weight)
    centres = roots_of(G, center_nodes)
    nearest = rows.one_row(G, centres, weight, parents=True).nearest
    cells: dict[Any, set[Any]] = {G.nodes[centre]: set() for centre in centres}
    for node, centre in zip(G.nodes, nearest.tolist(), strict=True):
        cells.setdefault(G.nodes[centre] if centre >= 0 else "unreachable", set()).add(node)
    return cells
