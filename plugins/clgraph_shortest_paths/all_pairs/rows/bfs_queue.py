"""`bfs-queue`: hop counts by one whole queue BFS for each work-item.

A work-item writes its source's row of distances and of predecessors. Each source costs one pass
over the edges whatever the diameter, so it wins on long, thin graphs and for a few sources.
"""

from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceCsr, Job, Tunable, Variant
from clgraph_shortest_paths.all_pairs.cells import require_depth, require_hops
from clgraph_shortest_paths.all_pairs.limits import last_level
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows

_GPU_EDGES_PER_LAUNCH = 2**17
_CPU_EDGES_PER_LAUNCH = 2**26
_CPU_EDGES_PER_BATCH = 2**26


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    require_hops(options.weights, "bfs-queue")
    arcs, count, cpu = DeviceCsr.outgoing(job, graph), graph.num_vertices, job.shape == "cpu"
    defines = {"CELL_BITS": 8 * dtype.itemsize, **arcs.defines}
    program = job.build(Path(__file__).with_suffix(".cl"), 1 if cpu else 64, **defines)
    batch = rows_within(job, graph, options, count * (dtype.itemsize + 8) + 20)
    if cpu:
        enough = _CPU_EDGES_PER_BATCH // (arcs.targets.size + 16 * count) + 1
        batch = min(batch, enough * job.device.compute_units)
    queues = job.empty(batch * count, np.uint32)
    budget = _CPU_EDGES_PER_LAUNCH if job.device.type == "cpu" else _GPU_EDGES_PER_LAUNCH

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        rows, unfinished = len(sources), 1
        listed, searches = job.upload(sources), job.full(4 * rows, 0, np.uint32)
        tree = nullcontext() if predecessors is None else job.borrowed(predecessors, read=False)
        with job.borrowed(distances, read=False) as cells, tree as before:
            while unfinished:
                report = job.full(2, 0, np.uint32)
                program.search(
                    rows,
                    offsets=arcs.offsets,
                    targets=arcs.targets,
                    count=count,
                    sources=listed,
                    rows=rows,
                    budget=budget,
                    last_level=last_level(options),
                    searches=searches,
                    queues=queues,
                    distances=cells,
                    predecessors=before,
                    report=report,
                )
                unfinished, deepest = job.read(report)
                require_depth(deepest, dtype)

    return RowMethod(batch, fill, finds_predecessors=True)


VARIANT: Variant = Variant(
    algorithm="apsp",
    name="bfs-queue",
    summary="Hop counts; one work-item runs a whole queue BFS.",
    run=partial(solve_rows, prepare=_prepare),
    tunables={
        "unroll": Tunable(
            4, "Neighbours tried in each round of the loop.", maximum=16, tries=(1, 2, 8)
        )
    },
)
