"""How far apart in the graph's numbering the ends of its edges are."""

import numpy as np

from clgraph import Graph

_SAMPLED_ARCS = 1000


def far_share(graph: Graph, gap: int) -> float:
    """Estimate from a sample what share of the edges have ends that are at least `gap` apart."""
    csr = graph.outgoing
    step = max(len(csr.targets) // _SAMPLED_ARCS, 1)
    arcs = np.arange(0, len(csr.targets), step, dtype=csr.offsets.dtype)
    gaps = np.abs(csr.offsets.searchsorted(arcs, "right") - 1 - csr.targets[arcs])
    return int(np.count_nonzero(gaps >= gap)) / max(len(arcs), 1)
