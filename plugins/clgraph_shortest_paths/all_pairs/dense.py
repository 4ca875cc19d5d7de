"""What every dense variant shares: the matrix going in, and the checks on what comes out."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph import ClgraphWarning, Graph, InputError
from clgraph.plugin import (
    Array,
    DeviceCapacityError,
    Job,
    aligned_empty,
    require_memory,
    size_text,
    spans,
)
from clgraph.plugin.dense import usable_memory
from clgraph_shortest_paths.all_pairs.limits import narrow
from clgraph_shortest_paths.all_pairs.paths.predecessors import find_predecessors
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.storage.destination import destination
from clgraph_shortest_paths.all_pairs.storage.row_file import record_path
from clgraph_shortest_paths.cycles import NegativeCycleError, potentials, refuse_hidden_cycle
from clgraph_shortest_paths.precision import (
    MOST_EDGES,
    MOST_WITH_PARENTS,
    Exactness,
    exactly,
)
from clgraph_shortest_paths.weights import FLOAT32

Closure: TypeAlias = Callable[[Job, Array, ApspOptions], dict[str, str] | None]


def solve_dense(
    job: Job, graph: Graph, options: ApspOptions, close: Closure, tiled: bool = False
) -> ApspResult:
    """Run a dense variant of `apsp`, with its matrix prepared and its answer checked.

    `close` turns a square matrix of weights into distances in place, and may return lines for the
    summary. `tiled` says that it follows the option `tilesize`.
    """
    if options.tilesize is not None and not tiled:
        raise InputError("tilesize steers only fw-recursive-local and fw-recursive-global")
    job.memory_limit = usable_memory(job.device, options.memory_limit)
    count = graph.num_vertices

    if options.resume and isinstance(options.out, Path):
        if record_path(options.out).exists():
            raise InputError(
                "a dense variant cannot take up the stopped run; leave variant at auto"
            )
        warnings.warn("a dense run starts from the beginning", ClgraphWarning, stacklevel=2)

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> ApspResult:
        shape, sources = options.result_shape(graph), options.rows(graph)
        job.require_type(dtype)
        matrix = exactness.pending.enter_context(destination(options.out, shape, dtype))
        result = ApspResult(graph, options, matrix)
        if options.sources is not None or options.limited or dtype.kind == "u":
            kind = dtype if dtype.kind == "f" else FLOAT32
            purpose = f"a dense variant's whole matrix of {count:,} by {count:,}"
            require_memory(count * count * kind.itemsize, purpose)
            matrix = aligned_empty((count, count), kind)
        if count:
            result.details = _distances(job, graph, options, close, matrix) or {}
        trees = None
        if options.predecessors:
            trees = result.predecessors = aligned_empty(options.shape(graph), np.int32)
            found = matrix if options.sources is None else matrix[sources]
            find_predecessors(job, graph, options, sources, found, trees, matrix)
            exactness.check_routes(found, trees)
            if options.targets is not None:
                result.predecessors = aligned_empty(shape, np.int32)
        if matrix is not result.distances:
            for rows in spans(shape[0], 2**20 // max(count, 1) + 1):
                paths = [some[rows] for some in (trees, result.predecessors) if some is not None]
                narrow(options, matrix[sources[rows]], result.distances[rows], *paths)
        exactness.check(result.distances, MOST_WITH_PARENTS if options.predecessors else MOST_EDGES)
        result._narrowed = True
        return result

    return exactly(graph, options, attempt, cells=count * count)


def require_whole(job: Job, size: int) -> None:
    """Decline the run if a matrix of `size` bytes does not fit in one buffer of the device."""
    limit = min(job.memory_limit, job.device.max_buffer)
    if size > limit:
        raise DeviceCapacityError(
            f"this variant keeps the whole matrix, {size_text(size)}, in one buffer, and "
            f"{job.device} has room for {size_text(limit)}; fw-recursive-local can stream it"
        )


def _distances(
    job: Job, graph: Graph, options: ApspOptions, close: Closure, matrix: Array
) -> dict[str, str] | None:
    _load_weights(graph, options.unweighted, matrix)
    if options.weights.negative and (loops := matrix.diagonal() < 0).any():
        raise NegativeCycleError([graph.label(int(loops.argmax()))])
    refuse_hidden_cycle(graph, options.weights, matrix.dtype)
    np.fill_diagonal(matrix, 0)
    details = close(job, matrix, options)
    if (matrix.diagonal() == 0).all():
        return details

    # A negative diagonal shows a closed walk, whose vertex need not be on the cycle itself. So the
    # host finds the cycle. If there is none, rounding made it, and reweighting prevents that.
    heights = potentials(graph)
    _load_weights(graph, options.unweighted, matrix)
    np.fill_diagonal(matrix, 0)
    for rows in _row_spans(matrix):
        matrix[rows] = np.maximum(matrix[rows] + heights[rows, None] - heights, 0)
    details = close(job, matrix, options)
    for rows in _row_spans(matrix):
        matrix[rows] = matrix[rows] - heights[rows, None] + heights
    return details


def _load_weights(graph: Graph, unweighted: bool, matrix: Array) -> None:
    if graph.dense is not None:
        for rows in _row_spans(matrix):
            weights = graph.dense[rows]
            matrix[rows] = np.where(weights < np.inf, 1, weights) if unweighted else weights
        return
    for rows in _row_spans(matrix):
        matrix[rows] = np.inf
    csr = graph.outgoing
    for sources, arcs in csr.blocks():
        matrix[sources, csr.targets[arcs]] = (
            1 if unweighted or csr.weights is None else csr.weights[arcs]
        )


def _row_spans(matrix: Array) -> list[slice]:
    return list(spans(len(matrix), max(2**20 // len(matrix), 1)))
