"""PageRank to an L1 change of 1e-6, beside libraries: `python -m bench.pagerank`."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

import numpy as np
import typer

import clgraph
from bench import peers
from bench.report import Targets, installed, working_devices
from clgraph.arrays import Array
from clgraph.measure.harness import Contender, Record, interleave

TOLERANCE, DAMPING = 1e-6, 0.85
# Each graph's spec, then the floor against SciPy.
GRAPHS = {
    "rmat": ("rmat:scale=21,edge_factor=16", 3),
    "uniform": ("uniform:scale=21,degree=32", 3),
}


def _power_iteration(graph: clgraph.Graph, multiply: Callable[[Array], Array]) -> Array:
    """In float32, around a library's product with the symmetric matrix."""
    count, degrees = graph.num_vertices, np.diff(graph.outgoing.offsets)
    shares, sinks = (1 / np.maximum(degrees, 1)).astype(np.float32), np.flatnonzero(degrees == 0)
    scores: Array = np.full(count, 1 / count, np.float32)
    for _ in range(200):
        even = np.float32((1 - DAMPING + DAMPING * scores[sinks].sum()) / count)
        scores, before = DAMPING * multiply(scores * shares) + even, scores
        if np.abs(scores - before).sum() < TOLERANCE:
            break
    return scores


def _libraries(graph: clgraph.Graph) -> Iterator[tuple[str, Callable[[], Any]]]:
    if installed("igraph"):
        yield "igraph", partial(peers.as_igraph(graph).pagerank, damping=DAMPING)
    if installed("networkit"):
        from networkit import centrality

        as_networkit = peers.as_networkit(graph)

        def networkit() -> Any:
            sinks = centrality.SinkHandling.DistributeSinks
            ranking = centrality.PageRank(as_networkit, DAMPING, TOLERANCE, distributeSinks=sinks)
            ranking.norm = centrality.Norm.L1_NORM
            scores = np.array(ranking.run().scores())
            return scores / scores.sum()  # On an undirected graph it drops the sinks' rank.

        yield "NetworKit", networkit
    if installed("graphblas"):
        import graphblas as gb

        matrix, semiring = (
            peers.as_graphblas(graph, np.float32(1)),
            gb.semiring.plus_second[np.float32],
        )

        def multiply(offers: Array) -> Any:
            return matrix.mxv(gb.Vector.from_dense(offers), semiring).new().to_dense(fill_value=0)

        yield "GraphBLAS", partial(_power_iteration, graph, multiply)


def _measure(
    graph: clgraph.Graph, devices: list[clgraph.Device], repeats: int, libraries: bool
) -> tuple[dict[str, Record], dict[str, float]]:
    exact = clgraph.run("pagerank", graph, devices[0], tolerance=1e-10).scores
    errors: dict[str, float] = {}

    def contender(name: str, work: Callable[[], Any], few: int | None = None) -> Contender:
        def check(_: int, scores: Any) -> None:
            errors[name] = float(np.abs(np.asarray(scores) - exact).sum())

        return Contender(name, lambda _: work(), check, few=few)

    def ours(device: clgraph.Device, fresh: bool) -> Any:
        return clgraph.run("pagerank", copy.copy(graph) if fresh else graph, device).scores

    contenders = []
    for device in devices:
        clgraph.run("pagerank", graph, device, verify=device == devices[0])
        contenders.append(contender(device.platform, partial(ours, device, False)))
        contenders.append(contender(f"{device.platform}, first call", partial(ours, device, True)))
    matrix = graph.to_scipy().astype(np.float32)
    contenders.append(contender("SciPy", partial(_power_iteration, graph, matrix.dot)))
    contenders += [contender(*peer, few=1) for peer in (_libraries(graph) if libraries else ())]
    return interleave(contenders, range(repeats), warm_ups=0), errors


def main(
    graphs: Annotated[list[str] | None, typer.Argument(help="rmat, uniform")] = None,
    repeats: int = 3,
    libraries: Annotated[bool, typer.Option(help="igraph, NetworKit and GraphBLAS.")] = True,
) -> None:
    devices, targets = working_devices(), Targets("pagerank", complete=not graphs)
    for name in graphs or GRAPHS:
        spec, floor = GRAPHS[name]
        graph = clgraph.generate(spec)
        records, errors = _measure(graph, devices, repeats, libraries)
        targets.show(f"`{spec}`", records, devices[0].platform)
        targets.note(
            "its L1 error against float64", "; ".join(f"{n} {e:.0e}" for n, e in errors.items())
        )
        for device in devices:
            targets.speed_up(name, records, device.platform, SciPy=floor)
            targets.speed_up(name, records, f"{device.platform}, first call", SciPy=1.5)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
