"""Shortest paths on the host by SciPy's Dijkstra, and the checks that both verifiers make."""

from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.precision import TOLERANCE, Typed
from clgraph_shortest_paths.reweighted import lifted_weights
from clgraph_shortest_paths.weights import FLOAT64, Weights


class HostRows:
    """Rows of float64 distances, through Johnson's reweighting if any weight is negative."""

    def __init__(self, graph: Graph, weights: Weights, heights: Array | None = None) -> None:
        self.matrix: Any = graph.to_scipy()
        if weights.ignored:
            self.matrix.data[:] = 1
        self._searched, self._heights = self.matrix, np.zeros(graph.num_vertices)
        if weights.negative:
            self._searched = self.matrix.copy()
            self._heights = potentials(graph) if heights is None else heights
            self._searched.data = lifted_weights(graph, weights, FLOAT64, self._heights)

    def __call__(self, sources: Array) -> tuple[Array, Array]:
        from scipy.sparse.csgraph import dijkstra

        found, before = dijkstra(self._searched, indices=sources, return_predecessors=True)
        return found - self._heights[sources, None] + self._heights, np.maximum(before, -1)

    def edge_weights(self, tails: Array, heads: Array) -> Array:
        """Return the weights of some edges, with NaN where there is no such edge."""
        count = len(self._heights)
        arcs = np.repeat(np.arange(count) * count, np.diff(self.matrix.indptr))
        arcs += self.matrix.indices
        wanted = tails.astype(np.int64) * count + heads
        found = arcs.searchsorted(wanted)
        exists = np.append(arcs, -1)[found] == wanted
        return np.where(exists, np.append(self.matrix.data, 0)[found], np.nan)

    def nearest(self, sources: Array) -> tuple[Array, Array]:
        """Return one row of distances from the nearest source, by searching from a vertex joined to
        them all."""
        from scipy.sparse import csgraph, csr_array

        arcs, count = self._searched, len(self._heights)
        arrays = (
            np.append(arcs.data, 0.0 - self._heights[sources]),
            np.append(arcs.indices, sources),
            np.append(arcs.indptr, arcs.indptr.dtype.type(arcs.nnz + len(sources))),
        )
        joined = csr_array(arrays, shape=(count + 1, count + 1))
        found, before = csgraph.dijkstra(joined, indices=count, return_predecessors=True)
        before[(before < 0) | (before == count)] = -1
        return found[:count] + self._heights, before[:count]


def allowed_error(
    options: Typed, expected: Array, trees: Array, dtype: np.dtype[Any]
) -> tuple[Array, Array]:
    """How far a distance, and the length of a route, may be from the host's. Zero for whole numbers
    that the type holds. Otherwise rounding grows with the depth of the host's `trees`."""
    sizes, weights = np.abs(np.nan_to_num(expected, posinf=0)), options.weights
    if weights.whole and sizes.max() < weights.exact_below(dtype):
        return np.zeros(sizes.shape), np.zeros(sizes.shape)
    if weights.negative:  # Sums cancel, so the error follows the parts, not the result.
        sizes = sizes + sizes.max() - weights.lowest
    share = float(np.finfo(dtype).eps) * (16 + max(4 * np.sqrt(expected.shape[1]), _depth(trees)))
    most = TOLERANCE if options.dtype is None else np.inf
    if options.dtype is None and dtype == np.float64 and not weights.whole:
        share = TOLERANCE / 4  # It may have been found in integers.
    return sizes * min(share, most), sizes * min(4 * share, most)


def _depth(trees: Array) -> int:
    """The most edges on a route, rounded up to a power of two."""
    ancestors, depth = np.where(trees < 0, np.arange(trees.shape[1]), trees), 1
    while not np.array_equal(further := np.take_along_axis(ancestors, ancestors, 1), ancestors):
        ancestors, depth = further, 2 * depth
    return depth


def verify_trees(
    graph: Graph, host: HostRows, roots: Array, before: Array, expected: Array, allowed: Array
) -> None:
    """Each row's predecessors must lead to a root, along edges that add up to the distance."""

    def refuse(wrong: Array, fault: str) -> None:
        if wrong.any():
            row, vertex = np.argwhere(wrong)[0]
            (starts,) = np.nonzero(roots[row])
            start = f"from {graph.label(starts[0])!r} " if len(starts) == 1 else ""
            raise VerificationError(f"the path {start}to {graph.label(vertex)!r} {fault}")

    count, rows = graph.num_vertices, np.arange(len(roots))[:, None]
    reached = np.isfinite(expected)
    linked = reached & ~roots
    refuse(np.where(linked, (before < 0) | (before >= count), before != -1), "has a wrong end")
    weights = host.edge_weights(before, np.arange(count))
    refuse(linked & np.isnan(weights), "uses an edge that does not exist")

    lengths = np.where(linked, weights, 0)
    ancestors = np.where(linked, before, np.arange(count))
    for _ in range(count.bit_length()):  # Doubles the steps taken towards the source.
        lengths, ancestors = lengths + lengths[rows, ancestors], ancestors[rows, ancestors]
    refuse(reached & ~roots[rows, ancestors], "never gets back to its source")
    refuse(reached & (np.abs(lengths - expected) > allowed), "is not a shortest one")
