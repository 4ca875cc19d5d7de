"""What every variant that works source by source shares: rows in batches, and where they go."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, DeviceCapacityError, Job, Progress, aligned_empty, size_text
from clgraph_shortest_paths.cells import Fill, as_floats
from clgraph_shortest_paths.predecessors import find_predecessors
from clgraph_shortest_paths.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.row_file import RowFile, resumed_type
from clgraph_shortest_paths.storage import Exactness, destination, exactly
from clgraph_shortest_paths.tiles import count_of, usable_memory
from clgraph_shortest_paths.weights import require_type

BATCH_BYTES = 2**29


@dataclass(frozen=True)
class RowMethod:
    batch: int
    """The most rows that `fill` takes at once."""
    fill: Fill
    finds_predecessors: bool = False


Prepare: TypeAlias = Callable[[Job, Graph, ApspOptions, np.dtype[Any]], RowMethod]


def rows_within(job: Job, graph: Graph, options: ApspOptions, row_bytes: int) -> int:
    """Rows to a batch. They get a quarter of the memory, as do the edges, scratch and paths."""
    if row_bytes > job.memory_limit // 2:
        raise DeviceCapacityError(
            f"one row needs {size_text(row_bytes)} on {job.device}, "
            f"which is too much for the limit of {size_text(job.memory_limit)}"
        )
    room = min(job.memory_limit // 4, job.device.max_buffer, BATCH_BYTES)
    return max(min(room // row_bytes, options.shape(graph)[0]), 1)


def solve_rows(job: Job, graph: Graph, options: ApspOptions, prepare: Prepare) -> ApspResult:
    """Run a method that finds the rows of any sources."""
    if options.tilesize is not None:
        raise InputError("tilesize steers only fw-recursive-local and fw-recursive-global")
    job.memory_limit = usable_memory(job.device, options.memory_limit)

    def method_for(dtype: np.dtype[Any]) -> RowMethod:
        require_type(job.device, dtype)
        method = prepare(job, graph, options, dtype)
        if method.finds_predecessors or not options.predecessors:
            return method

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            assert predecessors is not None
            method.fill(sources, distances, None)
            find_predecessors(job, graph, options, sources, as_floats(distances), predecessors)

        return RowMethod(method.batch, fill)

    return in_batches(graph, options, method_for)


def in_batches(
    graph: Graph, options: ApspOptions, method_for: Callable[[np.dtype[Any]], RowMethod]
) -> ApspResult:
    shape, sources = options.shape(graph), options.rows(graph)

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> ApspResult:
        method = method_for(dtype) if shape[0] else RowMethod(1, lambda *_: None)
        before = aligned_empty(shape, np.int32) if options.predecessors else None

        def fill(rows: slice, distances: Array) -> None:
            method.fill(sources[rows], distances, None if before is None else before[rows])
            exactness.check(distances)

        if not isinstance(options.out, Path):
            whole = exactness.pending.enter_context(destination(options.out, shape, dtype))
            for rows in _even_batches(0, shape[0], method.batch):
                fill(rows, whole[rows])
            return ApspResult(graph, options, whole, before)

        file = exactness.pending.enter_context(RowFile(options.out, graph, options, dtype))
        details = {"resumed": f"from row {file.done:,} of {shape[0]:,}"} if file.done else {}
        batch = aligned_empty((method.batch, shape[1]), dtype)
        for rows in _even_batches(file.done, shape[0], method.batch):
            fill(rows, batch[: rows.stop - rows.start])
            file.append(batch[: rows.stop - rows.start])
        return ApspResult(graph, options, file.mapped(), before, details)

    return exactly(graph, options, attempt, resumed_type(graph, options))


def _even_batches(first: int, end: int, most: int) -> Iterator[slice]:
    size = count_of(end - first, count_of(end - first, most) or 1) or 1
    with Progress("rows", end - first) as progress:
        for start in range(first, end, size):
            yield slice(start, min(start + size, end))
            progress.advance(size)
