"""Routes and tables beside RoutingKit and two Python packages: `python -m bench.routes`.

Every answer is compared with ours. The pairs and the tables' ends are seeded random vertices of the
largest component. A peer's index is built once, since that takes up to minutes.
"""

import copy
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import typer

import clgraph
from bench import routingkit
from bench.graphs import DATA, load, real_kinds, with_weights
from bench.peers import edges_once
from bench.report import Targets, installed, publish, working_devices
from clgraph import Device, Graph
from clgraph.arrays import Array
from clgraph.measure.harness import Contender, interleave
from clgraph.text import seconds_text

_PAIRS, _SIDE = 10_000, 1000
_FLOORS = {"build": 1, "table": 3, "pairs": 1}


class _Ours:
    def __init__(self, graph: Graph, device: Device) -> None:
        self._graph = graph
        self._how: dict[str, Any] = {"device": device}
        self.index = self._how["index"] = clgraph.run("route-index", graph, device)

    def routes(self, pairs: Array) -> Any:
        return clgraph.run("routes", self._graph, pairs=pairs, **self._how).distances

    def table(self, sources: Array, targets: Array) -> Any:
        return clgraph.apsp(self._graph, sources, targets=targets, **self._how).distances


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


def _measure(
    graph: Graph, device: Device, repeats: int, packages: bool
) -> tuple[dict[str, Any], Any]:
    """Return the records of each kind of work, and our index."""
    places, built = _places(graph), dict[str, Any]()
    makers: dict[str, Callable[[], Any]] = {"clgraph": lambda: _Ours(copy.copy(graph), device)}
    if routingkit.library():
        makers["RoutingKit"] = lambda: routingkit.Hierarchy(graph, device.compute_units)
    if packages and installed("routingkit_cch"):
        makers["routingkit-cch"] = lambda: _Customisable(graph, places)
    if packages and installed("pandarm"):
        makers["pandarm"] = lambda: _Pandarm(graph, places)

    def builder(name: str) -> Contender:
        times = 3 if name == "clgraph" else 1
        return Contender(name, lambda _: built.update({name: makers[name]()}), few=times)

    def contenders(ask: Callable[[Any], Any]) -> list[Contender]:
        expected = ask(built["clgraph"])

        def check(_: Any, found: Any) -> None:
            np.testing.assert_allclose(np.array(found), expected, atol=0.5)

        def contender(name: str) -> Contender:
            few = 1 if name == "pandarm" else None
            return Contender(name, lambda _: ask(built[name]), check, few=few)

        return [contender(name) for name in built]

    records = {"build": interleave([builder(name) for name in makers], range(3))}
    pairs = np.random.default_rng(1).integers(0, graph.num_vertices, (_PAIRS, 2))
    records["table"] = interleave(
        contenders(lambda own: own.table(*pairs[:_SIDE].T)), range(repeats)
    )
    records["pairs"] = interleave(contenders(lambda own: own.routes(pairs)), range(repeats))
    return records, built["clgraph"].index


def _roads() -> dict[str, Graph]:
    moscow = clgraph.read_graph(DATA / "real" / "moscow.wel.xz", directed=False)
    graphs = {"Moscow": moscow, "road": with_weights(load("road"))}
    largest = {name: clgraph.components(graph).largest() for name, graph in graphs.items()}
    return {name: Graph.from_scipy(own.to_scipy(), directed=False) for name, own in largest.items()}


def main(repeats: int = 7, packages: bool = True) -> None:
    device, targets, rows = working_devices()[0], Targets("route index"), []
    clgraph.run("route-index", clgraph.generate("road:scale=10,weighted"), device)
    peers = ("RoutingKit", "routingkit-cch", "pandarm")
    for name, graph in _roads().items() if real_kinds() else ():
        records, index = _measure(graph, device, repeats, packages)
        for work, own in records.items():
            ours = own["clgraph"].median
            ratios = [f"{own[peer].median / ours:.3g}x" if peer in own else "" for peer in peers]
            rows.append((f"{name}: {work}", seconds_text(ours), *ratios))
            targets.speed_up(f"{name}, {work}", own, "clgraph", RoutingKit=_FLOORS[work])
        csr = graph.outgoing
        size = sum(
            array.nbytes for array in (csr.offsets, csr.targets, csr.weights) if array is not None
        )
        targets.at_most(f"{name}: index / CSR", index.answer()["bytes"] / size, 4, noted=True)
        peak = (index.device_memory + index.answer()["bytes"]) / size
        targets.at_most(f"{name}: peak while building / CSR", peak, 15, noted=True)
    publish("routes", ("their time over ours", "clgraph", *peers), rows)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
