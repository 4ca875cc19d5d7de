"""The least work of the algorithms that take a graph as simple and undirected."""

from dataclasses import replace

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Demand
from clgraph_analytics.arcs import arc_sources


def of_peeling(graph: Graph, cores: Array) -> Demand:
    """It passes each arc once, and each fall of a degree takes an atomic."""
    degrees = _degrees(graph)[0]
    passed = Demand.of_passes(1, float(degrees.sum()), 4 * graph.num_vertices)
    return replace(passed, atomics=float((degrees - cores).sum()))


def of_triangles(graph: Graph, *_: object) -> Demand:
    """It looks up each pair of a vertex's neighbours of higher degree."""
    higher = _degrees(graph)[1]
    size = 4 * float(higher.sum())
    return Demand(size, size, gathers=float(higher @ (higher - 1) / 2))


def _degrees(graph: Graph) -> tuple[Array, Array]:
    """Count each vertex's distinct neighbours, and those that come later in order of degree."""
    csr, size = graph.outgoing, graph.num_vertices
    if graph.directed:
        csr = Graph.from_edges(arc_sources(graph), csr.targets, None, False, size).outgoing
    ranks = np.diff(csr.offsets).astype(np.int64) * size + np.arange(size)
    degrees, higher = np.zeros((2, size), np.int64)
    for sources, arcs in csr.blocks():
        first, own, other = sources[0], ranks[sources], ranks[csr.targets[arcs]]
        for total, wanted in ((degrees, other != own), (higher, other > own)):
            total[first : sources[-1] + 1] += np.bincount(sources - first, wanted).astype(int)
    return degrees, higher
