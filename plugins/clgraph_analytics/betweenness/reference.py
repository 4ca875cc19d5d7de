"""Betweenness on the host. It keeps the logarithms of the path counts, which cannot overflow."""

from dataclasses import replace

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array, Progress, fingerprint
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.betweenness.problem import (
    BetweennessOptions,
    BetweennessResult,
    scaled,
    tie_steps,
    with_positive_lengths,
)

_CELLS_PER_BATCH = 2**22
_RELATIVE, _LEAST = 1e-4, 1e-280


def reference(given: Graph, options: BetweennessOptions) -> BetweennessResult:
    from scipy.sparse.csgraph import dijkstra

    graph = with_positive_lengths(given, options)
    matrix, starts, count = graph.to_scipy(), options.starts(graph), graph.num_vertices
    tails, heads = arc_sources(graph), matrix.indices
    matrix.data[(tails == heads) | (not options.weighted)] = 1
    scores, arc_scores = np.zeros(count), np.zeros(len(heads) * options.edges)
    steps = tie_steps(graph, options)
    size = _CELLS_PER_BATCH // (count + len(heads) + 1) + 1
    with Progress("betweenness on the host", len(starts)) as progress:
        for first in range(0, len(starts), size):
            batch = starts[first : first + size]
            distances = dijkstra(matrix, indices=batch)
            rows, arcs = np.nonzero(_tight(distances, tails, heads, matrix.data, steps))
            # The searches of a batch are one graph here, with a copy of each vertex per source.
            roots = np.arange(len(batch)) * count + batch
            ends = rows * count + tails[arcs], rows * count + heads[arcs]
            flows = _flows(*ends, roots, distances.size)
            if options.edges:
                arc_scores += np.bincount(arcs, flows, len(heads))
            scores += np.bincount(tails[arcs], flows * (tails[arcs] != batch[rows]), count)
            progress.advance(len(batch))
    return scaled(given, options, scores, _by_edge(graph, arc_scores) if options.edges else None)


def _by_edge(graph: Graph, arc_scores: Array) -> Array:
    """Add up the two arcs of each undirected edge."""
    if graph.directed:
        return arc_scores
    targets = graph.outgoing.targets
    reverse = np.argsort(targets, kind="stable")
    both: Array = (arc_scores + arc_scores[reverse])[arc_sources(graph) <= targets]
    return both


def _tight(distances: Array, tails: Array, heads: Array, lengths: Array, steps: int) -> Array:
    """For each row of distances, mark the arcs that end a shortest path, to within `steps` units in
    the last place. The arcs are taken a part at a time, to save memory."""
    tight = np.empty((len(distances), len(heads)), bool)
    for first in range(0, len(heads), _CELLS_PER_BATCH):
        part = slice(first, first + _CELLS_PER_BATCH)
        before, after = distances[:, tails[part]], distances[:, heads[part]]
        excess = (before + lengths[part]).view(np.int64) - after.view(np.int64)
        tight[:, part] = (before < after) & (excess <= steps)
    return tight


def _flows(tails: Array, heads: Array, roots: Array, count: int) -> Array:
    """For each arc of an acyclic graph, sum over all vertices the share of their paths from a root
    that take it. The arcs are in order of their tails."""
    offsets = tails.searchsorted(np.arange(count + 1))
    waiting, log_paths = np.bincount(heads, minlength=count), np.full(count, -np.inf)
    log_paths[roots], ready, levels = 0, roots, []
    while len(ready):
        sizes = offsets[ready + 1] - offsets[ready]
        arcs = (offsets[ready + 1] - sizes.cumsum()).repeat(sizes) + np.arange(sizes.sum())
        np.logaddexp.at(log_paths, heads[arcs], log_paths[tails[arcs]])
        np.subtract.at(waiting, heads[arcs], 1)
        ready = np.unique(heads[arcs][waiting[heads[arcs]] == 0])
        levels.append(arcs)

    flows, beyond = np.exp(log_paths[tails] - log_paths[heads]), np.ones(count)
    for arcs in reversed(levels):
        flows[arcs] *= beyond[heads[arcs]]
        np.add.at(beyond, tails[arcs], flows[arcs])
    return np.asarray(flows)


def verify(graph: Graph, options: BetweennessOptions, result: BetweennessResult) -> None:
    """Every score must be within 1e-4 of its own size, however small that is."""
    # A comparison verifies every repeat, since their last bits differ. So the last answer is kept.
    kept: dict[str, tuple[Array, Array | None]] = graph.derived("betweenness.expected", dict)
    key = fingerprint(options.starts(graph), repr(replace(options, sources=None)))
    if key not in kept:
        answer = reference(graph, options)
        kept.clear()
        kept[key] = answer.scores, answer.edge_scores
    expected, label = BetweennessResult(graph, options, *kept[key]), graph.label
    for name, right, found in (
        ("vertex", expected.scores, result.scores),
        ("edge", expected.edge_scores, result.edge_scores),
    ):
        if right is None:
            continue
        if found is None or found.shape != right.shape:
            raise VerificationError(f"there should be {len(right):,} {name} scores")
        for place in np.flatnonzero(~np.isclose(found, right, _RELATIVE, _LEAST))[:1]:
            ends = [place] if name == "vertex" else expected.edges[place]
            which = " to ".join(repr(label(end)) for end in ends)
            raise VerificationError(
                f"the {name} {which} scores {found[place]:.9g}, and should score {right[place]:.9g}"
            )
