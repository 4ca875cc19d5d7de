"""`boruvka`: a spanning forest in rounds, in each of which the number of trees at least halves.

Each round numbers the trees anew, and keeps only the edges that still lie between two. Weights are
compared by their bits, so float64 ones need no float64 on the device. See Nešetřil, Milková and
Nešetřilová, "Otakar Borůvka on minimum spanning tree problem" (Discrete Mathematics, 2001).
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceGraph, Job, Operators, Variant
from clgraph_analytics.spanning_forest.problem import ForestOptions, ForestResult, total_of

_EDGE = np.dtype([("one", np.uint32), ("other", np.uint32), ("id", np.uint32), ("key", np.int32)])


def _run(job: Job, graph: Graph, options: ForestOptions) -> ForestResult:
    stored, trees = graph.outgoing.weights, graph.num_vertices
    listed = DeviceGraph.of(job, graph, None if stored is None else stored.dtype).edges(job)
    ops, bits = Operators(job, listed), listed.arcs.weights
    width, sign = bits.dtype.itemsize if bits else 0, -1 if options.maximum else 1
    program = job.build(
        Path(__file__).with_suffix(".cl"), WIDTH=width, SIGN=sign, **listed.arcs.defines
    )

    edges, chosen = job.empty(graph.num_edges, _EDGE), job.full(graph.num_edges, 0, np.uint8)
    ops.for_each_edge(program.list_edge, listed.arcs, bits, edges)
    while edges.size:
        lightest, parents = job.full(trees, -1, np.int32), job.empty(trees, np.int32)
        is_root, is_between = job.empty(trees, np.uint8), job.empty(edges.size, np.uint8)
        each_edge, each_tree = range(edges.size), range(trees)
        ops.for_each(program.offer, edges.size, edges, bits, lightest, among=each_edge)
        ops.for_each(program.take, edges, lightest, parents, is_root, chosen, among=each_tree)
        roots_before, names = ops.scan(is_root), lightest
        ops.for_each(program.rename, parents, roots_before, names, among=each_tree)
        ops.for_each(program.follow, names, edges, is_between, among=each_edge)
        edges, trees = ops.compact(edges, is_between), job.last(roots_before)

    forest = listed.filtered(job, chosen)
    ends = job.take(forest.ends(job)).reshape(-1, 2)
    weights = None if forest.arcs.weights is None else job.take(forest.arcs.weights)
    return ForestResult(graph, options, ends, total_of(weights, len(ends)))


BORUVKA = Variant(
    algorithm="spanning-forest",
    name="boruvka",
    summary="Each tree takes its lightest edge, in rounds.",
    run=_run,
    harmless_races=("stale-ancestor", "first-guess", "same-value"),
)
