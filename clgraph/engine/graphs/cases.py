"""Small graphs on which kernels tend to go wrong."""

from collections.abc import Iterator

import numpy as np

from clgraph.engine.model import Case
from clgraph.graph.graph import Graph

# The operators split a vertex of this degree into pieces, in both kernel shapes.
_HUB_DEGREE = 2100


def graph_cases(seed: int) -> Iterator[Case]:
    """Yield the cases. No weight is negative, and some are zero."""
    rng = np.random.default_rng(seed)

    def random(count: int, edges: int, directed: bool, weighted: bool) -> Graph:
        weights = rng.integers(0, 20, edges) if weighted else None
        sources, targets = rng.integers(0, count, (2, edges))
        return Graph.from_edges(sources, targets, weights, directed, count)

    spokes, steps = np.arange(1, 301), np.arange(129)
    yield Case("no vertices", Graph.from_edges([], []))
    yield Case("one vertex", Graph.from_edges([], [], vertices=1))
    yield Case("a self-loop", Graph.from_edges([0], [0]))
    yield Case("no edges", Graph.from_edges([], [], vertices=5))
    yield Case(
        "two parts, with names", Graph.from_edges([*"abxy"], [*"bcyx"], vertices=[*"abcqxy"])
    )
    yield Case("a star", Graph.from_edges(0 * spokes, spokes, directed=False))
    yield Case("a long path", Graph.from_edges(steps, steps + 1))
    yield Case("small, undirected", random(19, 30, False, False), simulated=True)
    yield Case("small, weighted", random(21, 60, True, True), simulated=True)
    yield Case("one past a work-group", random(257, 700, True, False))
    yield Case("a whole work-group, weighted", random(256, 900, False, True))
    # Sums of sixteenths are exact in float32, so the order of adding them does not matter.
    (sources, targets), sixteenths = rng.integers(0, 60, (2, 240)), rng.integers(1, 32, 240) / 16
    yield Case("fractional weights", Graph.from_edges(sources, targets, sixteenths, False, 60))
    leaves = np.arange(2, _HUB_DEGREE + 2)
    hubs = np.r_[0, 0 * leaves, 0 * leaves + 1], np.r_[1, leaves, leaves]
    yield Case("two hubs that share their neighbours", Graph.from_edges(*hubs, directed=False))
