"""The dense variants of all pairs.

They work in float32. The tile is the kernel that does the work, timed alone. The table by variant
has each one's rate at n = 2048, in 10^9 relaxations per second.

The tile's GPU shape makes 1/32 + 1/n global loads and 0.5 local loads for each relaxation, by
`oclgrind --inst-counts` on a product of side n. It has 8,448 bytes of local memory for 256
work-items, and spills nothing. `ptxas -v` gives 56 registers on NVIDIA sm_86, which allows an
occupancy of 67%; clang gives 77 on AMD gfx1100, and the full 16 waves.
"""

from typing import Any

import numpy as np

import clgraph
from bench import memory
from bench.graphs import real_matrix
from bench.report import Devices, Targets
from clgraph.arrays import aligned_copy
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, interleave
from clgraph.plugin.dense import Multiplier, View
from clgraph.runtime.job import started
from clgraph_shortest_paths.all_pairs.reference import verify

_REPEATS = 5
# Rows, depth and columns at which the tile alone is timed. The best of them is its rate.
_TILE_SHAPES = ((2048, 4096, 2048), (1024, 16384, 1024))


def _apsp(name: str, graph: clgraph.Graph, device: clgraph.Device, **options: Any) -> Contender:
    def check(repeat: int, result: Any) -> None:
        if repeat == 0 and graph.num_vertices <= 4096:
            verify(graph, result.options, result)

    clgraph.run("apsp", clgraph.Graph.from_dense(real_matrix(300)), device, **options)  # Builds.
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


def share(devices: Devices, repeats: int, targets: Targets) -> None:
    graphs = {count: clgraph.Graph.from_dense(real_matrix(count)) for count in (4096, 4000)}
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
    targets.at_most("matrices held, the input included", 1 + grown / (4 * 4096**2), 2.2)


def streamed(devices: Devices, repeats: int, targets: Targets) -> None:
    graph, first_rows = clgraph.Graph.from_dense(real_matrix(8192)), []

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
    graph, rows = clgraph.Graph.from_dense(real_matrix(2048)), []
    names = [name for name in registry().variants["apsp"] if name.startswith(("fw-", "tropical"))]
    for device in devices:
        contenders = [_apsp(name, graph, device, variant=name) for name in names]
        records = interleave(contenders, range(min(repeats, 3)), warm_ups=0)
        rows.append(
            [device.platform, *(f"{2048**3 / r.median / 1e9:.1f}" for r in records.values())]
        )
    targets.table(["runtime", *names], rows)


def run(devices: Devices, targets: Targets) -> None:
    for part in (share, streamed, variants):
        part(devices, _REPEATS, targets)
