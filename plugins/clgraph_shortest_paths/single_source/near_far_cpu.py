"""The CPU shape of `near-far`.

The kernel chooses each step, so all cores can share even the narrow front of a search on a road
map. It does not use the operators, because it is over 10% faster than they are: `python -m
bench.operators` measures both.
"""

from pathlib import Path
from typing import Any

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Buffer, Job
from clgraph_shortest_paths.reweighted import Reweighted
from clgraph_shortest_paths.single_source.bands import least_delta

_LINE_BYTES = 128


def state_bytes(cores: int) -> int:
    """Return the size of `state_t` in near_far_steps.cl: three cache lines, and four more per
    core."""
    return (3 + 4 * cores) * _LINE_BYTES


def allocate_lists(
    job: Job, dtype: np.dtype[Any], capacity: int, cores: int, searches: int = 1
) -> tuple[Buffer, Buffer, Buffer]:
    """Allocate the states, near queues and far piles of some searches. Little of that memory is
    ever touched."""
    entries = 2 * (capacity + 1) * cores * searches
    return (
        job.full(searches * state_bytes(cores) // 8, 0, np.uint64),
        job.empty(2 * entries, dtype),
        job.empty(entries, np.uint32),
    )


def search(
    job: Job,
    graph: Graph,
    arcs: Reweighted,
    sources: Array,
    starts: Array,
    distances: Buffer,
    cutoff: float,
) -> float:
    """Fill `distances`, and return a bound on the finite ones."""
    count, dtype = graph.num_vertices, arcs.weights.dtype
    cores = job.crew_size(count + arcs.weights.size)
    program = job.build(Path(__file__).with_suffix(".cl"), 1, **arcs.defines)
    capacity = min(count, 5 * count // (4 * cores) + 1)
    lists = job.kept(
        graph,
        ("shortest-paths.lists", dtype),
        lambda: allocate_lists(job, dtype, capacity, cores),
    )
    report = job.kept(graph, ("shortest-paths.report", dtype), lambda: job.empty(2, dtype))
    plain = len(sources) == 1 and starts[0] == 0
    listed, offsets = (None, None) if plain else (job.upload(sources), job.upload(starts))
    fixed = (*arcs.arguments, count, capacity, least_delta(job, graph), *lists, report)
    asked = (distances, arcs.scalar(cutoff), listed, offsets, len(sources), sources.item(0))
    finished = resumed = False
    while not finished:
        program.search(cores, *fixed, *asked, resumed)
        (finished, bound), resumed = job.download(report).tolist(), True
    return float(bound)
