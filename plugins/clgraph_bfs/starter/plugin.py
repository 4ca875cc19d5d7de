from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Variant, hookimpl
from clgraph_bfs import BfsOptions, BfsResult


def run(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    arcs, n, level = DeviceCsr.outgoing(job, graph), graph.num_vertices, 0
    expand = job.build(Path(__file__).with_name("kernel.cl"), **arcs.defines).expand
    hops = job.copy_of(np.isin(np.arange(n), options.sources).astype(np.int32) - 1)
    tree, depth = job.full(n, -1, np.int32), job.full(1, 0, np.int32)
    while level < options.last_level and job.read(depth) == [level]:
        expand(n, arcs.offsets, arcs.targets, n, level, options.target_position, hops, tree, depth)
        level += 1
    return BfsResult(graph, options, job.take(hops), job.take(tree) if options.parents else None)


@hookimpl
def clgraph_variants() -> list[Variant]:
    return [Variant(algorithm="bfs", name="my-name", summary="A launch per level.", run=run)]
