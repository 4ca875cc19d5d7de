"""The host reference, and a verifier that needs no second search.

The verifier checks the properties of the Graph500 benchmark's validation step. Together they admit
one set of distances, and every valid tree of parents:
1. Exactly the sources are at distance 0.
2. No edge from a reached vertex skips a level or leads to an unreached one.
3. Every other reached vertex has an edge from the level before: from its parent, if there is one.
"""

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array
from clgraph_bfs.problem import BfsOptions, BfsResult


def reference(graph: Graph, options: BfsOptions) -> BfsResult:
    from scipy.sparse import csgraph, csr_array

    count, csr = graph.num_vertices, graph.outgoing
    distances, parents = np.full((2, count), -1, np.int32)
    if count:
        arcs = (np.ones(len(csr.targets)), csr.targets.copy(), csr.offsets.copy())
        hops, before, _ = csgraph.dijkstra(
            csr_array(arcs, shape=(count, count)),
            indices=options.sources,
            min_only=True,
            return_predecessors=True,
            limit=options.last_level,
        )
        reached = np.isfinite(hops)
        if options.target is not None:
            reached &= hops <= hops[options.target]
        distances[reached], parents[reached] = hops[reached], np.maximum(before[reached], -1)
    return BfsResult(graph, options, distances, parents if options.parents else None)


def verify(graph: Graph, options: BfsOptions, result: BfsResult) -> None:
    distances, parents = result.distances, result.parents
    for name, array in [("distances", distances)] + [("parents", parents)] * options.parents:
        if array is None or array.shape != (graph.num_vertices,) or array.dtype != np.int32:
            raise VerificationError(f"{name} is not one int32 for each vertex")

    def refuse(wrong: Array, fault: str, vertices: Array | None = None) -> None:
        if wrong.any():
            vertex = int(wrong.argmax() if vertices is None else vertices[wrong.argmax()])
            where = f"vertex {graph.label(vertex)!r}, at distance {distances[vertex]},"
            raise VerificationError(f"{where} {fault}")

    is_source = np.zeros(graph.num_vertices, bool)
    is_source[options.sources] = True
    refuse(is_source & (distances != 0), "is a source")
    refuse(~is_source & (distances == 0), "is not a source")
    refuse(distances < -1, "is neither reached nor unreached")
    last_level = options.last_level
    if options.target is not None and distances[options.target] >= 0:
        last_level = min(last_level, int(distances[options.target]))
    refuse(distances > last_level, f"lies past level {last_level}, where the search ends")
    if parents is not None:
        refuse((distances <= 0) & (parents != -1), "has a parent")

    supported = distances <= 0
    for sources, arcs in graph.outgoing.blocks():
        targets = graph.outgoing.targets[arcs]
        near, far = distances[sources], distances[targets]
        expanded = (near >= 0) & (near < last_level)
        refuse(expanded & ((far < 0) | (far > near + 1)), "has a shorter way in", targets)
        tree_arc = expanded & (far == near + 1)
        if parents is not None:
            tree_arc &= parents[targets] == sources
        supported[targets[tree_arc]] = True
    origin = "the level before" if parents is None else "a parent in the level before"
    refuse(~supported, f"has no edge from {origin}")
