"""Components, and what a node can reach. NetworkX has already checked the graph's direction."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array, built_in_name
from clgraph_networkx.converted import Converted
from clgraph_networkx.search import Search


def _groups(G: Converted, numbers: Array) -> Iterator[list[Any]]:
    """Yield the nodes that have each number, in ascending order. Negative ones are left out."""
    order = np.argsort(numbers, kind="stable")[np.count_nonzero(numbers < 0) :]
    bounds, nodes = np.flatnonzero(np.diff(numbers[order], prepend=-1, append=-1)), G.named(order)
    return (nodes[start:stop] for start, stop in pairwise(bounds.tolist()))


def _components(G: Converted, strong: bool = False) -> Any:
    return clgraph.run(built_in_name("components"), G.graph(None), strong=strong)


def _is_one(G: Converted, strong: bool = False) -> bool:
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return bool(_components(G, strong).count == 1)


def _hops(G: Converted, sources: Any, reverse: bool = False) -> Array:
    for source in sources:
        if source not in G:
            raise nx.NetworkXError(f"The node {source} is not in the graph.")
    starts = np.array([G.index[source] for source in sources])
    hops: Array = clgraph.run("bfs", G.graph(None, reverse=reverse), source=starts).distances
    return hops


def connected_components(G: Converted) -> Iterator[set[Any]]:
    return (set(nodes) for nodes in _groups(G, _components(G).components))


def number_connected_components(G: Converted) -> Any:
    return _components(G).count


def is_connected(G: Converted) -> bool:
    return _is_one(G)


def weakly_connected_components(G: Converted) -> Iterator[set[Any]]:
    return (set(nodes) for nodes in _groups(G, _components(G).components))


def number_weakly_connected_components(G: Converted) -> Any:
    return _components(G).count


def is_weakly_connected(G: Converted) -> bool:
    return _is_one(G)


def strongly_connected_components(G: Converted) -> Iterator[set[Any]]:
    """As in NetworkX, each comes after all those that it has an edge to."""
    components = _components(G, strong=True).components
    tails, heads = components[G.sources], components[G.targets]
    between = tails != heads
    arcs = clgraph.Graph.from_edges(heads[between], tails[between], vertices=len(G)).outgoing
    waiting = np.bincount(arcs.targets, minlength=len(G))
    order = np.flatnonzero((waiting == 0) & (components == np.arange(len(G)))).tolist()
    offsets, before, left = arcs.offsets.tolist(), arcs.targets.tolist(), waiting.tolist()
    for done in order:
        for component in before[offsets[done] : offsets[done + 1]]:
            left[component] -= 1
            if left[component] == 0:
                order.append(component)
    ranks = np.empty(len(G), int)
    ranks[order] = range(len(order))
    return (set(nodes) for nodes in _groups(G, ranks[components]))


def number_strongly_connected_components(G: Converted) -> Any:
    return _components(G, strong=True).count


def is_strongly_connected(G: Converted) -> bool:
    return _is_one(G, strong=True)


def node_connected_component(G: Converted, n: Any) -> set[Any]:
    if n not in G.index:
        raise KeyError(n)
    return set(G.named(np.flatnonzero(_hops(G, [n]) >= 0)))


def descendants(G: Converted, source: Any) -> set[Any]:
    return set(G.named(np.flatnonzero(_hops(G, [source]) > 0)))


def ancestors(G: Converted, source: Any) -> set[Any]:
    return set(G.named(np.flatnonzero(_hops(G, [source], reverse=True) > 0)))


def descendants_at_distance(G: Converted, source: Any, distance: Any) -> set[Any]:
    hops = _hops(G, [source])
    return set(G.named(np.flatnonzero((hops == distance) & (hops >= 0))))


def bfs_layers(G: Converted, sources: Any) -> Iterator[list[Any]]:
    if starts := {sources} if sources in G else set(sources):
        yield from _groups(G, _hops(G, starts))


def ego_graph(
    G: Converted,
    n: Any,
    radius: Any = 1,
    center: bool = True,
    undirected: bool = False,
    distance: Any = None,
) -> Any:
    searched = G
    if undirected and G.directed:  # NetworkX's own copy decides which of two opposite edges counts.
        searched = Converted(G.original.to_undirected(), [distance])
    method = "unweighted" if distance is None else "dijkstra"
    near = Search(searched, method, distance, radius).tree(n).lengths()
    ego = G.original.subgraph(near).copy()
    if not center:
        ego.remove_node(n)
    return ego
