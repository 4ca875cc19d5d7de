"""The host reference, SciPy's Dijkstra, and a verifier that compares sampled rows with it."""

from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array
from clgraph_shortest_paths.all_pairs.cells import as_floats, store
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, in_batches, narrowing
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.precision import TOLERANCE, Typed
from clgraph_shortest_paths.reweighted import lifted_weights
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, Weights, pieces

# The verifier takes every row that this many edge visits pay for, and at least the fewest.
_VERIFIED_WORK = 2**24
_FEWEST_ROWS = 8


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
        """NaN where there is no such edge."""
        count = len(self._heights)
        arcs = np.repeat(np.arange(count) * count, np.diff(self.matrix.indptr))
        arcs += self.matrix.indices
        wanted = tails.astype(np.int64) * count + heads
        found = arcs.searchsorted(wanted)
        exists = np.append(arcs, -1)[found] == wanted
        return np.where(exists, np.append(self.matrix.data, 0)[found], np.nan)

    def nearest(self, sources: Array) -> tuple[Array, Array]:
        """One row, from whichever source is nearest: a search from a vertex joined to them all."""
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


def reference(graph: Graph, options: ApspOptions) -> ApspResult:
    host = HostRows(graph, options.weights)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        found, before = host(sources)
        store(found, distances)
        if predecessors is not None:
            predecessors[...] = before

    method = RowMethod(max(2**22 // max(graph.num_vertices, 1), 1), fill)

    def method_for(dtype: np.dtype[Any]) -> RowMethod:
        floats = dtype if dtype.kind == "f" else FLOAT32
        return narrowing(graph, options, method, floats) if options.limited else method

    return in_batches(graph, options, method_for)


def verify(graph: Graph, options: ApspOptions, result: ApspResult) -> None:
    distances, sources = result.distances, options.rows(graph)
    columns = options.columns(graph)
    if distances.shape != options.result_shape(graph):
        raise VerificationError(f"the distances have the shape {distances.shape}")
    if options.predecessors and getattr(result.predecessors, "shape", None) != distances.shape:
        raise VerificationError("there is not one predecessor for each distance")
    done = 0
    for piece in pieces(distances):
        own = sources[done : done + len(piece)]
        cells = (np.arange(len(own)), own) if options.targets is None else own[:, None] == columns
        if piece[cells].any():
            raise VerificationError("a vertex is not at distance 0 from itself")
        if np.isnan(piece.min()):
            raise VerificationError("a distance is NaN")
        done += len(piece)
    if distances.size == 0:
        return

    host = HostRows(graph, options.weights)
    wanted = max(_VERIFIED_WORK // (host.matrix.nnz + 16 * graph.num_vertices), _FEWEST_ROWS)
    # One row from each equal stretch, and the last, where tiles are ragged.
    bounds = np.linspace(0, len(sources), min(wanted, len(sources)) + 1).astype(int)
    rows = np.union1d(np.random.default_rng(0).integers(bounds[:-1], bounds[1:]), len(sources) - 1)
    whole, trees = host(sources[rows])
    found = as_floats(distances[rows])
    margins = allowed_error(options, whole, trees, found.dtype)
    expected, allowed, detour = (array[:, columns] for array in (whole, *margins))
    if options.cutoff is not None:  # Within rounding of the cutoff, either answer is right.
        dropped = np.where(np.isinf(found), expected + allowed, expected - allowed)
        expected = np.where(dropped > options.cutoff, np.inf, expected)
    with np.errstate(invalid="ignore"):
        wrong = ~((found == expected) | (np.abs(found - expected) <= allowed))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        start, end = graph.label(sources[rows[row]]), graph.label(columns[column])
        raise VerificationError(
            f"the distance from {start!r} to {end!r} is "
            f"{expected[row, column]}, not {found[row, column]}"
        )
    if result.predecessors is None:
        return
    before = result.predecessors[rows]
    if options.targets is None and not (options.limited and options.weights.negative):
        roots = np.arange(graph.num_vertices) == sources[rows, None]
        verify_trees(graph, host, roots, before, expected, detour)
    else:
        linked = np.isfinite(expected) & (columns != sources[rows, None])
        _verify_last_edges(graph, host, columns, before, linked, whole, detour)


def _verify_last_edges(
    graph: Graph,
    host: HostRows,
    columns: Array,
    before: Array,
    linked: Array,
    whole: Array,
    allowed: Array,
) -> None:
    """For a result that lacks the rest of each path. `linked` marks the cells that have a path."""
    expected = whole[:, columns]
    tails = np.clip(before, 0, graph.num_vertices - 1)
    lengths = np.take_along_axis(whole, tails, axis=1) + host.edge_weights(tails, columns)
    with np.errstate(invalid="ignore"):
        tight = (tails == before) & (tails != columns) & (np.abs(lengths - expected) <= allowed)
    if (wrong := np.where(linked, ~tight, before != -1)).any():
        end = graph.label(columns[np.argwhere(wrong)[0, 1]])
        raise VerificationError(f"a path to {end!r} has a wrong last edge")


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
