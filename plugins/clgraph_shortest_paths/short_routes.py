"""Proof that routes have few edges, which bounds what float32 can lose on fractional weights.

A float32 sum of k positive weights, added in any order, is within k * 2^-24 of the true sum,
relative. If every simple path of more than k edges is longer than the distances found, then neither
a shortest path nor the path behind a computed distance has more, and that bound holds for all.
"""

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, spans

# The bound is itself compared with rounded distances.
MARGIN = 1 + 2**-15
# The proof reaches a little further than asked, so that the next batch of rows may need none.
_HEADROOM = 1.2


def have_few_edges(graph: Graph, farthest: float, most: int, budget: float) -> bool:
    """Whether no simple path of more than `most` edges is as short as `farthest`. False also if it
    would take more than `budget` edge visits to tell."""
    known: dict[str, float] = graph.derived(("shortest-paths.short routes", most), dict)
    wanted = farthest * MARGIN
    if wanted < known.get("proved", 0):
        return True
    if wanted >= known.get("failed", np.inf) and budget <= known["budget"]:
        return False
    bound = _least_length(graph, wanted, most + 1, budget)
    known |= {"proved": bound} if wanted < bound else {"failed": wanted, "budget": budget}
    return wanted < bound


def _least_length(graph: Graph, wanted: float, edges: int, budget: float) -> float:
    """A lower bound on the length of a simple path of that many edges. It stops above `wanted`.

    Round j finds the lightest walk of j edges that never turns straight back, as no simple path
    does. A longer path is made of such stretches.
    """
    cap = wanted * _HEADROOM + np.finfo(np.float64).tiny
    light = _light_edges(graph, cap, budget)
    if light is None:
        return 0.0
    tails, heads, weights = light
    lengths, lightest, count = weights, [0.0], graph.num_vertices
    for rounds in range(1, edges + 1):
        lightest.append(float(lengths.min(initial=cap)))
        bound = min(edges // rounds * lightest[-1] + lightest[edges % rounds], cap)
        budget -= len(tails) + count / 8
        if bound > wanted or budget < 0:
            break
        # From each vertex: the best walk, the vertex it goes to first, and the best other walk.
        best, other, first = np.full(count, np.inf), np.full(count, np.inf), np.full(count, -1)
        np.minimum.at(best, tails, lengths)
        winners = lengths == best[tails]
        first[tails[winners]] = heads[winners]
        np.minimum.at(other, tails, np.where(first[tails] == heads, np.inf, lengths))
        lengths = weights + np.where(first[heads] == tails, other[heads], best[heads])
        alive = np.flatnonzero(lengths <= cap)
        tails, heads, weights, lengths = (a[alive] for a in (tails, heads, weights, lengths))
    return bound


def _light_edges(graph: Graph, cap: float, most: float) -> tuple[Array, Array, Array] | None:
    """Return the edges that weigh at most `cap` and are not loops, unless there are more than
    `most`."""
    count, parts, found = graph.num_vertices, [], 0
    values = graph.outgoing.weights if graph.dense is None else graph.dense.reshape(-1)
    assert values is not None
    limit = np.nextafter(values.dtype.type(min(cap, 3e38)), values.dtype.type(np.inf))
    for span in spans(len(values), 2**18):
        parts.append(np.flatnonzero(values[span] <= limit) + span.start)
        if (found := found + len(parts[-1])) > most + count:
            return None
    arcs = np.concatenate([np.empty(0, np.int64), *parts])
    if graph.dense is None:
        tails = graph.outgoing.offsets.searchsorted(arcs, "right") - 1
        heads = graph.outgoing.targets[arcs].astype(np.int64)
    else:
        tails, heads = np.divmod(arcs, count)
    crossing = tails != heads
    return tails[crossing], heads[crossing], values[arcs[crossing]].astype(np.float64)
