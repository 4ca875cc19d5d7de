"""Triangles, clustering and core numbers."""

from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import Array, built_in_name
from clgraph_networkx.converted import Converted


def _simple(G: Converted) -> Graph:
    if G.keys is not None:
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")
    return G.graph(None)


def _for_nodes(G: Converted, values: Array, nodes: Any) -> Any:
    """Return the value of one node, or a dict for several or for all. NetworkX's zero is an int."""
    chosen = G.bunch(nodes)
    own = values if nodes is None else values[[G.index[node] for node in chosen]]
    found = dict(zip(chosen, [value or 0 for value in own.tolist()], strict=True))
    return found[nodes] if nodes in G else found


def triangles(G: Converted, nodes: Any = None) -> Any:
    graph = G.graph(None) if nodes is None else _simple(G)
    return _for_nodes(G, clgraph.run(built_in_name("triangles"), graph).counts, nodes)


def clustering(G: Converted, nodes: Any = None, weight: Any = None) -> Any:
    return _for_nodes(
        G, clgraph.run(built_in_name("clustering"), _simple(G), fagiolo=True).scores, nodes
    )


def average_clustering(
    G: Converted, nodes: Any = None, weight: Any = None, count_zeros: bool = True
) -> Any:
    scores = [score for score in clustering(G, nodes).values() if count_zeros or score]
    return sum(scores) / len(scores)


def transitivity(G: Converted) -> Any:
    total, proper = (
        clgraph.run(built_in_name("triangles"), _simple(G), per_vertex=False).total,
        G.sources != G.targets,
    )
    degrees = np.bincount(np.append(G.sources[proper], G.targets[proper]))
    return 6 * total / int(degrees @ (degrees - 1)) if total else 0


def core_number(G: Converted) -> dict[Any, int]:
    if (G.sources == G.targets).any():
        raise nx.NetworkXNotImplemented("Input graph has self loops, which is not permitted.")
    if G.directed and np.isin(G.sources * len(G) + G.targets, G.targets * len(G) + G.sources).any():
        raise NotImplementedError("NetworkX counts a neighbour twice if there is an edge each way")
    return G.by_node(clgraph.run(built_in_name("core-number"), G.graph(None)).cores)


def k_core(G: Converted, k: Any = None, core_number: Any = None) -> Any:
    if G.keys is not None:
        raise NotImplementedError("NetworkX's versions differ on multigraphs")
    cores = _CORE_NUMBER(G) if core_number is None else core_number
    least = max(cores.values()) if k is None else k
    return G.original.subgraph(node for node, core in cores.items() if core >= least).copy()


_CORE_NUMBER = core_number  # In `k_core`, NetworkX's parameter hides that name.
