"""Spanning trees, with the edges that NetworkX's Kruskal chooses, and in its order."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import built_in_name
from clgraph_networkx.converted import Converted

_ALGORITHMS = ("kruskal", "prim", "boruvka", "borůvka")


def _edges(
    G: Converted, sign: int, algorithm: Any, weight: Any, keys: bool, data: bool
) -> Iterator[tuple[Any, ...]]:
    if G.directed:
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    if algorithm not in _ALGORITHMS:
        raise ValueError(f"{algorithm} is not a valid choice for an algorithm.")
    if algorithm.startswith("bor") and G.keys is not None:
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
    # Each edge weighs its rank, so that ties go to the edge that NetworkX lists first.
    values, count = G.weights(weight).values, len(G.sources)
    order = np.arange(count) if values is None else np.argsort(sign * values, kind="stable")
    ranked = Graph.from_edges(G.sources[order], G.targets[order], np.arange(count), False, len(G))
    ranks = clgraph.run(built_in_name("spanning-forest"), ranked).weights
    chosen = order[np.sort(ranks).astype(np.int64)]

    columns = [G.named(G.sources[chosen]), G.named(G.targets[chosen])]
    adjacent = G.original._adj
    attributes = [adjacent[source][target] for source, target in zip(*columns, strict=True)]
    if G.keys is not None:
        chosen_keys = [G.keys[index] for index in chosen.tolist()]
        attributes = [keyed[key] for keyed, key in zip(attributes, chosen_keys, strict=True)]
        columns += [chosen_keys] if keys else []
    return zip(*columns, *([attributes] if data else []), strict=True)


def _tree(G: Converted, sign: int, algorithm: Any, weight: Any) -> Any:
    edges, tree = _edges(G, sign, algorithm, weight, True, True), G.original.__class__()
    tree.graph.update(G.original.graph)
    tree.add_nodes_from(G.original.nodes.items())
    tree.add_edges_from(edges)
    return tree


def minimum_spanning_edges(
    G: Converted,
    algorithm: Any = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    return _edges(G, 1, algorithm, weight, keys, data)


def maximum_spanning_edges(
    G: Converted,
    algorithm: Any = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    return _edges(G, -1, algorithm, weight, keys, data)


def minimum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: Any = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, 1, algorithm, weight)


def maximum_spanning_tree(
    G: Converted, weight: Any = "weight", algorithm: Any = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(G, -1, algorithm, weight)
