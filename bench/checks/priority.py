"""Whole programs under `NETWORKX_BACKEND_PRIORITY=clgraph`.

The backend chooses for itself. Each figure is plain NetworkX's time over that with the backend,
conversion included. Calls that take only microseconds do lose more than a tenth. There, the figure
in brackets is that of a backend which declines every call at once, so it is NetworkX's own cost of
asking.
"""

import random
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import networkx as nx

from bench.report import Devices, Targets
from clgraph.measure.harness import Contender, interleave
from clgraph_networkx import backend

Program = Callable[[Any], Any]
_REPEATS = 5
_MOST_SLOWDOWN = 1.1
# If merely asking a backend slows a program this much, its calls are too quick for the target.
_ASKING = 1.05


def _weighted(graph: Any) -> Any:
    graph, rng = nx.convert_node_labels_to_integers(graph), random.Random(1)
    for *_, data in graph.edges(data=True):
        data["weight"] = rng.randint(1, 99)
    return graph


def _graphs(count: int) -> Iterator[Any]:
    side = round(count**0.5)
    yield from map(
        _weighted, (nx.grid_2d_graph(side, side), nx.gnm_random_graph(count, 8 * count, 1))
    )
    yield _weighted(nx.gnm_random_graph(count, count // 3, 1))


def _pairs(function: Any, count: int, **options: Any) -> Program:
    def program(graph: Any) -> None:
        rng = random.Random(2)
        for _ in range(count):
            with suppress(nx.NetworkXNoPath):
                function(graph, rng.randrange(len(graph)), rng.randrange(len(graph)), **options)

    return program


def _each(function: Any, count: int) -> Program:
    return lambda graph: deque((function(graph, node) for node in range(count)), 0)


_ON_LARGE: dict[str, Program] = {
    "`shortest_path`, one pair": _pairs(nx.shortest_path, 1),
    "`shortest_path` by weight, one pair": _pairs(nx.shortest_path, 1, weight="weight"),
    "`has_path`, 20 pairs": _pairs(nx.has_path, 20),
    "`single_source_dijkstra`, once": _each(nx.single_source_dijkstra, 1),
    "`descendants`, 100 sources": _each(nx.descendants, 100),
    "`connected_components`": lambda graph: list(nx.connected_components(graph)),
    "`triangles`": nx.triangles,
    "`core_number`": nx.core_number,
    "`pagerank`": nx.pagerank,
    "`betweenness_centrality`, k=4": lambda graph: nx.betweenness_centrality(graph, 4, seed=1),
}
_ON_SMALL: dict[str, Program] = {
    "`all_pairs_shortest_path_length`": lambda graph: dict(
        nx.all_pairs_shortest_path_length(graph)
    ),
    "`all_pairs_dijkstra_path`": lambda graph: dict(nx.all_pairs_dijkstra_path(graph)),
    "`harmonic_centrality`": nx.harmonic_centrality,
}


def _times(program: Program, graph: Any, repeats: int) -> list[float]:
    """Return the time of plain NetworkX, that with the backend, and that with one that declines
    every call at once. NetworkX itself spends microseconds on asking any backend."""
    decisions = backend.can_run, backend.should_run

    def contender(name: str, priority: list[str], can_run: Any, should_run: Any) -> Contender:
        def run(_: int) -> None:
            nx.config.backend_priority.algos = priority
            backend.can_run, backend.should_run = can_run, should_run
            program(graph)
            graph.__networkx_cache__.clear()
            backend.can_run, backend.should_run = decisions

        return Contender(name, run)

    contenders = [
        contender("plain", [], *decisions),
        contender("clgraph", ["clgraph"], *decisions),
        contender("idle", ["clgraph"], lambda *_: True, lambda *_: False),
    ]
    return [record.median for record in interleave(contenders, range(repeats), 0).values()]


def run(devices: Devices, targets: Targets) -> None:
    nx.config.warnings_to_ignore.add("cache")
    nx.diameter(nx.path_graph(3), backend="clgraph")
    rows = []
    for count, programs in ((40_000, _ON_LARGE), (500, _ON_SMALL)):
        graphs = list(_graphs(count))
        for name, program in programs.items():
            cells = []
            for graph in graphs:
                plain, ours, idle = _times(program, graph, _REPEATS)
                quick = idle > _ASKING * plain or plain < 1e-3
                if not quick:
                    targets.at_most(f"{name}, {graph}: slowdown", ours / plain, _MOST_SLOWDOWN)
                cells.append(
                    f"{plain / ours:.2f}x" + f" ({plain / idle:.2f}x)" * (quick and ours > plain)
                )
            rows.append((name, f"{count:,}", *cells))
    targets.table(("program", "nodes", "grid", "random", "small parts"), rows)
