"""The centralities that come from degrees and from shortest paths."""

import math
from typing import Any

import numpy as np

import clgraph
from clgraph.plugin import Array, built_in_name, plan
from clgraph_networkx import rows
from clgraph_networkx.calls import NETWORKX_VERSION
from clgraph_networkx.converted import Converted


def degree_centrality(G: Converted) -> dict[Any, float]:
    return _degree_shares(G, "both")


def in_degree_centrality(G: Converted) -> dict[Any, float]:
    return _degree_shares(G, "in")


def out_degree_centrality(G: Converted) -> dict[Any, float]:
    return _degree_shares(G, "out")


def _degree_shares(G: Converted, direction: str) -> dict[Any, float]:
    if len(G) <= 1:
        return dict.fromkeys(G.nodes, 1)
    graph = G.graph(None, summed=True)  # Parallel edges become one, whose weight counts them.
    result = clgraph.run(
        built_in_name("degree"), graph, direction=direction, weighted=graph.weighted
    )
    return G.by_node(result.degrees * (1.0 / (len(G) - 1.0)))


def closeness_centrality(
    G: Converted, u: Any = None, distance: Any = None, wf_improved: bool = True, *, sp: None = None
) -> Any:
    rows.require_dijkstra(G, distance)
    if u is None:
        result = _closeness(G, distance, harmonic=False)
        unscaled = (len(G) - 1) / np.maximum(result.reached, 1)
        return G.by_node(result.scores if wf_improved else result.scores * unscaled)
    ((row,),) = rows.batches(G, distance, [G.position(u)], reverse=True)
    lengths = row[row < np.inf]
    others, total = len(lengths) - 1, float(lengths.sum(dtype=float))
    return others / total * (others / (len(G) - 1) if wf_improved else 1) if total > 0 else 0.0


def _closeness(G: Converted, distance: Any, harmonic: bool) -> Any:
    graph = G.graph(distance)
    return clgraph.run(
        built_in_name("closeness"), graph, harmonic=harmonic, weighted=graph.weighted
    )


def harmonic_centrality(
    G: Converted, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Any, Any]:
    rows.require_dijkstra(G, distance)
    if nbunch is None and sources is None:
        scores = _closeness(G, distance, harmonic=True).scores.tolist()
        return {node: score or 0 for node, score in zip(G.nodes, scores, strict=True)}
    targets, starts = (
        sorted({G.index[node] for node in G.bunch(own)}) for own in (nbunch, sources)
    )
    backwards = len(targets) < len(starts)  # Search from the fewer.
    roots, others = (targets, starts) if backwards else (starts, targets)
    sums, done = np.zeros(len(targets)), 0
    for block in rows.batches(G, distance, roots, reverse=backwards):
        own = block if len(others) == len(G) else block[:, others]
        inverses = np.divide(1, own, np.zeros(own.shape), where=own > 0, dtype=np.float64)
        if backwards:
            sums[done : done + len(own)] = inverses.sum(axis=1)
        else:
            sums += inverses.sum(axis=0)
        done += len(own)
    return {
        G.nodes[target]: value or 0 for target, value in zip(targets, sums.tolist(), strict=True)
    }


def betweenness_centrality(
    G: Converted,
    k: Any = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Any, float]:
    result = _betweenness(G, None if k == len(G) else k, weight, seed, edges=False)
    sums, starts = result.scores * (1 if G.directed else 2), result.options.starts(result.graph)
    done = 0
    for block in rows.batches(G, None, starts) if endpoints else ():
        others = (block > 0) & (block < np.inf)
        sums += others.sum(axis=0)
        sums[starts[done : done + len(block)]] += others.sum(axis=1)
        done += len(block)
    searches = np.full(len(G), float(len(starts)))
    if not endpoints:  # A vertex's own search gives it nothing.
        searches[starts] -= 1
    return G.by_node(_rescaled(G, sums, len(G) - (not endpoints), searches, normalized))


def edge_betweenness_centrality(
    G: Converted, k: Any = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Any, float]:
    result, count = _betweenness(G, k, weight, seed, edges=True), len(G)
    places = (result.edges @ [count, 1]).searchsorted(G.sources * count + G.targets)
    sums = result.edge_scores[places] * (1 if G.directed else 2)
    names = [G.named(G.sources), G.named(G.targets)]
    if G.keys is not None:  # The lightest of the parallel edges share the score.
        weights = G.weights(weight).values
        weights = np.ones(len(places)) if weights is None else weights
        least = np.full(len(places), np.inf)
        np.minimum.at(least, places, weights)
        lightest = weights == least[places]
        sums, names = sums * lightest / np.bincount(places, lightest)[places], [*names, G.keys]
    scores = _rescaled(G, sums, count, np.array(float(k or count)), normalized)
    return dict(zip(zip(*names, strict=True), scores.tolist(), strict=True))


def _betweenness(G: Converted, k: Any, weight: Any, seed: Any, edges: bool) -> Any:
    """It declines before it draws from `seed`, so that NetworkX would still get its own sample."""
    graph = G.graph(weight)
    how: dict[str, Any] = {"weighted": True, "ties": "exact", "edges": edges}
    if G.weights(weight).narrow:
        raise NotImplementedError("which paths tie depends on NetworkX's float32 sums")
    if (values := G.weights(weight).values) is not None and values.min() <= 0:
        raise NotImplementedError("with a weight of zero or less, the outcome is NetworkX's own")
    if k is not None and (k < 1 or NETWORKX_VERSION < (3, 6)):
        raise NotImplementedError("this NetworkX scales such a sample in its own way")
    try:
        plan(built_in_name("betweenness"), graph, how | {"device": "host"})
    except clgraph.InputError as error:
        raise NotImplementedError(str(error)) from None
    sources = None if k is None else [G.index[node] for node in seed.sample(G.nodes, k)]
    return clgraph.run(built_in_name("betweenness"), graph, sources=sources, **how)


def _rescaled(G: Converted, sums: Array, ends: int, searches: Array, normalized: bool) -> Array:
    """Scale sums over ordered pairs. Each had `searches` of its `ends` possible sources."""
    if ends < 2:
        return sums
    whole = 1 / (ends - 1) if normalized else ends / (1 if G.directed else 2)
    return np.asarray(sums * (whole / np.where(searches > 0, searches, math.nan)))
