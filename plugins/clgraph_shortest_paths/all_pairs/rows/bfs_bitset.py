"""`bfs-bitset`, the tuned variant for hop counts: hundreds of searches as the bits of wide words.

From Then et al., "The more the merrier: efficient multi-source graph traversal" (VLDB 2014). Each
level pushes from a list of the vertices that changed, or pulls at every unfinished vertex, so a
long graph never pays for a pass over all vertices at each level. Nearby sources share a word.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Tunable, Variant, ceil_div
from clgraph_shortest_paths.all_pairs.cells import require_depth, require_hops, unreached
from clgraph_shortest_paths.all_pairs.limits import last_level
from clgraph_shortest_paths.all_pairs.problem import ApspOptions
from clgraph_shortest_paths.all_pairs.rows.batches import RowMethod, rows_within, solve_rows
from clgraph_shortest_paths.all_pairs.rows.grouping import grouped, task_width

_GPU_SOURCES = 2048
_GROUPS_PER_UNIT = 16
_LEVELS_PER_READBACK = 8


def _prepare(job: Job, graph: Graph, options: ApspOptions, dtype: np.dtype[Any]) -> RowMethod:
    require_hops(options.weights, "bfs-bitset")
    both = DeviceCsr.outgoing(job, graph), DeviceCsr.incoming(job, graph)
    arcs = tuple(buffer for csr in both for buffer in (csr.offsets, csr.targets))
    defines = {"CELL_BITS": 8 * dtype.itemsize, **both[0].defines}
    return (_on_cpu if job.shape == "cpu" else _on_gpu)(job, graph, options, dtype, arcs, defines)


def _on_cpu(
    job: Job,
    graph: Graph,
    options: ApspOptions,
    dtype: np.dtype[Any],
    arcs: tuple[Buffer, ...],
    defines: dict[str, Any],
) -> RowMethod:
    count = graph.num_vertices
    arrays = 2 + count.bit_length()  # Planes that the depth never needs are never touched.
    room = rows_within(job, graph, options, count * dtype.itemsize + 8)
    width = task_width(room, job.device.compute_units, 256)
    words = 4 if width > 64 else 1
    each = count * (8 * words * arrays + 16) + 16
    fitting = min(job.memory_limit // 4, job.device.max_buffer) // each
    workers = max(min(job.device.compute_units, ceil_div(room, width), fitting), 1)
    program = job.build(Path(__file__).with_name("bfs_bitset_cpu.cl"), WORDS=words, **defines)
    scratch = (
        job.empty(workers * arrays * count * words, np.uint64),
        job.empty(workers * 4 * (count + 1), np.uint32),
        job.full(1, 0, np.uint32),
    )

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        size = task_width(len(sources), workers, width)
        tasks = (grouped(job, graph, sources, size), len(sources), size, last_level(options))
        deepest = job.full(1, 0, np.uint32)
        with job.borrowed(distances, read=False) as cells:
            program.search_tasks(workers, *arcs, count, *tasks, arrays, *scratch, cells, deepest)
            require_depth(job.read(deepest)[0], dtype)

    return RowMethod(room, fill)


def _on_gpu(
    job: Job,
    graph: Graph,
    options: ApspOptions,
    dtype: np.dtype[Any],
    arcs: tuple[Buffer, ...],
    defines: dict[str, Any],
) -> RowMethod:
    count = graph.num_vertices
    batch = min(rows_within(job, graph, options, count * (dtype.itemsize + 1) + 8), _GPU_SOURCES)
    program = job.build(Path(__file__).with_name("bfs_bitset_gpu.cl"), **defines)
    filling = job.device.compute_units * _GROUPS_PER_UNIT * program.group
    last = last_level(options)

    def fill(sources: Array, distances: Array, predecessors: Array | None) -> None:
        words, lanes = ceil_div(len(sources), 32), grouped(job, graph, sources, 32)
        seen, following, sizes = (job.full(n, 0, np.uint32) for n in (*[count * words] * 2, 4))
        state = (count, words, seen, following, job.empty(2 * count * words, np.uint32), sizes)
        items, level, deepest = min(count * words, filling), 0, 0
        with job.borrowed(distances, read=False) as cells:
            job.fill(cells, unreached(dtype))
            program.seed(len(sources), lanes, len(sources), *state, level)
            program.commit(items, lanes, cells, *state, level)
            while deepest == level < last:
                for level in range(deepest + 1, min(deepest + _LEVELS_PER_READBACK, last) + 1):
                    program.advance(items, *arcs, *state, level)
                    program.commit(items, lanes, cells, *state, level)
                deepest = job.read(sizes)[-1]
                require_depth(deepest, dtype)

    return RowMethod(batch, fill)


VARIANT: Variant = Variant(
    algorithm="apsp",
    name="bfs-bitset",
    summary="Hop counts; hundreds of sources advance together as bits. Tuned for CPUs and GPUs.",
    run=partial(solve_rows, prepare=_prepare),
    tunables={"pull_ratio": Tunable(4, "Pull once the frontier is over 1/N of the graph.")},
)
