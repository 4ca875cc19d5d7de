"""Libraries that search, rank and find distances."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from bench.peers import Rival, Task, forms, installed
from clgraph import Graph
from clgraph.arrays import Array

_TOLERANCE, _DAMPING = 1e-6, 0.85


def bfs(task: Task) -> Iterator[Rival]:
    matrix = task.data.to_scipy()
    yield Rival("SciPy", lambda own: csgraph.breadth_first_order(matrix, own["source"]))
    if installed("igraph"):
        one = forms.as_igraph(task.data)
        yield Rival("igraph", lambda own: one.distances(own["source"]), few=3)
    if installed("networkit"):
        from networkit.distance import BFS

        other = forms.as_networkit(task.data)
        yield Rival(
            "NetworKit",
            lambda own: BFS(other, own["source"], False).run().getDistances(True),
            few=3,
        )
    if installed("graphblas"):
        third = forms.as_graphblas(task.data, True)
        yield Rival("GraphBLAS", lambda own: _graphblas_levels(third, own["source"]), np.asarray, 3)


def _graphblas_levels(matrix: Any, source: int) -> Any:
    """Masked products, pulling while the frontier is large; the matrix is symmetric."""
    import graphblas as gb

    levels, frontier = gb.Vector(np.int32, matrix.nrows), gb.Vector(bool, matrix.nrows)
    frontier[source], level, reach = True, 0, gb.semiring.any_pair[bool]
    while frontier.nvals:
        levels(frontier.S)[:] = level
        pull = frontier.nvals > matrix.nrows / 64
        step = matrix.mxv(frontier, reach) if pull else frontier.vxm(matrix, reach)
        frontier(~levels.S, replace=True) << step
        level += 1
    return levels.to_dense(fill_value=-1)


def pagerank(task: Task) -> Iterator[Rival]:
    graph, matrix = task.data, task.data.to_scipy().astype(np.float32)
    yield Rival("SciPy", lambda _: _power_iteration(graph, matrix.dot), np.asarray)
    if installed("igraph"):
        one = forms.as_igraph(graph)
        yield Rival("igraph", lambda _: one.pagerank(damping=_DAMPING), np.asarray, few=1)
    if installed("networkit"):
        from networkit import centrality

        other, sinks = forms.as_networkit(graph), centrality.SinkHandling.DistributeSinks

        def by_networkit(_: Any) -> Any:
            ranking = centrality.PageRank(other, _DAMPING, _TOLERANCE, distributeSinks=sinks)
            ranking.norm = centrality.Norm.L1_NORM
            scores = np.array(ranking.run().scores())
            return scores / scores.sum()  # On an undirected graph it drops the sinks' rank.

        yield Rival("NetworKit", by_networkit, np.asarray, few=1)
    if installed("graphblas"):
        import graphblas as gb

        third, ring = forms.as_graphblas(graph, np.float32(1)), gb.semiring.plus_second[np.float32]

        def multiply(offers: Array) -> Any:
            return third.mxv(gb.Vector.from_dense(offers), ring).new().to_dense(fill_value=0)

        yield Rival("GraphBLAS", lambda _: _power_iteration(graph, multiply), np.asarray, few=1)


def _power_iteration(graph: Graph, multiply: Callable[[Array], Array]) -> Array:
    """In float32, around a library's product with the symmetric matrix."""
    count, degrees = graph.num_vertices, np.diff(graph.outgoing.offsets)
    shares, sinks = (1 / np.maximum(degrees, 1)).astype(np.float32), np.flatnonzero(degrees == 0)
    scores: Array = np.full(count, 1 / count, np.float32)
    for _ in range(200):
        even = np.float32((1 - _DAMPING + _DAMPING * scores[sinks].sum()) / count)
        scores, before = _DAMPING * multiply(scores * shares) + even, scores
        if np.abs(scores - before).sum() < _TOLERANCE:
            break
    return scores


def sweeps(task: Task) -> Iterator[Rival]:
    """As many of SciPy's products as clgraph took steps, each with its norm and its change."""
    matrix = task.data.to_scipy()

    def run(_: Any) -> None:
        scores = np.ones(matrix.shape[0])
        for _ in range(task.result.iterations):
            scores, before = matrix @ scores, scores
            scores /= np.linalg.norm(scores)
            np.abs(scores - before).sum()

    yield Rival("SciPy", run)


def singular_vectors(task: Task) -> Iterator[Rival]:
    from scipy.sparse.linalg import svds

    matrix = task.data.to_scipy()
    yield Rival("SciPy", lambda _: svds(matrix, k=1, tol=1e-8, rng=1))


def rows_of_distances(task: Task) -> Iterator[Rival]:
    """The libraries that come near the fastest of them on this kind of graph."""
    graph, matrix, sources = task.data, task.data.to_scipy(), task.options.get("sources")
    if not graph.weighted and installed("rustworkx"):
        from rustworkx import distance_matrix

        one = forms.as_rustworkx(graph)
        yield Rival("rustworkx", lambda _: distance_matrix(one), few=3)
    if graph.weighted or graph.num_edges < 3 * graph.num_vertices:
        yield Rival("SciPy", lambda _: csgraph.dijkstra(matrix, indices=sources), np.asarray, few=1)
    if graph.weighted and sources is not None and installed("networkit"):
        from networkit.distance import SPSP

        other = forms.as_networkit(graph)
        yield Rival(
            "NetworKit", lambda _: SPSP(other, list(sources)).run().getDistances(True), few=1
        )


def isochrones(task: Task) -> Iterator[Rival]:
    matrix, sources, cutoff = task.data.to_scipy(), task.options["sources"], task.options["cutoff"]

    def run(_: Any) -> list[Array]:
        rows = (csgraph.dijkstra(matrix, indices=source, limit=cutoff) for source in sources)
        return [np.flatnonzero(row < np.inf) for row in rows]

    yield Rival("SciPy", run, lambda found: [len(own) for own in found], few=3)


def floyd_warshall(task: Task) -> Iterator[Rival]:
    matrix = task.data.dense
    yield Rival("SciPy", lambda _: csgraph.floyd_warshall(matrix), np.asarray, few=1)
    if installed("rustworkx"):
        import rustworkx

        graph = rustworkx.PyDiGraph.from_adjacency_matrix(matrix.astype(np.float64))
        yield Rival("rustworkx", lambda _: rustworkx.floyd_warshall_numpy(graph, float), few=3)


def minplus(task: Task) -> Iterator[Rival]:
    if installed("tropical_gemm"):
        from tropical_gemm import minplus_matmul

        def as_matrix(product: Any) -> Any:
            return np.reshape(product, task.result.product.shape)

        yield Rival("tropical_gemm", lambda _: minplus_matmul(*task.data), as_matrix, few=3)


def sorts(task: Task) -> Iterator[Rival]:
    """NumPy's two kinds of sort. clgraph's is stable."""
    function: Any = np.argsort if task.options.get("order") else np.sort
    yield Rival("NumPy", lambda _: function(task.data), few=3 if function is np.argsort else None)
    yield Rival("NumPy, stable", lambda _: function(task.data, kind="stable"), few=1)
