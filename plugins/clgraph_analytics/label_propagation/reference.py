"""Label propagation on the host, by sorting the votes."""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array


def communities(graph: Graph, iterations: int) -> Array:
    csr, count = graph.outgoing, graph.num_vertices
    sources = np.arange(count).repeat(np.diff(csr.offsets))
    proper = sources != csr.targets
    vertices, voters = sources[proper], csr.targets[proper].astype(np.int64)
    if graph.directed:
        vertices, voters = np.r_[vertices, voters], np.r_[voters, vertices]

    labels = np.arange(count, dtype=np.int32)
    for _ in range(iterations if len(voters) else 0):
        ballots, votes = np.unique(vertices * count + labels[voters], return_counts=True)
        vertex, label = np.divmod(ballots, count)
        starts = np.flatnonzero(np.diff(vertex, prepend=-1))
        best = np.maximum.reduceat(votes * count + (count - 1 - label), starts)
        labels[vertex[starts]] = count - 1 - best % count
    return labels
