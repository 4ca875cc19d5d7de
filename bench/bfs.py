"""BFS distances beside SciPy, igraph, NetworKit and GraphBLAS: `python -m bench.bfs`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

import numpy as np
import typer
from scipy.sparse import csgraph

import clgraph
from bench import peers
from bench.report import Targets, installed, working_devices
from clgraph.measure.harness import Contender, interleave
from clgraph_bfs.reference import verify

# Each graph's spec, then the floor against SciPy.
GRAPHS = {
    "rmat": ("rmat:scale=21,edge_factor=16", 20),
    "uniform": ("uniform:scale=21,degree=32", 20),
    "grid": ("grid:rows=1000,cols=1000", 1.3),
}


def _checker(graph: clgraph.Graph) -> Callable[[int, Any], None]:
    """Verifies each source's first answer in full, and holds the later ones against it."""
    verified: dict[int, Any] = {}

    def check(source: int, result: Any) -> None:
        if source not in verified:
            verify(graph, result.options, result)
            verified.clear()
            verified[source] = result.distances
        assert np.array_equal(result.distances, verified[source])

    return check


def _ours(
    graph: clgraph.Graph, device: clgraph.Device, check: Callable[[int, Any], None]
) -> Contender:
    return Contender(device.platform, lambda s: clgraph.run("bfs", graph, device, source=s), check)


def _libraries(graph: clgraph.Graph) -> Iterator[Contender]:
    if installed("igraph"):
        as_igraph = peers.as_igraph(graph)
        yield Contender("igraph", lambda source: as_igraph.distances(source), few=3)
    if installed("networkit"):
        from networkit.distance import BFS

        as_networkit = peers.as_networkit(graph)
        yield Contender(
            "NetworKit",
            lambda source: BFS(as_networkit, source, False).run().getDistances(True),
            few=3,
        )
    if installed("graphblas"):
        matrix = peers.as_graphblas(graph, True)
        yield Contender("GraphBLAS", lambda source: _graphblas_levels(matrix, source), few=3)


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


def main(
    graphs: Annotated[list[str] | None, typer.Argument(help="rmat, uniform, grid")] = None,
    sources: int = 8,
    libraries: Annotated[bool, typer.Option(help="igraph, NetworKit and GraphBLAS.")] = True,
) -> None:
    devices, targets = working_devices(), Targets("bfs", complete=not graphs)
    for name in graphs or GRAPHS:
        spec, over_scipy = GRAPHS[name]
        graph = clgraph.generate(spec)
        connected = np.flatnonzero(np.diff(graph.outgoing.offsets))
        starts = np.random.default_rng(1).choice(connected, sources, replace=False).tolist()
        check = _checker(graph)
        matrix = graph.to_scipy()
        contenders = [_ours(graph, device, check) for device in devices]
        contenders.append(Contender("SciPy", partial(csgraph.breadth_first_order, matrix)))
        records = interleave([*contenders, *(_libraries(graph) if libraries else ())], starts)
        targets.show(f"`{spec}`", records, devices[0].platform)
        for device in devices:
            targets.speed_up(name, records, device.platform, SciPy=over_scipy)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
