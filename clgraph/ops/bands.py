"""How narrow the bands of `Operators.relax` may get."""

import numpy as np

from clgraph.graph.csr import Csr
from clgraph.graph.graph import Graph
from clgraph.ops.device_graph import DeviceGraph
from clgraph.runtime.job import Job

_SAMPLED_ARCS = 512


def least_width(job: Job, graph: Graph | DeviceGraph) -> float:
    """Estimate the weight of the lightest edge at the vertex that a typical edge leads to."""

    def estimate() -> float:
        return _estimate(graph._download(job) if isinstance(graph, DeviceGraph) else graph.outgoing)

    return graph.derived("clgraph.least-width", estimate)


def _estimate(csr: Csr) -> float:
    size = len(csr.targets)
    arcs = np.arange(0, size, size // _SAMPLED_ARCS + 1, dtype=csr.offsets.dtype)
    weights = np.ones(len(arcs)) if csr.weights is None else np.abs(csr.weights[arcs])
    weights = np.sort(weights[(weights > 0) & (weights < np.inf)])
    if len(weights) == 0:
        return 1.0
    ends = csr.offsets.searchsorted(arcs, "right")
    degree = float((csr.offsets[ends] - csr.offsets[ends - 1]).mean())
    # The median gives a steadier estimate for evenly spread weights, and far too high a one where
    # most edges are heavy and the paths keep to the light ones.
    median, lightest = (float(weights[int(len(weights) / share)]) for share in (2, degree + 1))
    width = max(min(2 * median / degree, 4 * lightest), float(weights[0]))
    return min(max(width, 1e-30), 1e30)
