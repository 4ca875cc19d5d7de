"""`bfs-bitset`, the tuned variant for hop counts: hundreds of searches as the bits of wide words.

From Then et al., "The more the merrier: efficient multi-source graph traversal" (VLDB 2014). Each
level pushes from a list of the vertices that changed, or pulls at every unfinished vertex, so a
long graph never pays for a pass over all vertices at each level. Nearby sources share a word.
"""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceCsr, Job, Tunable, Variant, ceil_div
from clgraph.plugin.dense import usable_memory
from clgraph_shortest_paths.all_pairs.cells import require_depth, require_hops
from clgraph_shortest_paths.all_pairs.limits import last_level
from clgraph_shortest_paths.all_pairs.problem import ApspOptions, ApspResult
from clgraph_shortest_paths.all_pairs.rows import bfs_bitset_gpu
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows
from clgraph_shortest_paths.all_pairs.rows.grouping import grouped, task_width
from clgraph_shortest_paths.all_pairs.summary import Summary


def _run(job: Job, graph: Graph, options: ApspOptions) -> ApspResult:
    if not isinstance(options.out, Summary):
        return solve_rows(job, graph, options, _prepare)
    job.memory_limit = usable_memory(job.device, options.memory_limit)
    depth = bfs_bitset_gpu.summarise(job, graph, options, options.out)
    # The result has no rows, and the type that they would have had.
    narrowest = "uint8" if depth < 2**8 - 1 else "uint16" if depth < 2**16 - 1 else "float32"
    dtype = np.dtype(narrowest) if options.dtype is None else options.dtype
    result = ApspResult(graph, options, np.empty((0, 0), dtype))
    result._narrowed = True
    return result


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    require_hops(options.weights, "bfs-bitset")
    return (_on_cpu if job.shape == "cpu" else bfs_bitset_gpu.prepare)(job, graph, options, dtype)


def _on_cpu(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    outgoing, incoming = DeviceCsr.outgoing(job, graph), DeviceCsr.incoming(job, graph)
    defines = {"CELL_BITS": 8 * dtype.itemsize, **outgoing.defines}
    count = graph.num_vertices
    arrays = 2 + count.bit_length()  # Planes that the depth never needs are never touched.
    room = rows_within(job, graph, options, count * dtype.itemsize + 8)
    width = task_width(room, job.device.compute_units, 256)
    words = 4 if width > 64 else 1
    each = count * (8 * words * arrays + 16) + 16
    fitting = min(job.memory_limit // 4, job.device.max_buffer) // each
    workers = max(min(job.device.compute_units, ceil_div(room, width), fitting), 1)
    program = job.build(Path(__file__).with_name("bfs_bitset_cpu.cl"), WORDS=words, **defines)
    sets = job.empty(workers * arrays * count * words, np.uint64)
    lists, tickets = job.empty(workers * 4 * (count + 1), np.uint32), job.full(1, 0, np.uint32)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        size = task_width(len(sources), workers, width)
        tasks = grouped(job, graph, sources, size)
        deepest = job.full(1, 0, np.uint32)
        with job.borrowed(distances, read=False) as cells:
            program.search_tasks(
                workers,
                offsets=outgoing.offsets,
                targets=outgoing.targets,
                in_offsets=incoming.offsets,
                tails=incoming.targets,
                count=count,
                sources=tasks,
                rows=len(sources),
                width=size,
                last_level=last_level(options),
                arrays=arrays,
                sets=sets,
                lists=lists,
                tickets=tickets,
                distances=cells,
                deepest=deepest,
            )
            require_depth(job.read(deepest)[0], dtype)

    return RowMethod(room, fill)


VARIANT: Variant = Variant(
    algorithm="apsp",
    name="bfs-bitset",
    summary="Hop counts; hundreds of sources advance together as bits. Tuned for CPUs and GPUs.",
    run=_run,
    tunables={"pull_ratio": Tunable(4, "Pull once the frontier is over 1/N of the graph.")},
)
