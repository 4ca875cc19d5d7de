"""`near-far` for `apsp`: a separate search per source, so scattered sources cost no more.

Each core of a CPU, or each work-group of a GPU, runs whole searches, and one stops once its
`targets` are settled. With too few rows for that, the whole device runs one search after another.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job, Variant, spans
from clgraph_shortest_paths.all_pairs.cells import Fill, through_floats
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows
from clgraph_shortest_paths.all_pairs.rows.grouping import shallow
from clgraph_shortest_paths.all_pairs.rows.weighted import cell_cutoff, through_integers
from clgraph_shortest_paths.reweighted import Pass, reweighted
from clgraph_shortest_paths.single_source import near_far
from clgraph_shortest_paths.weights import FLOAT32

# A batch should end within a few seconds, for progress and for checkpoints.
_EDGES_PER_BATCH = 2**28
_LEAST_ROWS_PER_CORE = 8
# What `Operators.searches_per_core` takes, and the list of the reached vertices.
_BYTES_PER_SEARCH, _BYTES_PER_VERTEX = 2**15, 29
_ROWS_PER_CORE_WITH_CUTOFF = 1024
# What `Operators.relax_each` takes, the labels, and the totals of integers.
_BYTES_PER_VERTEX_IN_GROUP = 36
_FEWEST_GROUPS, _GROUPS_PER_UNIT = 256, 4
# In a larger graph, one step of a search could keep a work-group busy for too long.
_MOST_ARCS_FOR_ONE_GROUP = 2**24


class _Searches:
    def __init__(self, job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> None:
        self._job, self._graph = job, graph
        self.arcs = arcs = reweighted(job, graph, options.weights, dtype)
        self._limit = arcs.limit(cutoff_as(options, dtype))
        # Predecessors are worked out from whole rows.
        targets = None if options.predecessors else options.targets
        self.columns = None if targets is None else job.upload(targets)
        self.width = graph.num_vertices if targets is None else len(targets)
        self._row: dict[str, Any] = {
            "heights": arcs.heights,
            "columns": self.columns,
            "width": self.width,
            "cutoff": cell_cutoff(options, arcs, dtype),
        }
        self._program = job.build(
            Path(__file__).with_suffix(".cl"),
            CELL_BITS=8 * dtype.itemsize,
            RELAX_EACH=1,
            **arcs.defines,
        )

    def one_after_another(self) -> Fill:
        def search(sources: Array, listed: Buffer) -> Buffer:
            return near_far.search(self._job, self._graph, self.arcs, sources, None, self._limit)[0]

        return self._in_turns(1, search)

    def one_per_group(self, at_once: int) -> Fill:
        job, arcs, count = self._job, self.arcs, self._graph.num_vertices
        ops, cutoff = near_far.operators_for(job, self._graph), arcs.scalar(self._limit)

        def search(sources: Array, listed: Buffer) -> Buffer:
            labels = job.empty(len(sources) * count, arcs.label_type)

            def relax(own: Pass) -> None:
                # A further pass needs every label of this one.
                until = None if own.shift else self.columns
                given = (listed, labels, arcs.weights, cutoff, own.totals, own.shift, count)
                job.fill(labels, arcs.no_path)
                ops.relax_each(self._program.extend, arcs.csr, *given, until=until, width=own.width)

            return arcs.in_passes(job, self._program, labels, relax)

        return self._in_turns(at_once, search)

    def _in_turns(self, at_once: int, search: Callable[[Array, Buffer], Buffer]) -> Fill:
        job, count = self._job, self._graph.num_vertices

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            with job.borrowed(distances, read=False) as cells:
                for rows in spans(len(sources), at_once):
                    listed = job.upload(sources[rows])
                    self._program.write_rows(
                        (self.width, listed.size),
                        distances=search(sources[rows], listed),
                        count=count,
                        sources=listed,
                        first_row=rows.start,
                        cells=cells,
                        **self._row,
                    )

        return fill

    def one_per_core(self, rows: int) -> Fill:
        job, arcs, count = self._job, self.arcs, self._graph.num_vertices
        kind = arcs.weights.dtype
        each = _BYTES_PER_SEARCH + (count + 2) * (_BYTES_PER_VERTEX + kind.itemsize)
        fitting = min(job.memory_limit // 4, job.device.max_buffer) // each
        workers = max(min(job.device.compute_units, rows, fitting), 1)
        searches = near_far.operators_for(job, self._graph).searches_per_core(arcs.csr, workers)
        scratch = reached = None
        if self.columns is not None or arcs.heights is not None:
            scratch = job.full(workers * count, np.inf, kind)
            reached = job.empty(workers * (count + 2), np.uint32)

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            next_row, listed = job.full(1, 0, np.uint32), job.upload(sources)
            with job.borrowed(distances, read=False) as cells:
                taken = 0
                while taken < len(sources):
                    self._program.search_rows(
                        workers,
                        **searches,
                        **self._row,
                        weights=arcs.weights,
                        count=count,
                        scratch=scratch,
                        reached=reached,
                        sources=listed,
                        rows=len(sources),
                        next_row=next_row,
                        cells=cells,
                    )
                    (taken,) = job.read(next_row)

        return fill


def _searches_at_once(job: Job, graph: Graph, rows: int) -> int:
    """A few work-groups would leave a GPU idle, unless a search is too narrow to share anyway."""
    arcs, units = len(graph.outgoing.targets), job.device.compute_units
    each = _BYTES_PER_VERTEX_IN_GROUP * graph.num_vertices + _BYTES_PER_SEARCH
    fitting = min(job.memory_limit // 3, job.device.max_buffer) // each
    at_once = min(rows, fitting, max(_FEWEST_GROUPS, _GROUPS_PER_UNIT * units))
    is_wide = 1 < at_once < units and arcs > job.tuning["small_step"] and shallow(graph, job.device)
    return 1 if is_wide or arcs > _MOST_ARCS_FOR_ONE_GROUP else at_once


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    floats = dtype if dtype.kind == "f" else FLOAT32
    searches, cores = _Searches(job, graph, options, floats), job.device.compute_units
    room = rows_within(job, graph, options, searches.width * floats.itemsize + 4)
    size = len(graph.outgoing.targets) + 8 * graph.num_vertices
    least = _LEAST_ROWS_PER_CORE if options.cutoff is None else _ROWS_PER_CORE_WITH_CUTOFF
    batch = max(_EDGES_PER_BATCH // size, least) * (cores if job.shape == "cpu" else 1)
    if job.shape == "cpu" and searches.arcs.units is None and 2 * room > cores:
        fill = searches.one_per_core(room)
    elif job.shape == "gpu" and (at_once := _searches_at_once(job, graph, room)) > 1:
        fill, batch = searches.one_per_group(at_once), at_once * max(batch // at_once, 1)
    else:
        fill = searches.one_after_another()
    method = RowMethod(
        min(room, batch),
        fill if dtype == floats else partial(through_floats, fill),
        picks_targets=searches.columns is not None,
    )
    return through_integers(method, options, searches.arcs, job.device)


VARIANT = Variant(
    algorithm="apsp",
    name="near-far",
    since=2,
    summary="Few or scattered sources; a whole near-far search per core. Tuned for CPUs and GPUs.",
    run=partial(solve_rows, prepare=_prepare),
    tunables=near_far.VARIANT.tunables,
)
