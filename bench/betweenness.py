"""Betweenness beside igraph, NetworKit, rustworkx and GAP: `python -m bench.betweenness`."""

import copy
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import clgraph
from bench import gap, peers
from bench.graphs import DATA, far_reaching, load, real_kinds, with_weights
from bench.report import Devices, Targets, installed, run_parts
from clgraph import Graph
from clgraph.measure.harness import Contender, interleave

_SMALL = {"Facebook": "snap/facebook_combined.txt.gz", "power grid": "konect/out.opsahl-powergrid"}
_SOURCES = 4


def _exact_peers(graph: Graph, expected: Any) -> list[Contender]:
    """NetworKit and rustworkx use all cores. rustworkx takes no weights."""
    import networkit
    import rustworkx

    one, other, third = peers.as_igraph(graph), peers.as_networkit(graph), peers.as_rustworkx(graph)
    weights = peers.edges_once(graph)[2].tolist() if graph.weighted else None

    def check(_: int, scores: Any) -> None:
        assert np.allclose(scores, expected, 1e-9)

    return [
        Contender("igraph", lambda _: one.betweenness(weights=weights), check, few=3),
        Contender("NetworKit", lambda _: networkit.centrality.Betweenness(other).run(), few=3),
        Contender("rustworkx", lambda _: rustworkx.betweenness_centrality(third), few=3),
    ][: 2 if graph.weighted else 3]


def exact(devices: Devices, repeats: int, targets: Targets) -> None:
    if not (DATA.is_dir() and all(map(installed, ("igraph", "networkit", "rustworkx")))):
        return
    for name, file in _SMALL.items():
        plain = clgraph.read_graph(DATA / file, directed=False)
        for graph in (plain, with_weights(plain)):

            def run(_: int, graph: Graph = graph) -> Any:
                return clgraph.betweenness(copy.copy(graph), weighted=True, device=devices[0])

            rivals = _exact_peers(graph, run(0).scores)
            records = interleave([Contender("first call", run), *rivals], range(repeats))
            work = f"exact, {name}" + ", weighted" * graph.weighted
            targets.show(work, records, "first call")
            floors = {rival.name: 3 if graph.weighted else 6 for rival in rivals}
            targets.speed_up(work, records, "first call", **floors)


def _four_sources(graph: Graph, folder: Path, device: clgraph.Device) -> list[Contender]:
    """GAP takes one given source at a time, so its time is the sum of four runs."""
    sources, path = far_reaching(graph, _SOURCES), gap.write_graph(graph, folder)
    command = gap.fastest([gap.Command("bc")], path, sources[0], 3)

    def run(_: int) -> Any:
        return clgraph.betweenness(copy.copy(graph), sources=sources, device=device)

    def by_gap(_: int) -> float:
        return sum(command.seconds(path, source) for source in sources)

    return [Contender("first call", run), Contender("GAP", by_gap, own_clock=True)]


def sources(devices: Devices, repeats: int, targets: Targets) -> None:
    for name in [*real_kinds(), "R-MAT"] if gap.available() else ():
        with tempfile.TemporaryDirectory() as folder:
            records = interleave(
                _four_sources(load(name), Path(folder), devices[0]), range(repeats)
            )
        targets.show(f"four sources, {name}", records, "first call")
        targets.speed_up(f"four sources, {name}", records, "first call", GAP=1.5)


if __name__ == "__main__":
    run_parts("betweenness", exact, sources)
