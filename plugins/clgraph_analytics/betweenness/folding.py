"""Folding away the trees that hang from an undirected graph.

A path into or out of such a tree has no choice, so its share has a closed form. The searches then
run on the core that is left, where each vertex stands for its whole tree. See Baglioni, Geraci,
Pellegrini and Lastres, "Fast exact computation of betweenness centrality in social networks"
(ASONAM 2012).
"""

import copy
from dataclasses import dataclass

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceGraph, Job
from clgraph_analytics.arcs import arc_sources

# A round of peeling costs about as much as this many vertex visits of a search.
_ROUND_COST = 2**14


@dataclass(frozen=True)
class Folded:
    core: Graph
    kept: Array
    """For each vertex, whether it is in the core."""
    kept_arcs: Array
    """For each arc, whether it is in the core. The core's arcs are in the same order."""
    parents: Array
    """For each folded vertex, the neighbour that it was folded into."""
    rounds: list[Array]
    """The folded vertices, with children before their parents."""

    def totals(self, values: Array) -> Array:
        """Return the sum of the values over each vertex's tree, including the vertex itself."""
        totals = values.astype(np.float64)
        for leaves in self.rounds:
            np.add.at(totals, self.parents[leaves], totals[leaves])
        return totals


def folded(job: Job, graph: Graph) -> Folded:
    return graph.derived("betweenness.folded", lambda: _fold(job, graph))


def _fold(job: Job, graph: Graph) -> Folded:
    csr, count, tails = graph.outgoing, graph.num_vertices, arc_sources(graph)
    proper = tails != csr.targets
    degrees = np.bincount(tails[proper], minlength=count)
    # The sum of a vertex's remaining neighbours is the neighbour itself, once only one remains.
    sums = np.r_[0, np.cumsum(csr.targets * proper, dtype=np.int64)]
    parents, kept = np.diff(sums[csr.offsets]), np.ones(count, bool)
    rounds: list[Array] = []
    leaves = np.flatnonzero(degrees == 1)
    while len(leaves) and len(leaves) * count >= _ROUND_COST * (len(rounds) > 8):
        # Of two leaves that are joined, the earlier one stays.
        leaves = leaves[(degrees[parents[leaves]] > 1) | (parents[leaves] < leaves)]
        above = parents[leaves]
        kept[leaves] = False
        np.subtract.at(degrees, above, 1)
        np.subtract.at(parents, above, leaves)
        rounds.append(leaves)
        leaves = np.unique(above[degrees[above] == 1])

    kept_arcs = kept[tails] & kept[csr.targets]
    if kept.all():
        return Folded(copy.copy(graph), kept, kept_arcs, parents, rounds)
    whole = DeviceGraph.of(job, graph, None if csr.weights is None else csr.weights.dtype)
    core = whole.subgraph(job, job.upload(kept))[0].to_graph(job)
    return Folded(core, kept, kept_arcs, parents, rounds)


def tree_sums(
    graph: Graph, fold: Folded, is_source: Array, components: Array
) -> tuple[Array, Array]:
    """Count the ordered pairs whose path passes a vertex on its way into or out of that vertex's
    own tree. Also count, for each folded vertex, those that take the edge to its parent."""
    count, children = graph.num_vertices, np.flatnonzero(~fold.kept)
    sources, sizes = fold.totals(is_source), fold.totals(np.ones(count))
    other_sources = np.bincount(components, is_source, count)[components] - sources
    other_vertices = np.bincount(components, minlength=count)[components] - sizes
    leaving = (sources * (other_vertices - 1))[children]
    scores = other_sources * (sizes - 1) + np.bincount(fold.parents[children], leaving, count)
    return scores, sources * other_vertices + other_sources * sizes
