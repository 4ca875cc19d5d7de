"""`near-far` for `apsp`: a separate search per source, so scattered sources cost no more.

On a CPU each core runs whole searches, and one stops once its `targets` are settled. With fewer
rows than half the cores, and on a GPU, the whole device runs one search after another.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Job, Variant
from clgraph_shortest_paths.all_pairs.cells import Fill, through_floats
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows
from clgraph_shortest_paths.all_pairs.rows.weighted import cell_cutoff, through_integers
from clgraph_shortest_paths.reweighted import reweighted
from clgraph_shortest_paths.single_source import near_far
from clgraph_shortest_paths.weights import FLOAT32

# A batch should end within a few seconds, for progress and for checkpoints.
_EDGES_PER_BATCH = 2**28
_LEAST_ROWS_PER_CORE = 8
# What `Operators.searches_per_core` takes, and the list of the reached vertices.
_BYTES_PER_SEARCH, _BYTES_PER_VERTEX = 2**15, 29
_ROWS_PER_CORE_WITH_CUTOFF = 1024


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
            **arcs.defines,
        )

    def one_after_another(self) -> Fill:
        job, graph, arcs = self._job, self._graph, self.arcs
        found = job.empty(graph.num_vertices, arcs.weights.dtype)

        def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
            with job.borrowed(distances, read=False) as cells:
                for row, source in enumerate(sources.tolist()):
                    near_far.search(job, graph, arcs, sources[row], None, found, self._limit)
                    self._program.write_row(
                        self.width,
                        distances=found,
                        source=source,
                        row=row,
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


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    floats = dtype if dtype.kind == "f" else FLOAT32
    searches, cores = _Searches(job, graph, options, floats), job.device.compute_units
    room = rows_within(job, graph, options, searches.width * floats.itemsize + 4)
    shared = job.shape != "cpu" or searches.arcs.integers or 2 * room <= cores
    fill = searches.one_after_another() if shared else searches.one_per_core(room)
    per_core = _EDGES_PER_BATCH // (len(graph.outgoing.targets) + 8 * graph.num_vertices)
    least = _LEAST_ROWS_PER_CORE if options.cutoff is None else _ROWS_PER_CORE_WITH_CUTOFF
    method = RowMethod(
        min(room, max(per_core, least) * (cores if job.shape == "cpu" else 1)),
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
