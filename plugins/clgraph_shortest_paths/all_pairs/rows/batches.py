"""What every variant that works source by source shares: rows in batches, and where they go."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import (
    GRAPH,
    Array,
    DeviceCapacityError,
    Job,
    Progress,
    aligned_empty,
    ceil_div,
    size_text,
)
from clgraph.plugin.dense import usable_memory
from clgraph_shortest_paths.all_pairs.cells import Fill, as_floats, through_floats
from clgraph_shortest_paths.all_pairs.limits import narrow
from clgraph_shortest_paths.all_pairs.paths.predecessors import find_predecessors
from clgraph_shortest_paths.all_pairs.problem import MANY_ROWS, ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.storage.destination import destination
from clgraph_shortest_paths.all_pairs.storage.row_file import RowFile, resumed_type
from clgraph_shortest_paths.cycles import potentials
from clgraph_shortest_paths.integers import require_type
from clgraph_shortest_paths.precision import (
    MOST_EDGES,
    MOST_WITH_PREDECESSORS,
    Exactness,
    exactly,
)
from clgraph_shortest_paths.weights import FLOAT32

BATCH_BYTES = 2**29


@dataclass(frozen=True)
class RowMethod:
    batch: int
    """The most rows that `fill` takes at once."""
    fill: Fill
    finds_predecessors: bool = False
    picks_targets: bool = False
    """Whether `fill` writes only the columns of `targets`, and not whole rows."""
    wait: Callable[[], None] | None = None
    """If it is set, `fill` returns while its rows are still on their way from the device. They have
    arrived once the next `fill`, or this, returns."""

    def waiting(self) -> "RowMethod":
        """Return the same method, with a `fill` that waits for its rows."""
        if (wait := self.wait) is None:
            return self

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            self.fill(sources, distances, predecessors)
            wait()

        return replace(self, fill=fill, wait=None)


Prepare: TypeAlias = Callable[[Job, Graph, ApspOptions, np.dtype[Any]], RowMethod]


def rows_within(job: Job, graph: Graph, options: ApspOptions, row_bytes: int) -> int:
    """Return the rows per batch. They get a quarter of the memory, as do the edges, the scratch and
    the paths."""
    if row_bytes > job.memory_limit // 2:
        raise DeviceCapacityError(
            f"one row needs {size_text(row_bytes)} on {job.device}, "
            f"which is too much for the limit of {size_text(job.memory_limit)}"
        )
    # With `targets` a batch of whole rows is only scratch, and no part of the result.
    most = BATCH_BYTES if options.targets is None else BATCH_BYTES // 2
    room = min(job.memory_limit // 4, job.device.max_buffer, most)
    return max(min(room // row_bytes, options.shape(graph)[0]), 1)


def solve_rows(job: Job, graph: Graph, options: ApspOptions, prepare: Prepare) -> ApspResult:
    """Run a method that finds the rows of any sources, as far as the cutoff."""
    if options.tilesize is not None:
        raise InputError("tilesize steers only fw-recursive-local and fw-recursive-global")
    job.memory_limit = usable_memory(job.device, options.memory_limit)

    if turned(graph, options) is None:
        return in_batches(graph, options, partial(_forwards, job, graph, options, prepare))
    if options.weights.negative:
        potentials(graph)  # A negative cycle is reported in the graph's own direction.
    method_for = partial(_backwards, job, graph, options, prepare)
    return in_batches(graph, options, method_for, searches=options.result_shape(graph)[1])


def turned(graph: Graph, options: ApspOptions) -> tuple[Graph, ApspOptions] | None:
    """If it takes fewer searches to start from the targets, return the problem in that form.

    Predecessors need the searches from the sources.
    """
    rows, columns = options.result_shape(graph)
    if options.targets is None or options.predecessors or options.tilesize is not None:
        return None
    if not 0 < columns < min(rows, _rows_per_turn(columns)):
        return None
    opposite = graph
    if graph.directed:  # A derived graph has its closed edges back, until it is accepted again.
        opposite = graph.derived("shortest-paths.reversed", lambda: GRAPH.accept(graph.reversed()))
    return opposite, replace(options, sources=options.targets, targets=options.sources, out=None)


def _rows_per_turn(columns: int) -> int:
    """Each batch of this many rows takes a search from every target."""
    return BATCH_BYTES // 16 // columns


def _backwards(
    job: Job, graph: Graph, options: ApspOptions, prepare: Prepare, dtype: np.dtype[Any]
) -> RowMethod:
    problem = turned(graph, options)
    assert problem is not None
    (opposite, swapped), (rows, columns) = problem, options.result_shape(graph)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        own = swapped if len(sources) == rows else replace(swapped, targets=sources)
        method = _forwards(job, opposite, own, prepare, dtype).waiting()
        found = aligned_empty((min(method.batch, columns), len(sources)), dtype)
        for some in _even_batches(0, columns, method.batch):
            own_rows = found[: some.stop - some.start]
            method.fill(own.rows(opposite)[some], own_rows, None)
            distances[:, some] = own_rows.T

    return RowMethod(min(rows, _rows_per_turn(columns)), fill)


def _forwards(
    job: Job, graph: Graph, options: ApspOptions, prepare: Prepare, dtype: np.dtype[Any]
) -> RowMethod:
    # With negative weights, a path may go beyond the cutoff and come back.
    cut_later = options.predecessors and options.weights.negative and options.cutoff is not None
    searched = replace(options, cutoff=None) if cut_later else options
    require_type(job, graph, options.weights, dtype, options.dtype)
    # A vertex that is no target may be too far away for a compact type.
    kind = FLOAT32 if dtype.kind == "u" and options.targets is not None else dtype
    method = prepare(job, graph, searched, kind)
    if options.predecessors and not method.finds_predecessors:
        method = _with_predecessors(job, graph, options, method.waiting())
    if method.picks_targets and kind != dtype:
        return replace(method, fill=partial(through_floats, method.fill))
    if cut_later or (options.targets is not None and not method.picks_targets):
        return narrowing(graph, options, method.waiting(), kind)
    return method


def _with_predecessors(
    job: Job, graph: Graph, options: ApspOptions, method: RowMethod
) -> RowMethod:
    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        assert predecessors is not None
        method.fill(sources, distances, None)
        find_predecessors(job, graph, options, sources, as_floats(distances), predecessors)

    return RowMethod(method.batch, fill)


def narrowing(
    graph: Graph, options: ApspOptions, method: RowMethod, dtype: np.dtype[Any]
) -> RowMethod:
    """Apply `targets` and `cutoff` to a method that fills whole rows of `dtype`."""
    shape = min(method.batch, options.shape(graph)[0]), graph.num_vertices
    whole = aligned_empty(shape, dtype)
    trees = aligned_empty(shape, np.int32) if options.predecessors else None

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        found, before = whole[: len(sources)], None if trees is None else trees[: len(sources)]
        method.fill(sources, found, before)
        narrow(options, found, distances, before, predecessors)

    return RowMethod(method.batch, fill)


def in_batches(
    graph: Graph,
    options: ApspOptions,
    method_for: Callable[[np.dtype[Any]], RowMethod],
    searches: int | None = None,
) -> ApspResult:
    """Fill the result batch by batch. `method_for` gives a method that applies `targets` and
    `cutoff`. `searches` says how many it makes in all, if that is not one per row."""
    shape, sources = options.result_shape(graph), options.rows(graph)
    most_edges = MOST_WITH_PREDECESSORS if options.predecessors else MOST_EDGES

    def attempt(dtype: np.dtype[Any], exactness: Exactness) -> ApspResult:
        method = method_for(dtype) if all(shape) else RowMethod(shape[0] or 1, lambda *_: None)
        before = aligned_empty(shape, np.int32) if options.predecessors else None

        def fill(first: int, room: Callable[[slice], Array], keep: Callable[[Array], None]) -> None:
            """Fill the rows from `first` on. Each batch goes in its `room`, and then to `keep`."""
            started: list[Array] = []

            def accept_oldest() -> None:
                exactness.check(started[0], most_edges)
                keep(started.pop(0))

            try:
                for rows in _even_batches(first, shape[0], method.batch):
                    started.append(room(rows))
                    trees = None if before is None else before[rows]
                    method.fill(sources[rows], started[-1], trees)
                    if method.wait is None or len(started) > 1:
                        accept_oldest()
            finally:
                if method.wait is not None:
                    method.wait()
            if started:
                accept_oldest()

        if not searches and shape[0] >= MANY_ROWS and exactness.is_on_trial(dtype, most_edges):
            row = aligned_empty((1, shape[1]), dtype)
            method.waiting().fill(sources[:1], row, None if before is None else before[:1])
            exactness.check(row, most_edges)
        if not isinstance(options.out, Path):
            whole = exactness.pending.enter_context(destination(options.out, shape, dtype))
            fill(0, whole.__getitem__, lambda rows: None)
            return ApspResult(graph, options, whole, before)

        file = exactness.pending.enter_context(RowFile(options.out, graph, options, dtype))
        details = {"resumed": f"from row {file.done:,} of {shape[0]:,}"} if file.done else {}
        if file.done and exactness.is_on_trial(dtype):  # An earlier release did not check its rows.
            exactness.check(file.mapped(file.done))
        at_once = 1 if method.wait is None else 2
        rooms = cycle([aligned_empty((method.batch, shape[1]), dtype) for _ in range(at_once)])
        fill(file.done, lambda rows: next(rooms)[: rows.stop - rows.start], file.append)
        return ApspResult(graph, options, file.mapped(shape[0]), before, details)

    work = (searches or shape[0]) * graph.num_vertices
    result = exactly(graph, options, attempt, resumed_type(graph, options), work)
    result._narrowed = True
    return result


def _even_batches(first: int, end: int, most: int) -> Iterator[slice]:
    size = ceil_div(end - first, ceil_div(end - first, most) or 1) or 1
    with Progress("rows", end - first) as progress:
        for start in range(first, end, size):
            yield slice(start, min(start + size, end))
            progress.advance(size)
