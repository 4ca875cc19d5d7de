"""`frontier-mask`: frontier, visited and cost arrays, with one work-item for every vertex.

From Harish and Narayanan, "Accelerating large graph algorithms on the GPU using CUDA" (HiPC 2007).
Their single kernel writes the arrays that it reads, so a vertex can be expanded in the level that
found it and be relabelled. Here one kernel only proposes, and a second one commits.
"""

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.textbook.search import KERNELS, Search


def _run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    arcs, search = DeviceCsr.outgoing(job, graph), Search(job, graph, options)
    program = job.build(KERNELS / "frontier_mask.cl", **arcs.defines)
    count, sources = graph.num_vertices, search.sources
    frontier, visited = job.full(count, 0, np.uint8), job.full(count, 0, np.uint8)
    proposers = job.full(count, -1, np.int32)

    program.seed(sources.size, sources, sources.size, frontier, visited, search.distances)
    for _ in search.levels():
        program.propose(count, arcs.offsets, arcs.targets, count, frontier, visited, proposers)
        program.commit(count, count, frontier, visited, proposers, **search.arguments)
    return search.result()


VARIANT = Variant(
    algorithm="bfs",
    name="frontier-mask",
    summary="Harish and Narayanan's masks, one work-item per vertex.",
    run=_run,
)
