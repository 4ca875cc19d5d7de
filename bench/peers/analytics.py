"""Libraries that measure a graph's structure."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array, triu

from bench.graphs import undirected
from bench.peers import Rival, Task, forms, gap, installed
from clgraph.plugin import edge_weights

_ROWS_PER_PRODUCT = 512
# NetworKit's plain clustering takes minutes where the squared degrees add up to more than this.
_MOST_WEDGES = 10**8


def degrees(task: Task) -> Iterator[Rival]:
    """A self-loop counts at both of its ends, so the rows' lengths alone are not the answer."""
    arcs = task.data.to_scipy()

    def run(_: Any) -> Any:
        if task.data.directed:
            return np.diff(arcs.indptr) + np.bincount(arcs.indices, minlength=arcs.shape[0])
        return np.diff(arcs.indptr) + (arcs.diagonal() != 0)

    yield Rival("SciPy", run, np.asarray)


def cores(task: Task) -> Iterator[Rival]:
    """The peers get the simple undirected graph ready made. Our first call has to build it."""
    simple = undirected(task.data)
    if installed("igraph"):
        one = forms.as_igraph(simple)
        yield Rival("igraph", lambda _: one.coreness(), np.asarray)
    if installed("networkit"):
        from networkit.centrality import CoreDecomposition

        other = forms.as_networkit(simple)
        yield Rival("NetworKit", lambda _: CoreDecomposition(other).run())


def strong_components(task: Task) -> Iterator[Rival]:
    arcs = task.data.to_scipy()
    yield Rival("SciPy", lambda _: csgraph.connected_components(arcs, connection="strong"))


def clustering(task: Task) -> Iterator[Rival]:
    if installed("igraph"):
        one = forms.as_igraph(task.data)
        yield Rival(
            "igraph", lambda _: one.transitivity_local_undirected(mode="zero"), np.asarray, 3
        )
    if installed("networkit"):
        from networkit.centrality import LocalClusteringCoefficient

        other, sizes = forms.as_networkit(task.data), np.diff(task.data.outgoing.offsets)
        yield Rival("NetworKit, turbo", lambda _: LocalClusteringCoefficient(other, True).run())
        if sizes @ sizes.astype(float) < _MOST_WEDGES:
            yield Rival("NetworKit", lambda _: LocalClusteringCoefficient(other, False).run())


def triangles(task: Task) -> Iterator[Rival]:
    """GAP orders the vertices by degree only from ten edges per vertex, so it is slow on a sparser
    graph with hubs. The others find every triangle on the way to a clustering coefficient."""
    yield from gap.peer(gap.Command("tc"))(task)
    if installed("igraph"):
        one = forms.as_igraph(task.data)
        yield Rival("igraph", lambda _: one.transitivity_undirected(), few=3)
    if installed("networkit"):
        from networkit.centrality import LocalClusteringCoefficient

        other = forms.as_networkit(task.data)
        yield Rival("NetworKit", lambda _: LocalClusteringCoefficient(other, True).run())


def propagation(task: Task) -> Iterator[Rival]:
    """NetworKit's updates labels in place and skips settled vertices, so it does less work."""
    if installed("networkit"):
        from networkit.community import PLP

        other, steps = forms.as_networkit(task.data), task.options["iterations"]
        yield Rival("NetworKit", lambda _: PLP(other, 0, steps).run(), few=3)


def closeness(task: Task) -> Iterator[Rival]:
    if installed("igraph"):
        one = forms.as_igraph(task.data)
        yield Rival("igraph", lambda _: one.closeness(), np.asarray, few=3)
    if installed("networkit"):
        from networkit.centrality import Closeness, ClosenessVariant

        other = forms.as_networkit(task.data)
        yield Rival(
            "NetworKit", lambda _: Closeness(other, True, ClosenessVariant.GENERALIZED).run(), few=3
        )


def betweenness(task: Task) -> Iterator[Rival]:
    """NetworKit and rustworkx use all cores. rustworkx takes no weights."""
    graph = task.data
    if installed("igraph"):
        one, weights = (
            forms.as_igraph(graph),
            edge_weights(graph).tolist() if graph.weighted else None,
        )
        yield Rival("igraph", lambda _: one.betweenness(weights=weights), np.asarray, few=1)
    if installed("networkit"):
        from networkit.centrality import Betweenness

        other = forms.as_networkit(graph)
        yield Rival("NetworKit", lambda _: Betweenness(other).run(), few=1)
    if not graph.weighted and installed("rustworkx"):
        from rustworkx import betweenness_centrality

        third = forms.as_rustworkx(graph)
        yield Rival("rustworkx", lambda _: betweenness_centrality(third), few=1)


def forest(task: Task) -> Iterator[Rival]:
    """SciPy gets each edge once, which is its fastest form."""
    arcs = task.data.to_scipy() if task.data.directed else csr_array(triu(task.data.to_scipy()))
    yield Rival("SciPy", lambda _: csgraph.minimum_spanning_tree(arcs), lambda found: found.sum())


def triangle_scores(task: Task) -> Iterator[Rival]:
    """NetworKit counts each edge's common neighbours, and stops short of the score."""
    if installed("networkit"):
        from networkit.sparsification import TriangleEdgeScore

        other = forms.as_networkit(task.data)
        other.indexEdges()
        yield Rival("NetworKit", lambda _: TriangleEdgeScore(other).run())


def products(task: Task) -> Iterator[Rival]:
    """SciPy does only the product, a block of rows at a time, and picks no matches from it."""
    matrix = task.data.to_scipy().astype(np.int32)

    def run(_: Any) -> None:
        for start in range(0, matrix.shape[0], _ROWS_PER_PRODUCT):
            matrix[start : start + _ROWS_PER_PRODUCT] @ matrix

    yield Rival("SciPy", run, few=3)


def leiden(task: Task) -> Iterator[Rival]:
    if installed("igraph"):
        one = forms.as_igraph(task.data)
        yield Rival(
            "igraph",
            lambda _: one.community_leiden("modularity", n_iterations=2),
            lambda found: found.membership,
            few=3,
        )
    if installed("networkit"):
        from networkit.community import ParallelLeiden

        other = forms.as_networkit(task.data)
        yield Rival(
            "NetworKit",
            lambda _: ParallelLeiden(other, iterations=2).run(),
            lambda found: found.getPartition().getVector(),
            few=3,
        )


def modularity(task: Task) -> Iterator[Rival]:
    if installed("igraph"):
        one, groups = forms.as_igraph(task.data), task.options["communities"].tolist()
        yield Rival("igraph", lambda _: one.modularity(groups), float)
