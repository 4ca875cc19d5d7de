"""Dense all-pairs and min-plus products beside their peers: `python -m bench.dense`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph

import clgraph
from bench import memory
from bench.report import Devices, Targets, installed, publish, run_parts
from clgraph.arrays import Array, aligned_copy
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, interleave
from clgraph.plugin.dense import Multiplier, View
from clgraph.runtime.job import started
from clgraph_shortest_paths.all_pairs.reference import verify

# Rows, depth and columns at which the tile alone is timed. The best of them is its rate.
_TILE_SHAPES = ((2048, 4096, 2048), (1024, 16384, 1024))


def _matrix(count: int, seed: int = 1) -> Array:
    """A complete directed graph with real weights."""
    return 1 + 999 * np.random.default_rng(seed).random((count, count), np.float32)


def _apsp(name: str, graph: clgraph.Graph, device: clgraph.Device, **options: Any) -> Contender:
    def check(repeat: int, result: Any) -> None:
        if repeat == 0 and graph.num_vertices <= 4096:
            verify(graph, result.options, result)

    clgraph.run("apsp", clgraph.Graph.from_dense(_matrix(300)), device, **options)  # Builds.
    return Contender(name, lambda _: clgraph.run("apsp", graph, device, **options), check)


def _tile(device: clgraph.Device, shape: tuple[int, int, int]) -> Contender:
    """Kernel time alone, on operands that are already on the device."""
    rows, depth, columns = shape
    rng = np.random.default_rng(1)
    sizes = ((rows, columns), (rows, depth), (depth, columns))
    operands = [aligned_copy(rng.random(size, np.float32)) for size in sizes]

    def run(_: int) -> float:
        with started(device) as job, job.pacer("tile", 1) as pacer:
            x, u, v = (View(job.copy_of(matrix), matrix.shape[1]) for matrix in operands)
            multiplier = Multiplier(job, pacer, np.dtype(np.float32))
            multiplier.multiply(x, u, v, range(rows), range(depth), range(columns))
        return job._clock.timings["compute"]

    return Contender(f"tile {shape}", run, own_clock=True)


def minplus(devices: Devices, repeats: int, targets: Targets) -> None:
    pair = (_matrix(4096), _matrix(4096, seed=2))
    expected = clgraph.run("minplus", pair, devices[0], verify=True).product

    def check(_: int, product: Array) -> None:
        assert np.array_equal(np.reshape(product, expected.shape), expected)

    def ours(device: clgraph.Device) -> Callable[[int], Array]:
        clgraph.run("minplus", (pair[0][:64], pair[1]), device)
        return lambda _: clgraph.run("minplus", pair, device).product

    contenders = [Contender(device.platform, ours(device), check) for device in devices]
    if installed("tropical_gemm"):
        from tropical_gemm import minplus_matmul

        contenders.append(Contender("tropical_gemm", lambda _: minplus_matmul(*pair), check, few=3))
    records = interleave(contenders, range(repeats), warm_ups=0)
    targets.show("minplus, n = 4096", records, devices[0].platform)
    for device in devices:
        targets.speed_up("minplus", records, device.platform, tropical_gemm=4)


def share(devices: Devices, repeats: int, targets: Targets) -> None:
    graphs = {count: clgraph.Graph.from_dense(_matrix(count)) for count in (4096, 4000)}
    for device in devices:
        tiles = {shape: _tile(device, shape) for shape in _TILE_SHAPES}
        contenders = [_apsp(f"n = {count}", graph, device) for count, graph in graphs.items()]
        contenders.append(_apsp("predecessors", graphs[4096], device, predecessors=True))
        records = interleave([*contenders, *tiles.values()], range(repeats), warm_ups=0)
        best = max(np.prod(shape) / records[tile.name].median for shape, tile in tiles.items())
        title = f"apsp on {device.platform}; the tile does {best / 1e9:.1f} G relaxations/s"
        targets.show(title, records, "n = 4096")
        for count in graphs:
            rate = count**3 / records[f"n = {count}"].median
            targets.at_least(
                f"{device.platform}, n = {count}: share of the tile", rate / best, 0.75
            )
        ratio = records["predecessors"].median / records["n = 4096"].median
        targets.at_most(f"{device.platform}: with / without predecessors", ratio, 3)
    grown = memory.growth(lambda: clgraph.run("apsp", graphs[4096], devices[0]))
    targets.at_most("matrices held, the input included", 1 + grown / (4 * 4096**2), 2.2, noted=True)


def _rivals(matrix: Array) -> Iterator[Contender]:
    yield Contender("SciPy", lambda _: csgraph.floyd_warshall(matrix), few=3)
    if installed("rustworkx"):
        import rustworkx

        graph = rustworkx.PyDiGraph.from_adjacency_matrix(matrix.astype(np.float64))
        yield Contender("rustworkx", lambda _: rustworkx.floyd_warshall_numpy(graph, float), few=3)


def peers(devices: Devices, repeats: int, targets: Targets) -> None:
    matrix = _matrix(2048)

    def ours(device: clgraph.Device) -> Contender:
        def run(_: int) -> Any:
            return clgraph.run("apsp", clgraph.Graph.from_dense(matrix), device).distances

        clgraph.run("apsp", clgraph.Graph.from_dense(matrix), device, verify=True)
        return Contender(device.platform, run)

    records = interleave([*map(ours, devices), *_rivals(matrix)], range(repeats))
    targets.show("apsp, n = 2048, from a NumPy matrix", records, devices[0].platform)
    for device in devices:
        targets.speed_up("n = 2048", records, device.platform, SciPy=50, rustworkx=30)


def streamed(devices: Devices, repeats: int, targets: Targets) -> None:
    graph, first_rows = clgraph.Graph.from_dense(_matrix(8192)), []

    def check(_: int, result: Any) -> None:
        first_rows.append(result.distances[::512].copy())
        assert np.allclose(first_rows[-1], first_rows[0], rtol=1e-5)

    for device in devices:
        in_core = _apsp("in core", graph, device)
        capped = _apsp(
            "in 64 MiB", graph, device, memory_limit="64MiB", variant="fw-recursive-local"
        )
        contenders = [Contender(c.name, c.run, check) for c in (in_core, capped)]
        records = interleave(contenders, range(min(repeats, 3)), warm_ups=0)
        targets.show(f"apsp, n = 8192, on {device.platform}", records, "in core")
        ratio = records["in 64 MiB"].median / records["in core"].median
        targets.at_most(f"{device.platform}: out of core / in core", ratio, 1.3)


def variants(devices: Devices, repeats: int, targets: Targets) -> None:
    graph, rows = clgraph.Graph.from_dense(_matrix(2048)), []
    names = [name for name in registry().variants["apsp"] if name.startswith(("fw-", "tropical"))]
    for device in devices:
        contenders = [_apsp(name, graph, device, variant=name) for name in names]
        records = interleave(contenders, range(min(repeats, 3)), warm_ups=0)
        rows.append(
            [device.platform, *(f"{2048**3 / r.median / 1e9:.1f}" for r in records.values())]
        )
    publish("dense variants", ["runtime", *names], rows)


if __name__ == "__main__":
    run_parts("dense", minplus, share, peers, streamed, variants)
