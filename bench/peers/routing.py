"""RoutingKit, and the two packages that a Python user would install for routes.

A peer's index is built once, since that takes up to minutes.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import clgraph
from bench.peers import Options, Rival, Task, installed, routingkit
from bench.peers.forms import edges_once
from clgraph import Graph
from clgraph.arrays import Array

_PAIRS, _SIDE = 10_000, 1000


class _Customisable:
    """routingkit-cch. It orders the vertices by coordinates, which these files lack, so it gets the
    numbers of hops from two far vertices."""

    def __init__(self, graph: Graph, places: Array) -> None:
        import routingkit_cch as peer

        arcs = graph.to_scipy().tocoo()
        ends = arcs.row.tolist(), arcs.col.tolist()
        order = peer.compute_order_inertial(graph.num_vertices, *ends, *places.tolist())
        self._peer, self._index = peer, peer.CCH(order, *ends, False)
        self._metric = peer.CCHMetric(self._index, arcs.data.astype(int).tolist())
        self._query = peer.CCHQuery(self._metric)

    def routes(self, pairs: Array) -> Any:
        return [self._query.run(*pair).distance for pair in pairs.tolist()]

    def table(self, sources: Array, targets: Array) -> Any:
        query = self._peer.CCHOneToMany(self._metric, targets.tolist())
        return [query.distances_from(source) for source in sources.tolist()]


class _Pandarm:
    """It has no tables, so it gets every pair of one."""

    def __init__(self, graph: Graph, places: Array) -> None:
        import pandarm
        import pandas as pd

        *ends, weights = edges_once(graph)
        columns = [pd.Series(values) for values in (*places, *ends)]
        with warnings.catch_warnings(action="ignore"):
            self._network = pandarm.Network(*columns, pd.DataFrame({"weight": weights}))

    def routes(self, pairs: Array) -> Any:
        return self._network.shortest_path_lengths(*pairs.T)

    def table(self, sources: Array, targets: Array) -> Any:
        pairs = np.c_[sources.repeat(len(targets)), np.tile(targets, len(sources))]
        return np.reshape(self.routes(pairs), (len(sources), -1))


def _places(graph: Graph) -> Array:
    first = clgraph.bfs(graph, int(clgraph.bfs(graph, 0).distances.argmax())).distances
    opposite = clgraph.bfs(graph, int(first.argmax())).distances
    second = clgraph.bfs(graph, int(np.minimum(first, opposite).argmax())).distances
    return np.array([first - opposite, second] / first.max())


def _makers(task: Task) -> Iterator[tuple[str, Callable[[], Any]]]:
    graph = task.data
    if routingkit.library():
        yield "RoutingKit", partial(routingkit.Hierarchy, graph, task.device.compute_units)
    places = graph.derived("bench.places", partial(_places, graph))
    if installed("routingkit_cch"):
        yield "routingkit-cch", partial(_Customisable, graph, places)
    if installed("pandarm"):
        yield "pandarm", partial(_Pandarm, graph, places)


def builds(task: Task) -> Iterator[Rival]:
    """The graph keeps each index for the queries."""

    def rival(name: str, make: Callable[[], Any]) -> Rival:
        return Rival(name, lambda _: task.data.derived(name, make), few=1)

    return (rival(*own) for own in _makers(task))


def _queries(task: Task, ask: Callable[[Any], Any]) -> Iterator[Rival]:
    def rival(name: str, make: Callable[[], Any]) -> Rival:
        index = task.data.derived(name, make)
        return Rival(name, lambda _: ask(index), np.rint, None if name == "RoutingKit" else 1)

    return (rival(*own) for own in _makers(task))


def tables(task: Task) -> Iterator[Rival]:
    return _queries(task, lambda own: own.table(task.options["sources"], task.options["targets"]))


def routes(task: Task) -> Iterator[Rival]:
    return _queries(task, lambda own: own.routes(task.options["pairs"]))


def route_options(graph: Graph) -> Options:
    index = graph.derived("bench.index", lambda: clgraph.run("route-index", graph))
    pairs = np.random.default_rng(1).integers(0, graph.num_vertices, (_PAIRS, 2))
    return {"pairs": pairs, "index": index}


def table_options(graph: Graph) -> Options:
    options = route_options(graph)
    sources, targets = options.pop("pairs")[:_SIDE].T
    return {"sources": sources, "targets": targets, **options}
