"""Core numbers on the host."""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array


def core_numbers(graph: Graph) -> Array:
    """For each k in turn, remove the vertices of degree k or less until there are none."""
    from scipy.sparse import csr_array, triu

    csr, count = graph.outgoing, graph.num_vertices
    arcs = csr_array((np.ones(len(csr.targets), bool), csr.targets, csr.offsets), (count, count))
    upper = triu(arcs + arcs.T, 1)
    simple = (upper + upper.T).tocsr()

    sizes = np.diff(simple.indptr)
    degrees, cores, left = sizes.copy(), np.full(count, -1, np.int32), np.arange(count)
    while len(left):
        k = degrees[left].min()
        removed = left[degrees[left] == k]
        while len(removed):
            cores[removed], ends = k, sizes[removed].cumsum()
            places = (simple.indptr[removed + 1] - ends).repeat(sizes[removed])
            neighbours = simple.indices[places + np.arange(ends[-1])]
            neighbours, lost = np.unique(neighbours[cores[neighbours] < 0], return_counts=True)
            degrees[neighbours] -= lost
            removed = neighbours[degrees[neighbours] <= k]
        left = left[cores[left] < 0]
    return cores
