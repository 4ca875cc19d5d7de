"""The edges on the device, each with the probability that a walk at its source takes it.

The probabilities are of `dtype`. Where that is None the walk is unweighted, and there are none. The
graph keeps nothing that is made here, so a layout can replace it.
"""

from typing import Any, TypeAlias

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job, aligned_empty
from clgraph_pagerank.problem import out_weights

Edges: TypeAlias = tuple[DeviceCsr, Buffer | None]


def edges_out(job: Job, graph: Graph, dtype: np.dtype[Any] | None) -> Edges:
    probabilities = None if dtype is None else _parts_of_weight(job, graph, dtype, of_targets=False)
    return DeviceCsr.outgoing(job, graph), probabilities


def edges_in(job: Job, graph: Graph, dtype: np.dtype[Any] | None) -> Edges:
    if graph.directed:
        outgoing, probabilities = edges_out(job, graph, dtype)
        return outgoing.transposed(job, probabilities)
    probabilities = None if dtype is None else _parts_of_weight(job, graph, dtype, of_targets=True)
    return DeviceCsr.outgoing(job, graph), probabilities


def _parts_of_weight(job: Job, graph: Graph, dtype: np.dtype[Any], of_targets: bool) -> Buffer:
    """Return each edge's share of its source's weight. Dividing here, in float64, keeps weights of
    any size within float32's range."""
    csr, totals = graph.outgoing, out_weights(graph)
    assert csr.weights is not None
    parts, totals = aligned_empty(len(csr.targets), dtype), np.where(totals, totals, 1)
    for sources, arcs in csr.blocks():
        parts[arcs] = csr.weights[arcs] / totals[csr.targets[arcs] if of_targets else sources]
    return job.upload(parts)
