"""Scores for pairs of nodes, as link prediction uses them."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import built_in_name
from clgraph_networkx.converted import Converted

_PAIRS_PER_RUN = 2**18


def _scored(G: Converted, metric: str, ebunch: Any) -> Iterator[tuple[Any, Any, Any]]:
    if (G.sources == G.targets).any():
        raise NotImplementedError("NetworkX counts a self-loop in only some parts of a score")
    if ebunch is None:
        return _in_runs(G, metric, nx.non_edges(G.original))
    pairs = [(first, second) for first, second in ebunch]
    for node in (node for pair in pairs for node in pair if node not in G):
        raise nx.NodeNotFound(f"Node {node} not in G.")
    return _in_runs(G, metric, pairs)


def _in_runs(
    G: Converted, metric: str, pairs: Iterable[tuple[Any, Any]]
) -> Iterator[tuple[Any, Any, Any]]:
    remaining, adjacent = iter(pairs), G.original._adj
    while some := list(islice(remaining, _PAIRS_PER_RUN)):
        positions = np.array([G.index[node] for pair in some for node in pair]).reshape(-1, 2)
        name = built_in_name("similarity")
        scores = clgraph.run(name, G.graph(None), metric=metric, pairs=positions).scores
        for (first, second), score in zip(some, scores.tolist(), strict=True):
            # NetworkX gives the int 0 for an empty sum or union, and divides by the log of 1.
            if metric == "jaccard":
                yield first, second, score if score or adjacent[first] or adjacent[second] else 0
            elif first == second and any(len(adjacent[own]) == 1 for own in adjacent[first]):
                raise ZeroDivisionError("float division by zero")
            else:
                yield first, second, score or 0


def jaccard_coefficient(G: Converted, ebunch: Any = None) -> Iterator[tuple[Any, Any, Any]]:
    return _scored(G, "jaccard", ebunch)


def adamic_adar_index(G: Converted, ebunch: Any = None) -> Iterator[tuple[Any, Any, Any]]:
    return _scored(G, "adamic-adar", ebunch)
