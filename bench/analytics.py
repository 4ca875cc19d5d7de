"""Components, triangles, clustering and label propagation beside their peers.

`python -m bench.analytics`. Our first call works on a copy of the graph that has no layouts yet.
The peers' own forms of the graph are built outside the timer.
"""

import copy
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import clgraph
from bench import gap, peers
from bench.graphs import load, real_kinds
from bench.report import Devices, Targets, installed, run_parts
from clgraph import Graph
from clgraph.measure.harness import Contender, interleave

_RMAT, _DIRECTED_RMAT = "rmat:scale=20,edge_factor=16", "rmat:scale=20,edge_factor=16,directed"
_STEPS = 10


def ours(name: str, graph: Graph, devices: Devices, **options: Any) -> list[Contender]:
    def run(own: Graph) -> Any:
        return clgraph.run(name, own, devices[0], **options)

    return [
        Contender("first call", lambda _: run(copy.copy(graph))),
        Contender("warm", lambda _: run(graph)),
    ]


@contextmanager
def gap_contender(program: str, graph: Graph, trials: int = 5) -> Iterator[list[Contender]]:
    """GAP on all cores or on one, whichever is faster. The list is empty without GAP_DIR."""
    if not gap.available():
        yield []
        return
    with tempfile.TemporaryDirectory() as folder:
        path, command = gap.write_graph(graph, Path(folder)), gap.Command(program)
        if trials > 1:
            command = gap.fastest([command], path, None, trials)
        yield [Contender("GAP", lambda _: command.seconds(path, None, trials), own_clock=True)]


def _graphs(*specs: str) -> Iterator[tuple[str, Graph]]:
    yield from ((kind, load(kind)) for kind in real_kinds())
    for spec in specs:
        yield "directed " * (spec == _DIRECTED_RMAT) + "R-MAT 20", clgraph.generate(spec)


def undirected(graph: Graph) -> Graph:
    sources, targets, _ = peers.edges_once(graph)
    proper = sources != targets
    return Graph.from_edges(sources[proper], targets[proper], None, False, graph.num_vertices)


def _by_scipy(graph: Graph) -> Contender:
    from scipy.sparse.csgraph import connected_components

    arcs = graph.to_scipy()
    return Contender("SciPy", lambda _: connected_components(arcs, connection="strong"))


def components(devices: Devices, repeats: int, targets: Targets) -> None:
    """The weak ones are in `bench.real`."""
    for name, graph in _graphs(_DIRECTED_RMAT):
        if graph.directed:
            clgraph.components(graph, strong=True, device=devices[0], verify=True)
            contenders = [*ours("components", graph, devices, strong=True), _by_scipy(graph)]
            records, work = interleave(contenders, range(repeats)), f"strong components, {name}"
            targets.show(work, records, "first call")
            targets.speed_up(work, records, "first call", SciPy=1)


def triangles(devices: Devices, repeats: int, targets: Targets) -> None:
    """GAP takes only undirected graphs, so both get the web graph in that form."""
    for name, graph in _graphs(_RMAT):
        graph, large, work = undirected(graph), "R-MAT" in name, f"triangles, {name}"
        with gap_contender("tc", graph, trials=1 if large else 3) as peer:
            contenders = [*ours("triangles", graph, devices, per_vertex=False), *peer]
            records = interleave(contenders, range(3 if large else repeats))
        targets.show(work, records, "first call")
        targets.speed_up(work, records, "first call", GAP=3 if large else 1)


def _clustering_peers(graph: Graph) -> list[Contender]:
    import networkit

    one, other = peers.as_igraph(graph), peers.as_networkit(graph)
    expected = clgraph.clustering(graph).scores

    def by_networkit(turbo: bool) -> Any:
        return networkit.centrality.LocalClusteringCoefficient(other, turbo).run()

    def check(_: int, scores: Any) -> None:
        assert np.allclose(scores, expected, 1e-12, 0)

    return [
        Contender("igraph", lambda _: one.transitivity_localundirected(mode="zero"), check),
        Contender("NetworKit", lambda _: by_networkit(False), few=1),
        Contender("NetworKit turbo", lambda _: by_networkit(True)),
    ]


def clustering(devices: Devices, repeats: int, targets: Targets) -> None:
    """Neither peer has the directed coefficient, so all get the web graph undirected."""
    for name, graph in _graphs() if installed("igraph") and installed("networkit") else ():
        graph, work = undirected(graph), f"clustering, {name}"
        rivals = _clustering_peers(graph)
        records = interleave([*ours("clustering", graph, devices), *rivals], range(repeats))
        targets.show(work, records, "first call")
        targets.speed_up(work, records, "first call", **{rival.name: 3 for rival in rivals})


def propagation(devices: Devices, repeats: int, targets: Targets) -> None:
    for name, graph in _graphs(_RMAT):
        votes = ours("label-propagation", graph, devices, iterations=_STEPS)[1]
        pull = ours("pagerank", graph, devices, variant="pull", iterations=_STEPS)[1]
        records = interleave([votes, Contender("PageRank `pull`", pull.run)], range(repeats))
        own, other = (record.median for record in records.values())
        targets.show(f"{_STEPS} steps of label propagation, {name}", records, "warm")
        targets.at_most(f"label propagation, {name}: `pull` steps per step", own / other, 6)


if __name__ == "__main__":
    run_parts("analytics", components, triangles, clustering, propagation)
