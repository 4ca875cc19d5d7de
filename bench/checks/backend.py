"""NetworkX with and without the backend.

A first call converts the graph, and a repeat finds it converted.
"""

from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from bench.report import Devices, Targets
from clgraph.measure.harness import Contender, interleave

_VOTES = Path("../shared/data/snap/wiki-Vote.txt")


def _as_networkx(graph: clgraph.Graph) -> Any:
    peer, entries = nx.DiGraph(), graph.to_scipy().tocoo()
    peer.add_nodes_from(range(graph.num_vertices))
    edges = zip(
        entries.row.tolist(), entries.col.tolist(), entries.data.astype(int).tolist(), strict=True
    )
    if graph.weighted:
        peer.add_weighted_edges_from(edges)
    else:
        peer.add_edges_from(edge[:2] for edge in edges)
    return peer


def _race(
    function: Any, graph: Any, floors: dict[str, float], targets: Targets, note: str = ""
) -> None:
    answers: list[Any] = []

    def check(_: int, answer: Any) -> None:
        answers.append(list(answer.values()) if isinstance(answer, dict) else answer)
        assert np.allclose(
            answers.pop() if len(answers) > 1 else answers[0], answers[0], rtol=1e-4, atol=0
        )

    def first(_: int) -> Any:
        graph.__networkx_cache__.clear()
        return function(graph, backend="clgraph")

    first(0)  # Starts the device, and builds.
    contenders = [
        Contender("first call", first, check),
        Contender("repeat", lambda _: function(graph, backend="clgraph"), check),
        Contender("NetworkX", lambda _: function(graph, backend="networkx"), check, few=3),
    ]
    records, work = (
        interleave(contenders, range(5), warm_ups=0),
        getattr(function, "func", function).__name__ + note,
    )
    targets.show(f"{work}: {graph}", records, "first call")
    for ours, floor in floors.items():
        targets.speed_up(work, records, ours, NetworkX=floor)


def run(devices: Devices, targets: Targets) -> None:
    nx.config.warnings_to_ignore.add("cache")
    graph = _as_networkx(clgraph.generate("binomial:n=2000,sparseness=20,weighted"))
    _race(nx.floyd_warshall_numpy, graph, {"first call": 30}, targets)
    if _VOTES.exists():
        votes = _as_networkx(clgraph.read_graph(_VOTES))
        graph = votes.subgraph(max(nx.strongly_connected_components(votes), key=len)).copy()
        _race(nx.average_shortest_path_length, graph, {"first call": 50}, targets)
    graph = _as_networkx(clgraph.generate("uniform:n=100000,degree=10,directed"))
    _race(nx.pagerank, graph, {"first call": 1, "repeat": 10}, targets)
    graph = nx.Graph(_as_networkx(clgraph.generate("grid:rows=40,weighted")))
    _race(partial(nx.betweenness_centrality, weight="weight"), graph, {"first call": 10}, targets)
    _race(
        nx.clustering,
        nx.Graph(_as_networkx(clgraph.generate("rmat:scale=13"))),
        {"first call": 3},
        targets,
    )
