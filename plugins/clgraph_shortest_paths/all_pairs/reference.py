"""The host reference, SciPy's Dijkstra, and a verifier that compares sampled rows with it."""

from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array, pieces
from clgraph_shortest_paths.all_pairs.cells import as_floats, store
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, in_batches, narrowing
from clgraph_shortest_paths.host import HostRows, allowed_error, verify_trees
from clgraph_shortest_paths.weights import FLOAT32

# The verifier checks as many rows as this many edge visits allow, but never fewer than its minimum.
_VERIFIED_WORK = 2**24
_FEWEST_ROWS = 8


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
    # Take one row from each equal stretch, and the last row, where tiles are incomplete.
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
    """Check only the last edge of each path, since the result lacks the rest. `linked` marks the
    cells that have a path."""
    expected = whole[:, columns]
    tails = np.clip(before, 0, graph.num_vertices - 1)
    lengths = np.take_along_axis(whole, tails, axis=1) + host.edge_weights(tails, columns)
    with np.errstate(invalid="ignore"):
        tight = (tails == before) & (tails != columns) & (np.abs(lengths - expected) <= allowed)
    if (wrong := np.where(linked, ~tight, before != -1)).any():
        end = graph.label(columns[np.argwhere(wrong)[0, 1]])
        raise VerificationError(f"a path to {end!r} has a wrong last edge")
