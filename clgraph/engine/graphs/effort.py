"""The `Effort` of an algorithm on a graph, from the graph's size and a guess at its depth."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from clgraph.engine.model import Effort
from clgraph.graph.graph import Graph

# A short search ends after this many levels or arcs. Wherever it gets that far, the graph is deep.
_MOST_LEVELS, _MOST_ARCS = 24, 2**14
_STARTS = 3


def graph_effort(
    passes: float | Callable[[Graph, Any], float], steps: float = 10, steps_per_level: float = 0
) -> Callable[[Graph, Any], Effort]:
    """Make an `Algorithm`'s `effort`, for one that reads each vertex and arc about `passes` times.

    `passes` may be a function of the graph and the options. On a GPU the algorithm takes `steps`
    one after another, and `steps_per_level` more for each level of a breadth-first search.
    """

    def effort(graph: Graph, options: Any) -> Effort:
        count, arcs = graph.num_vertices, graph.num_edges * (1 if graph.directed else 2)
        times = passes(graph, options) if callable(passes) else passes
        levels = graph.derived("clgraph.depth", lambda: _depth(graph)) if steps_per_level else 0
        size = 4 * (count + arcs * (1 + graph.weighted))
        return Effort(times * (count + arcs), steps + steps_per_level * levels, size, 4 * count)

    return effort


def _depth(graph: Graph) -> float:
    """Guess how many levels a search takes. A graph that starts slowly is taken to be flat, as a
    road network or a mesh is, and any other to grow by a constant factor."""
    if graph.dense is not None or graph.num_edges == 0:
        return 1
    csr, count = graph.outgoing, graph.num_vertices
    middles = (np.arange(_STARTS) + 0.5) * len(csr.targets) / _STARTS
    levels, reached = max(
        (_short_search(graph, start) for start in csr.offsets.searchsorted(middles, "right") - 1),
        key=lambda found: found[1],
    )
    if levels == _MOST_LEVELS:
        return levels * math.sqrt(count / reached)
    return levels * math.log(count + 1) / math.log(reached + 1)


def _short_search(graph: Graph, start: int) -> tuple[int, int]:
    """Return how many levels it took, and how many vertices it reached."""
    csr, followed = graph.outgoing, 0
    seen = frontier = np.array([start])
    for level in range(1, _MOST_LEVELS + 1):
        firsts, sizes = csr.offsets[frontier], csr.offsets[frontier + 1] - csr.offsets[frontier]
        if (followed := followed + sizes.sum()) > _MOST_ARCS:
            return level, len(seen) + int(sizes.sum())
        arcs = np.arange(sizes.sum()) + (firsts - (sizes.cumsum() - sizes)).repeat(sizes)
        if len(frontier := np.setdiff1d(csr.targets[arcs], seen)) == 0:
            return level, len(seen)
        seen = np.append(seen, frontier)
    return _MOST_LEVELS, len(seen)
