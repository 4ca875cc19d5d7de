"""Distances on the host by SciPy's Dijkstra, for the references and the verifiers."""

from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array
from clgraph_routing.lengths import WeightRange

# What the manual promises for fractional weights.
_TOLERANCE = 1e-5
_VERIFIED_CELLS, _FEWEST_VERIFIED = 2**22, 8


def tolerance(graph: Graph) -> float:
    """By what share of its size a length may be wrong. Sums of whole numbers must be exact."""
    facts = WeightRange.of(graph)
    return 0 if facts.whole and facts.longest_path < 2**53 else _TOLERANCE


def are_close(graph: Graph, found: Array, expected: Array) -> Array:
    return np.isclose(found, expected, tolerance(graph), 0)


def sampled(items: Array, graph: Graph) -> Array:
    """Choose those that a verifier searches from: all in a small graph, and at least eight."""
    most = max(_VERIFIED_CELLS // (graph.num_vertices + graph.num_edges + 1), _FEWEST_VERIFIED)
    return items.take(np.unique(np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)))


def distance_rows(graph: Graph, sources: Any, **how: Any) -> Any:
    from scipy.sparse.csgraph import dijkstra

    return dijkstra(graph.derived("routing.scipy", graph.to_scipy), indices=sources, **how)


def weights_between(graph: Graph, tails: Array, heads: Array) -> Array:
    """Return the weights of some edges, with NaN where there is no such edge."""
    csr, count = graph.outgoing, graph.num_vertices

    def keys() -> Array:
        starts = (np.arange(count, dtype=np.int64) * count).repeat(np.diff(csr.offsets))
        return np.append(starts + csr.targets, count**2)

    known, wanted = graph.derived("routing.arc-keys", keys), tails.astype(np.int64) * count + heads
    arcs = known.searchsorted(wanted)
    found, weights = known[arcs] == wanted, np.full(len(wanted), np.nan)
    weights[found] = 1 if csr.weights is None else csr.weights[arcs[found]]
    return weights
