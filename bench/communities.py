"""Leiden beside igraph and NetworKit: `python -m bench.communities`.

Everyone gets the undirected graph and two iterations. Our first call works on a copy of the graph
that has no layouts yet. The peers' own forms of the graph are built outside the timer.
"""

import copy
from statistics import geometric_mean, median
from typing import Any

import numpy as np
import typer

import clgraph
from bench import peers
from bench.analytics import undirected
from bench.graphs import SMALL, load, real_kinds
from bench.report import Targets, installed, publish, working_devices
from clgraph import Device, Graph
from clgraph.measure.harness import Contender, interleave
from clgraph.text import seconds_text
from clgraph_communities import modularity_of

_RMAT = "rmat:scale=17"
# How far below igraph's median the modularity may be.
_SLACK = {"social": 0.005, "R-MAT 17": 0.005}


def _measure(graph: Graph, device: Device, repeats: int) -> dict[str, tuple[float, float]]:
    """Return each contender's median time and median modularity."""
    import networkit

    one, other = peers.as_igraph(graph), peers.as_networkit(graph)
    scores: dict[str, list[float]] = {}

    def contender(name: str, run: Any, labels: Any, few: int | None = None) -> Contender:
        def score(_: int, found: Any) -> None:
            scores.setdefault(name, []).append(modularity_of(graph, np.array(labels(found))))

        return Contender(name, run, score, few=few)

    contenders = [
        contender(
            "clgraph",
            lambda seed: clgraph.leiden(copy.copy(graph), seed=seed, weighted=False, device=device),
            lambda found: found.communities,
        ),
        contender(
            "igraph",
            lambda _: one.community_leiden("modularity", n_iterations=2),
            lambda found: found.membership,
            repeats,
        ),
        contender(
            "NetworKit",
            lambda _: networkit.community.ParallelLeiden(other, iterations=2).run(),
            lambda found: found.getPartition().getVector(),
            repeats,
        ),
    ]
    records = interleave(contenders, range(repeats))
    return {name: (record.median, median(scores[name])) for name, record in records.items()}


def _growth(device: Device, repeats: int) -> float:
    """Return the time for ten times the edges, over the time for the smaller graph."""

    def contender(side: int) -> Contender:
        graph = clgraph.generate(f"grid:rows={side}")
        return Contender(str(side), lambda _: clgraph.leiden(copy.copy(graph), device=device))

    small, large = interleave([contender(316), contender(1000)], range(repeats)).values()
    return large.median / small.median


def main(repeats: int = 3) -> None:
    device, kinds, targets = working_devices()[0], real_kinds(), Targets("communities")
    graphs = {kind: undirected(load(kind)) for kind in [*kinds, *(SMALL if kinds else ())]}
    graphs["R-MAT 17"] = undirected(clgraph.generate(_RMAT))
    rows, speed_ups = [], dict[str, list[float]](igraph=[], NetworKit=[])
    for name, graph in graphs.items() if installed("igraph") and installed("networkit") else ():
        found = _measure(graph, device, repeats)
        seconds, modularity = found["clgraph"]
        size = graph.outgoing.offsets.nbytes + graph.outgoing.targets.nbytes
        memory = (
            clgraph.leiden(copy.copy(graph), weighted=False, device=device).device_memory / size
        )
        cells = [f"{seconds_text(seconds)}, {modularity:.4f}"]
        for peer, ratios in speed_ups.items():
            ratios.append(found[peer][0] / seconds)
            cells.append(f"{ratios[-1]:.2f}x, {found[peer][1]:.4f}")
        rows.append((name, *cells, f"{memory:.1f}"))
        behind = 1000 * (found["igraph"][1] - modularity)
        targets.at_most(
            f"{name}: thousandths behind igraph", behind, 1000 * _SLACK.get(name, 0.002)
        )
        targets.at_least(f"{name}: igraph over ours", speed_ups["igraph"][-1], 3)
        targets.at_most(f"{name}: memory / CSR", memory, 5)
    if rows:
        means = {peer: geometric_mean(ratios) for peer, ratios in speed_ups.items()}
        rows.append(("geometric mean", "", *(f"{mean:.2f}x" for mean in means.values()), ""))
        publish("leiden", ("time, modularity", "clgraph", *means, "memory / CSR"), rows)
        targets.at_least("igraph over ours, mean", means["igraph"], 6)
        targets.at_least("NetworKit over ours, mean", means["NetworKit"], 3)
    targets.at_most(
        "the time for a grid of ten times the edges", _growth(device, repeats), 15, noted=True
    )
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
