"""The host reference, SciPy's Dijkstra, and a verifier that compares sampled rows with it."""

from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array, spans
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.storage import solve_into
from clgraph_shortest_paths.weights import pieces

# The verifier takes every row that this many edge visits pay for, and at least the fewest.
_VERIFIED_WORK = 2**24
_FEWEST_ROWS = 8


class HostRows:
    """Rows of float64 distances, through Johnson's reweighting if any weight is negative."""

    def __init__(self, graph: Graph, options: ApspOptions) -> None:
        self.matrix: Any = graph.to_scipy()
        if options.unweighted:
            self.matrix.data[:] = 1
        self._searched, self._heights = self.matrix, np.zeros(graph.num_vertices)
        if options.weights.negative:
            self._searched, self._heights = self.matrix.copy(), potentials(graph)
            tails = np.repeat(self._heights, np.diff(self.matrix.indptr))
            self._searched.data = (
                self.matrix.data + tails - self._heights[self.matrix.indices]
            ).clip(0)

    def __call__(self, sources: Array) -> tuple[Array, Array]:
        from scipy.sparse.csgraph import dijkstra

        found, before = dijkstra(self._searched, indices=sources, return_predecessors=True)
        return found - self._heights[sources, None] + self._heights, np.maximum(before, -1)


def reference(graph: Graph, options: ApspOptions) -> ApspResult:
    host, sources = HostRows(graph, options), options.rows(graph)

    def solve(result: ApspResult) -> None:
        if options.predecessors:
            result.predecessors = np.empty(result.distances.shape, np.int32)
        for span in spans(len(sources), max(2**22 // max(graph.num_vertices, 1), 1)):
            result.distances[span], before = host(sources[span])
            if result.predecessors is not None:
                result.predecessors[span] = before

    return solve_into(graph, options, solve)


def verify(graph: Graph, options: ApspOptions, result: ApspResult) -> None:
    distances, sources = result.distances, options.rows(graph)
    if distances.shape != options.shape(graph):
        raise VerificationError(f"the distances have the shape {distances.shape}")
    if options.predecessors and getattr(result.predecessors, "shape", None) != distances.shape:
        raise VerificationError("there is not one predecessor for each distance")
    if (distances[np.arange(len(sources)), sources] != 0).any():
        raise VerificationError("a vertex is not at distance 0 from itself")
    if any(np.isnan(piece.min()) for piece in pieces(distances)):
        raise VerificationError("a distance is NaN")
    if len(sources) == 0:
        return

    host = HostRows(graph, options)
    wanted = max(_VERIFIED_WORK // (host.matrix.nnz + 16 * graph.num_vertices), _FEWEST_ROWS)
    # One row from each equal stretch, and the last, where tiles are ragged.
    bounds = np.linspace(0, len(sources), min(wanted, len(sources)) + 1).astype(int)
    rows = np.union1d(np.random.default_rng(0).integers(bounds[:-1], bounds[1:]), len(sources) - 1)
    expected, _ = host(sources[rows])
    allowed = _allowed_error(options, expected, distances.dtype)
    with np.errstate(invalid="ignore"):
        wrong = ~((distances[rows] == expected) | (np.abs(distances[rows] - expected) <= allowed))
    if wrong.any():
        row, vertex = np.argwhere(wrong)[0]
        raise VerificationError(
            f"the distance from {graph.label(sources[rows[row]])!r} to {graph.label(vertex)!r} is "
            f"{expected[row, vertex]}, not {distances[rows[row], vertex]}"
        )
    if result.predecessors is not None:
        _verify_trees(graph, host, sources[rows], result.predecessors[rows], expected, allowed)


def _allowed_error(options: ApspOptions, expected: Array, dtype: np.dtype[Any]) -> Array:
    """Zero for whole numbers that the type holds. Rounding grows as the root of a path's edges."""
    weights, sizes = options.weights, np.abs(np.nan_to_num(expected, posinf=0))
    if weights.whole and sizes.max() < weights.exact_below(dtype):
        return np.zeros(sizes.shape)
    if weights.negative:  # Sums cancel, so the error follows the parts, not the result.
        sizes = sizes + sizes.max() - weights.lowest
    allowed: Array = sizes * np.finfo(dtype).eps * (16 + 4 * np.sqrt(expected.shape[1]))
    return allowed


def _verify_trees(
    graph: Graph, host: HostRows, sources: Array, before: Array, expected: Array, allowed: Array
) -> None:
    """Each row's predecessors must lead to its source, along edges that add up to the distance."""

    def refuse(wrong: Array, fault: str) -> None:
        if wrong.any():
            row, vertex = np.argwhere(wrong)[0]
            pair = f"from {graph.label(sources[row])!r} to {graph.label(vertex)!r}"
            raise VerificationError(f"the path {pair} {fault}")

    count, rows = graph.num_vertices, np.arange(len(sources))[:, None]
    linked = np.isfinite(expected) & (np.arange(count) != sources[:, None])
    refuse(np.where(linked, (before < 0) | (before >= count), before != -1), "has a wrong end")
    arcs = np.repeat(np.arange(count) * count, np.diff(host.matrix.indptr)) + host.matrix.indices
    wanted = before.astype(np.int64) * count + np.arange(count)
    found = arcs.searchsorted(wanted)
    refuse(linked & (np.append(arcs, -1)[found] != wanted), "uses an edge that does not exist")

    lengths = np.where(linked, np.append(host.matrix.data, 0)[found], 0)
    ancestors = np.where(linked, before, sources[:, None])
    for _ in range(count.bit_length()):  # Doubles the steps taken towards the source.
        lengths, ancestors = lengths + lengths[rows, ancestors], ancestors[rows, ancestors]
    refuse(ancestors != sources[:, None], "never gets back to its source")
    refuse(linked & (np.abs(lengths - expected) > 4 * allowed), "is not a shortest one")
