"""Label propagation on the host, by sorting the votes."""

from itertools import pairwise
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array
from clgraph_analytics.triangles.reference import multiplicities

_VOTES_PER_BLOCK = 2**21


def communities(graph: Graph, iterations: int) -> Array:
    """The vertices are taken a block at a time, so that the sorts need little memory."""
    voters, count = _voters(graph), graph.num_vertices
    bounds = np.unique(voters.indptr.searchsorted(np.arange(0, voters.nnz, _VOTES_PER_BLOCK)))
    labels = np.arange(count, dtype=np.int32)
    for _ in range(iterations):
        earlier = labels.copy()
        for first, end in pairwise([*bounds.tolist(), count]):
            block = voters[first:end].tocoo()
            ballots = (block.row.astype(np.int64) + first) * count + earlier[block.col]
            ballots, votes = np.unique(ballots.repeat(block.data), return_counts=True)
            vertex, label = np.divmod(ballots, count)
            starts = np.flatnonzero(np.diff(vertex, prepend=-1))
            best = np.maximum.reduceat(votes * count + (count - 1 - label), starts)
            labels[vertex[starts]] = count - 1 - best % count
    return labels


def _voters(graph: Graph) -> Any:
    """A matrix of how many votes each vertex gets from each other one."""
    sides = multiplicities(graph)
    return sides if graph.directed else sides.sign()
