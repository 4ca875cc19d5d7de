"""BFS beside GAP, SciPy, igraph, NetworKit and GraphBLAS: `python -m bench.bfs`."""

import copy
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from scipy.sparse import csgraph

import clgraph
from bench import gap, memory, peers
from bench.report import Targets, installed, print_records, working_devices
from clgraph.measure.harness import Contender, interleave
from clgraph_bfs.reference import verify

# Each graph's spec, then the floors against GAP and against SciPy.
GRAPHS = {
    "rmat": ("rmat:scale=21,edge_factor=16", 1.5, 20),
    "uniform": ("uniform:scale=21,degree=32", 1.3, 20),
    "grid": ("grid:rows=1000,cols=1000", 1.0, 1.3),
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
) -> Iterator[Contender]:
    def search(fresh: bool, parents: bool) -> Callable[[int], Any]:
        # A copy shares the arrays but none of the prepared layouts.
        return lambda source: clgraph.run(
            "bfs", copy.copy(graph) if fresh else graph, device, source=source, parents=parents
        )

    yield Contender(device.platform, search(False, False), check)
    yield Contender(f"{device.platform}, parents", search(False, True), check)
    yield Contender(f"{device.platform}, first call", search(True, False), check)


def _targeted_peers(graph: clgraph.Graph, folder: Path) -> Iterator[Contender]:
    if gap.available():
        file = gap.write_graph(graph, folder)
        yield Contender("GAP", lambda s: gap.Command("bfs").seconds(file, s), own_clock=True)
    matrix = graph.to_scipy()
    yield Contender("SciPy", lambda source: csgraph.breadth_first_order(matrix, source))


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


def _memory_share(graph: clgraph.Graph, device: clgraph.Device, source: int) -> float:
    """The graph and all that a first search with parents allocates, over the CSR arrays."""
    csr = graph.outgoing.offsets.nbytes + graph.outgoing.targets.nbytes
    fresh = copy.copy(graph)
    grown = memory.growth(lambda: clgraph.run("bfs", fresh, device, source=source, parents=True))
    return (csr + grown) / csr


def main(
    graphs: Annotated[list[str] | None, typer.Argument(help="rmat, uniform, grid")] = None,
    sources: int = 16,
    libraries: Annotated[bool, typer.Option(help="igraph, NetworKit and GraphBLAS.")] = True,
) -> None:
    devices, targets = working_devices(), Targets()
    for name in graphs or GRAPHS:
        spec, over_gap, over_scipy = GRAPHS[name]
        graph = clgraph.generate(spec)
        connected = np.flatnonzero(np.diff(graph.outgoing.offsets))
        starts = np.random.default_rng(1).choice(connected, sources, replace=False).tolist()
        check = _checker(graph)
        contenders = [contender for device in devices for contender in _ours(graph, device, check)]
        with tempfile.TemporaryDirectory() as folder:
            contenders += _targeted_peers(graph, Path(folder))
            contenders += _libraries(graph) if libraries else []
            records = interleave(contenders, starts)
        print_records(f"{spec}: {graph}", records, devices[0].platform)
        for device in devices:
            targets.speed_up(name, records, device.platform, GAP=over_gap, SciPy=over_scipy)
        if sys.platform == "linux":
            targets.at_most(f"{name}: memory / CSR", _memory_share(graph, devices[0], starts[0]), 3)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
