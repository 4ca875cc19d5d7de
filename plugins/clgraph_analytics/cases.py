"""Inputs for `clgraph plugins check` that several of these plugins need."""

from collections.abc import Iterator

import numpy as np

from clgraph import Graph
from clgraph.plugin import GRAPH, Case


def with_hubs(seed: int) -> Iterator[Case]:
    """Yield the usual cases, and two in which a few vertices are joined to most of the others."""
    yield from GRAPH.cases(seed)
    rng = np.random.default_rng(seed)
    for directed, count, edges in ((True, 40, 150), (False, 700, 9000)):
        sources, targets = (count * rng.random((2, edges)) ** 4).astype(int)
        spokes = np.arange(count - 3)
        ends = np.r_[sources, 0 * spokes + 1], np.r_[targets, spokes]
        graph = Graph.from_edges(*ends, None, directed, count)
        yield Case(f"hubs among {count} vertices", graph, simulated=directed)
