"""`brandes`: betweenness by one search per source, and one pass back over it.

The search counts the shortest paths to each vertex. The pass back shares each path out among the
vertices on it. See Brandes, "A faster algorithm for betweenness centrality" (Journal of
Mathematical Sociology, 2001).
"""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, DeviceGraph, Job, Variant
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.betweenness.cpu import search_on_cpu
from clgraph_analytics.betweenness.folding import folded, tree_sums
from clgraph_analytics.betweenness.gpu import search_on_gpu
from clgraph_analytics.betweenness.problem import (
    BetweennessOptions,
    BetweennessResult,
    lengths_of,
    scaled,
    tie_steps,
    with_positive_lengths,
)
from clgraph_analytics.betweenness.searches import Searches, Sums
from clgraph_analytics.components.afforest import weak_components

# Folding takes about as long as a few dozen searches.
_FEWEST_SOURCES_TO_FOLD = 128


def _run(job: Job, given: Graph, options: BetweennessOptions) -> BetweennessResult:
    graph = with_positive_lengths(given, options)
    starts, count = options.starts(graph), graph.num_vertices
    is_source = np.zeros(count, np.uint32)
    is_source[starts] = 1

    def search(own: Graph, as_source: Array, as_target: Array) -> Sums:
        if own.num_edges == 0:
            return Sums(np.zeros(own.num_vertices), np.zeros(0))
        as_source, as_target = (np.asarray(counts, np.uint32) for counts in (as_source, as_target))
        steps = tie_steps(graph, options)
        searches = Searches(own, as_source, as_target, options.weighted, steps, options.edges)
        return (search_on_cpu if job.shape == "cpu" else search_on_gpu)(job, searches)

    if len(starts) < _FEWEST_SOURCES_TO_FOLD or not _can_fold(graph, options):
        scores, arc_scores = search(graph, is_source, np.ones(count, np.uint32))
    else:
        fold = folded(job, graph)
        scores, to_parents = tree_sums(graph, fold, is_source, weak_components(job, graph))
        core = search(
            fold.core, *(fold.totals(own)[fold.kept] for own in (is_source, np.ones(count)))
        )
        scores[fold.kept] += core.vertices
        if options.edges:
            tails = arc_sources(graph)
            upward = ~fold.kept[tails] & (fold.parents[tails] == graph.outgoing.targets)
            arc_scores = to_parents[tails] * upward
            arc_scores[fold.kept_arcs] = core.arcs
    return scaled(
        given, options, scores, _by_edge(job, graph, arc_scores) if options.edges else None
    )


def _by_edge(job: Job, graph: Graph, arc_scores: Array) -> Array:
    """Add up the two arcs of each undirected edge."""
    if graph.directed:
        return arc_scores
    edge_ids = DeviceGraph.of(job, graph, edge_ids=True).edge_ids
    assert edge_ids is not None
    return np.bincount(job.download(edge_ids), arc_scores, graph.num_edges).astype(np.float64)


def _can_fold(graph: Graph, options: BetweennessOptions) -> bool:
    """Folding changes where a path's length is summed from, which must not change what ties."""
    if graph.directed or not options.weighted:
        return not graph.directed
    lengths = lengths_of(graph)
    return lengths.whole or (
        options.ties == "near" and lengths.least > 1e-11 * lengths.longest_path
    )


BRANDES = Variant(
    algorithm="betweenness",
    name="brandes",
    summary="Brandes' method, with trees folded away and with searches that share their scans.",
    run=_run,
    harmless_races=("test-before-claim", "stale-ancestor"),
)
