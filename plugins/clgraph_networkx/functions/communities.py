"""Finding communities, and scoring them."""

from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import built_in_name
from clgraph_networkx.converted import Converted

_MOST_RESOLUTION = 1e6


def _summed(G: Converted, weight: Any, resolution: Any) -> Graph:
    if G.weights(weight).negative or not 0 <= resolution <= _MOST_RESOLUTION:
        raise NotImplementedError("a weight is negative, or the resolution is out of range")
    return G.graph(weight, summed=True)


def _communities(G: Converted, weight: Any, resolution: Any, seed: Any, refine: bool) -> list[Any]:
    """NetworkX has made a random number generator of the seed."""
    graph, number = _summed(G, weight, resolution), int(seed.random() * 2**53) if seed else 0
    options: dict[str, Any] = {"resolution": float(resolution), "seed": number, "refine": refine}
    communities = clgraph.run(built_in_name("leiden"), graph, **options).communities
    nodes, ends = G.named(communities.argsort()), np.bincount(communities).cumsum().tolist()
    return [set(nodes[start:end]) for start, end in zip([0, *ends], ends, strict=False)]


def leiden_communities(
    G: Converted,
    weight: Any = "weight",
    resolution: Any = 1,
    max_level: Any = None,
    seed: Any = None,
    metric: Any = "modularity",
) -> list[set[Any]]:
    return _communities(G, weight, resolution, seed, refine=True)


def louvain_communities(
    G: Converted,
    weight: Any = "weight",
    resolution: Any = 1,
    threshold: Any = 1e-7,
    max_level: Any = None,
    seed: Any = None,
) -> list[set[Any]]:
    return _communities(G, weight, resolution, seed, refine=False)


def modularity(G: Converted, communities: Any, weight: Any = "weight", resolution: Any = 1) -> Any:
    graph, values = _summed(G, weight, resolution), G.weights(weight).values
    if not len(G.sources) or (values is not None and not values.any()):
        raise NotImplementedError("NetworkX's versions differ on a graph without any weight")
    communities = list(communities)
    if not nx.community.is_partition(G.original, communities):
        raise nx.community.quality.NotAPartition(G.original, communities)
    groups = {node: number for number, own in enumerate(communities) for node in own}
    labels = np.fromiter(map(groups.__getitem__, G.nodes), int, len(G))
    options: dict[str, Any] = {"communities": labels, "resolution": float(resolution)}
    return clgraph.run(built_in_name("modularity"), graph, **options).value
