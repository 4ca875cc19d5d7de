"""BFS and SSSP written with the operators alone, as a plugin's author would."""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Operators
from clgraph_bfs import BfsOptions, BfsResult
from clgraph_shortest_paths import SsspOptions, SsspResult

_KERNELS = Path(__file__).with_suffix(".cl")
# About the mean weight of `bench.graphs.with_weights`, over a typical degree.
_WIDTH = 16


def by_traverse(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    arcs, ops = DeviceCsr.outgoing(job, graph), Operators(job, graph)
    program, hops = job.build(_KERNELS, **arcs.defines), job.empty(graph.num_vertices, np.int32)
    ops.traverse(program.reach, arcs, ops.frontier(options.sources), hops, distinct=True)
    return BfsResult(graph, options, job.take(hops), None)


def by_relax(job: Job, graph: Graph, options: SsspOptions) -> SsspResult:
    arcs, ops = DeviceCsr.outgoing(job, graph, np.float32), Operators(job, graph)
    program, found = job.build(_KERNELS, **arcs.defines), job.empty(graph.num_vertices, np.float32)
    ops.relax(program.extend, arcs, options.sources, found, arcs.weights)
    return SsspResult(graph, options, job.take(found), None)


def by_advance(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    arcs, ops = DeviceCsr.outgoing(job, graph), Operators(job, graph)
    program, first = job.build(_KERNELS, **arcs.defines), np.full(graph.num_vertices, -1, np.int32)
    first[options.sources] = 0
    hops, frontier = job.copy_of(first), ops.frontier(options.sources)
    ops.advance_until_empty(program.claim, arcs, frontier, hops, distinct=True)
    return BfsResult(graph, options, job.take(hops), None)


def by_advance_in_order(job: Job, graph: Graph, options: SsspOptions) -> SsspResult:
    arcs, ops = DeviceCsr.outgoing(job, graph, np.float32), Operators(job, graph)
    program, first = job.build(_KERNELS, **arcs.defines), np.full(graph.num_vertices, np.inf, "f4")
    first[options.sources] = 0
    found, frontier = job.copy_of(first), ops.frontier(options.sources)
    ops.advance_in_order(program.lower, arcs, frontier, found, arcs.weights, width=_WIDTH)
    return SsspResult(graph, options, job.take(found), None)
