"""`lanes`, the tuned variant for weighted sparse graphs: many sources in the lanes of a vector.

Label-correcting searches from nearby sources mostly agree on the order of the vertices, so they
share each scan: Yanagisawa, "A multi-source label-correcting algorithm for the all-pairs shortest
paths problem" (IPDPS 2010). Negative weights are first removed by Johnson's reweighting.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Job, Tunable, Variant, ceil_div
from clgraph_shortest_paths.all_pairs.cells import through_floats
from clgraph_shortest_paths.all_pairs.limits import cutoff_as
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows import lanes_gpu
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows
from clgraph_shortest_paths.all_pairs.rows.grouping import grouped, task_width
from clgraph_shortest_paths.all_pairs.rows.weighted import through_integers
from clgraph_shortest_paths.reweighted import Reweighted, reweighted


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    if dtype.kind == "u":
        method = _prepare(job, graph, options, np.dtype(np.float32)).waiting()
        return RowMethod(method.batch, partial(through_floats, method.fill))
    arcs = reweighted(job, graph, options.weights, dtype)
    defines = {"CELL_BITS": 8 * dtype.itemsize, **arcs.defines}
    shape = _on_cpu if job.shape == "cpu" and arcs.units is None else lanes_gpu.prepare
    method = shape(job, graph, options, dtype, arcs, defines)
    return through_integers(method, options, arcs, job.device)


def _on_cpu(
    job: Job,
    graph: Graph,
    options: ApspOptions,
    dtype: np.dtype[Any],
    arcs: Reweighted,
    defines: dict[str, Any],
) -> RowMethod:
    count, lanes, size = graph.num_vertices, defines["LANES"], arcs.weights.dtype.itemsize
    room = rows_within(job, graph, options, count * dtype.itemsize + 8)
    labels, vectors = ceil_div(count + 1, 64) * 64, job.tuning["vectors"]
    cramped = labels * vectors * lanes * size > min(job.memory_limit // 2, job.device.max_buffer)
    if cramped or room <= 2 * lanes * job.device.compute_units:
        vectors = 2  # The fewest that give the ranking its scratch.
    width = vectors * lanes
    each = labels * (vectors * lanes * size + 9)
    fitting = min(job.memory_limit // 4, job.device.max_buffer) // each
    workers = max(min(job.device.compute_units, room, fitting), 1)
    program = job.build(Path(__file__).with_name("lanes_cpu.cl"), VECTORS=vectors, **defines)
    scratch = {
        "labels": job.empty(workers * labels * vectors * lanes, arcs.weights.dtype),
        "lists": job.empty(workers * labels * 2, np.uint32),
        "bits": job.full(workers * labels // 64, 0, np.uint64),
        "tickets": job.full(1, 0, np.uint32),
    }
    cutoff = cutoff_as(options, dtype)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        size = task_width(len(sources), workers, width)
        tasks = grouped(job, graph, sources, size)
        with job.borrowed(distances, read=False) as cells:
            program.search_tasks(
                workers,
                **arcs.arguments,
                **scratch,
                heights=arcs.heights,
                count=count,
                sources=tasks,
                rows=len(sources),
                width=size,
                cutoff=cutoff,
                room=labels,
                distances=cells,
            )

    # A launch should end within a second or so, for progress and for Ctrl-C.
    rounds = 2**25 // (arcs.weights.size + 8 * count) + 1
    return RowMethod(min(room, rounds * workers * width), fill)


VARIANT = Variant(
    algorithm="apsp",
    name="lanes",
    summary="Weighted sparse graphs; sources in vector lanes. Tuned for CPUs and GPUs.",
    run=partial(solve_rows, prepare=_prepare),
    harmless_races=("falling-distance",),
    tunables={
        "vectors": Tunable(8, "CPU shape: vectors of sources to a core.", 2, 16, False, "cpu"),
        "stride": Tunable(
            5, "CPU shape: levels by which each sweep goes further.", 1, 2048, shape="cpu"
        ),
    },
)
