"""BFS and PageRank's sums written with the operators alone, as a plugin's author would."""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Operators, ceil_div
from clgraph_bfs import BfsOptions, BfsResult
from clgraph_pagerank import PagerankOptions, PagerankResult, Setting, iterate
from clgraph_pagerank.iteration import Gather

_KERNELS = Path(__file__).with_suffix(".cl")


def search(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    """Push until a frontier has many edges, and then pull while it has many vertices."""
    arcs, ops, count = DeviceCsr.outgoing(job, graph), Operators(job, graph), graph.num_vertices
    program = job.build(_KERNELS, **arcs.defines)
    state = (job.full(ceil_div(count, 32), 0, np.uint32), job.full(count, -1, np.int32))
    program.seed(1, *state, options.sources.item(0))
    frontier, turning_point = (
        ops.frontier(options.sources),
        arcs.targets.size // job.tuning["alpha"],
    )
    while frontier := ops.advance_until_empty(
        program.discover, arcs, frontier, *state, distinct=True, max_edges=turning_point
    ).frontier:
        incoming, pulling = DeviceCsr.incoming(job, graph), True
        while pulling:
            waiting = ops.filter(program.is_unvisited, state[0])
            frontier = ops.advance(
                program.discover,
                incoming,
                frontier,
                *state,
                distinct=True,
                pull=True,
                among=waiting,
                stop_at_first=True,
            )
            pulling = len(frontier) > count // job.tuning["beta"]
    return BfsResult(graph, options, job.take(state[1]), None)


def rank(job: Job, graph: Graph, options: PagerankOptions) -> PagerankResult:
    def gatherer(setting: Setting) -> Gather:
        ops, program = Operators(job, graph), job.build(_KERNELS, **setting.arcs.defines)
        return lambda offers, sums: ops.reduce_neighbours(program.offer, setting.arcs, sums, offers)

    return iterate(job, graph, options, gatherer)
