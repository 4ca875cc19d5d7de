"""Negative cycles, and the potentials that remove negative weights where there is none."""

from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array
from clgraph_shortest_paths.weights import FLOAT32, Weights

_NAMED = 8
# Weights such as 0.3, -0.1 and -0.2 must not make a cycle out of their rounding to float64.
_NOISE = 2.0**-50


class NegativeCycleError(InputError):
    """Raised when a cycle of negative weight means that no shortest path exists.

    `cycle` has the labels along one such cycle.
    """

    def __init__(self, cycle: list[Any]) -> None:
        super().__init__(cycle)
        self.cycle = cycle

    def __str__(self) -> str:
        shown = [repr(label) for label in self.cycle[:_NAMED]]
        route = " -> ".join([*shown, *["..."] * (len(self.cycle) > _NAMED), shown[0]])
        return f"vertex {shown[0]} is on a negative cycle, so distances have no minimum: {route}"


def potentials(graph: Graph) -> Array:
    """Heights h with w(u, v) + h[u] - h[v] >= 0, up to rounding: Johnson's reweighting.

    Bellman-Ford from a source joined to every vertex, expanding only the vertices that changed.
    Any cycle among its parents is negative, and one appears if the graph has a negative cycle.
    """
    return graph.derived("shortest-paths.potentials", lambda: _bellman_ford(graph, None))


def refuse_hidden_cycle(graph: Graph, weights: Weights, dtype: np.dtype[Any]) -> None:
    """Look for a negative cycle that a dense method would miss, because float32 rounds it off the
    diagonal."""
    exact = weights.largest * graph.num_vertices < weights.exact_below(FLOAT32)
    if weights.negative and dtype == FLOAT32 and not exact:
        potentials(graph)


def potentials_from(graph: Graph, sources: Array) -> Array:
    """Heights that hold for what `sources` reach. A negative cycle elsewhere does no harm."""
    try:
        return potentials(graph)
    except NegativeCycleError:
        from scipy.sparse.csgraph import dijkstra

        edges = graph.to_scipy()
        edges.data = np.where(edges.data < np.inf, 1, np.inf)
        hops = dijkstra(edges, indices=sources, min_only=True)
    return _bellman_ford(graph, np.flatnonzero(hops < np.inf))


def _bellman_ford(graph: Graph, among: Array | None) -> Array:
    heights = _relax(graph, among)
    weights = Weights.of(graph)
    if weights.negative and not weights.whole:
        _refuse_small_cycle(graph, heights, among)
    return heights


def _refuse_small_cycle(graph: Graph, heights: Array, among: Array | None) -> None:
    """Large heights hide a cycle of small weights in their rounding. Its edges are then all nearly
    tight, so the cycles among such edges are searched again by themselves."""
    from scipy.sparse import csgraph, csr_array

    edges, count = graph.to_scipy().tocoo(), graph.num_vertices
    scale = _NOISE * count * -(heights[edges.row] + heights[edges.col])
    tight = edges.data + heights[edges.row] - heights[edges.col] <= scale
    if among is not None:
        tight &= np.isin(edges.row, among)
    tails, heads, weights = edges.row[tight], edges.col[tight], edges.data[tight]
    links = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    parts = csgraph.connected_components(links, connection="strong")[1]
    cyclic = parts[tails] == parts[heads]
    if (weights[cyclic] < 0).any():
        labels = graph.vertices
        _relax(
            Graph.from_edges(labels[tails[cyclic]], labels[heads[cyclic]], weights[cyclic]), None
        )


def _relax(graph: Graph, among: Array | None) -> Array:
    csr, count, weights = graph.outgoing, graph.num_vertices, Weights.of(graph)
    heights, parents = np.zeros(count), np.full(count, -1)
    noise = 0 if weights.whole else _NOISE
    changed, rounds = np.arange(count * weights.negative) if among is None else among, 0
    while len(changed):
        assert csr.weights is not None
        before, rounds = heights.copy(), rounds + 1
        degrees = csr.offsets[changed + 1] - csr.offsets[changed]
        for tails in np.array_split(changed, int(degrees.sum()) // 2**20 + 1):
            sizes = csr.offsets[tails + 1] - csr.offsets[tails]
            arcs = np.repeat(csr.offsets[tails] - sizes.cumsum() + sizes, sizes) + np.arange(
                sizes.sum()
            )
            tails, heads = np.repeat(tails, sizes), csr.targets[arcs]
            offers = heights[tails] + csr.weights[arcs]
            better = offers < heights[heads] + noise * heights[tails] + noise * heights[heads]
            tails, heads, offers = tails[better], heads[better], offers[better]
            np.minimum.at(heights, heads, offers)
            won = offers == heights[heads]
            parents[heads[won]] = tails[won]
        changed = np.flatnonzero(heights != before)
        if rounds & (rounds - 1) == 0 or rounds > count:
            _refuse_cycle(graph, parents)
    return heights


def _refuse_cycle(graph: Graph, parents: Array) -> None:
    ancestors = np.append(parents, -1)  # Index -1 stands for the joined source, and stays there.
    for _ in range(len(parents).bit_length()):
        ancestors = ancestors[ancestors]
    start = int(ancestors.max())
    if start < 0:
        return
    cycle = [start]
    while parents[cycle[-1]] != start:
        cycle.append(int(parents[cycle[-1]]))
    cycle.reverse()
    first = cycle.index(min(cycle))
    raise NegativeCycleError([graph.label(vertex) for vertex in cycle[first:] + cycle[:first]])
