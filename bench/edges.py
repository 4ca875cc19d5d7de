"""Spanning forests and similarity beside their peers: `python -m bench.edges`.

Our first call works on a copy of the graph that has no layouts yet. The peers' own forms of the
graph are built outside the timer.
"""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import numpy as np

import clgraph
from bench import peers
from bench.analytics import ours, undirected
from bench.graphs import SMALL, load, real_kinds
from bench.report import Devices, Targets, installed, run_parts
from clgraph import Graph
from clgraph.measure.harness import Contender, interleave
from clgraph.plugin import edge_ends

_TOP = 10
_ROWS_PER_PRODUCT = 512


def _real_graphs() -> Iterator[tuple[str, Graph]]:
    kinds = real_kinds()
    yield from ((kind, load(kind)) for kind in [*kinds, *(SMALL if kinds else ())])


def _forest_peer(graph: Graph, total: float) -> Contender:
    """SciPy gets each edge once, which is its fastest form."""
    from scipy.sparse import csr_array, triu
    from scipy.sparse.csgraph import minimum_spanning_tree

    arcs = graph.to_scipy() if graph.directed else csr_array(triu(graph.to_scipy()))

    def check(_: int, forest: Any) -> None:
        assert np.isclose(forest.sum(), total, 1e-12, 0)

    return Contender("SciPy", lambda _: minimum_spanning_tree(arcs), check)


def forest(devices: Devices, repeats: int, targets: Targets) -> None:
    """The weights are random float64 fractions."""
    ratios = []
    for name, given in _real_graphs():
        ends, rng = edge_ends(given), np.random.default_rng(1)
        weights = 1 - rng.random(len(ends))
        graph = Graph.from_edges(
            ends[:, 0], ends[:, 1], weights, given.directed, given.num_vertices
        )
        total = clgraph.spanning_forest(graph, device=devices[0]).total
        contenders = [*ours("spanning-forest", graph, devices), _forest_peer(graph, total)]
        records = interleave(contenders, range(repeats))
        targets.show(f"spanning forest, {name}", records, "first call")
        ratios.append(records["SciPy"].median / records["first call"].median)
    if ratios:
        targets.at_least("spanning forest: SciPy over ours, mean", geometric_mean(ratios), 4, True)


def _triangle_scores(graph: Graph) -> Contender:
    """NetworKit counts each edge's common neighbours, and stops short of the score."""
    import networkit

    other = peers.as_networkit(graph)
    other.indexEdges()
    total = clgraph.similarity(graph, metric="common-neighbours").scores.sum()

    def check(_: int, counted: Any) -> None:
        assert sum(counted.scores()) == total

    return Contender(
        "NetworKit", lambda _: networkit.sparsification.TriangleEdgeScore(other).run(), check
    )


def every_edge(devices: Devices, repeats: int, targets: Targets) -> None:
    """NetworKit takes only undirected graphs, so both get every graph in that form."""
    for name, graph in _real_graphs() if installed("networkit") else ():
        graph, work = undirected(graph), f"Jaccard of every edge, {name}"
        contenders = [*ours("similarity", graph, devices), _triangle_scores(graph)]
        records = interleave(contenders, range(repeats))
        targets.show(work, records, "first call")
        targets.speed_up(work, records, "first call", NetworKit=3)


def _products(matrix: Any) -> None:
    for start in range(0, matrix.shape[0], _ROWS_PER_PRODUCT):
        matrix[start : start + _ROWS_PER_PRODUCT] @ matrix


def best_matches(devices: Devices, repeats: int, targets: Targets) -> None:
    """SciPy does only the product, a block of rows at a time, and picks no matches from it."""
    if real_kinds():
        graph, work = undirected(load("social")), f"top {_TOP} by Jaccard, social"
        matrix = graph.to_scipy().astype(np.int32)
        peer = Contender("SciPy", lambda _: _products(matrix))
        records = interleave(
            [*ours("similarity", graph, devices, top_k=_TOP), peer], range(repeats)
        )
        targets.show(work, records, "first call")
        targets.speed_up(work, records, "first call", SciPy=5)


if __name__ == "__main__":
    run_parts("edges", forest, every_edge, best_matches)
