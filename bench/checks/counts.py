"""Counts for the GPU shapes.

**These are counts, not GPU times.** The GPU shapes run on a CPU's driver, as if it were a GPU with
memory of its own, and each figure is a warm call's. The loads, which include atomics, are from
`oclgrind --inst-counts`. A search that passed over every label in every round would need at least
756 million for Bremen's rows.
"""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from typing import Any

import numpy as np

import clgraph
from bench.graphs import DATA, far_reaching, load, real_kinds, with_weights
from bench.report import Devices, Targets
from clgraph.text import size_text

_BREMEN = DATA / "dimacs" / "bremen_dist.gr"
_ROWS = 32
# Without a frontier, those rows launch this many work-items, and each loads at least once.
_WITHOUT_FRONTIER = 756e6
_SIMULATED_ROWS = f"""import sys, clgraph
graph = clgraph.read_graph(sys.argv[1])
clgraph.apsp(graph, sources=graph.vertices[:{_ROWS}], device="gpu", variant="lanes")"""


def _global_loads() -> int:
    """Count the loads and atomics of the rows on Bremen's roads. It takes a few minutes."""
    line = ["oclgrind", "--inst-counts", "--max-wgsize", "256", sys.executable, "-c"]
    report = subprocess.check_output([*line, _SIMULATED_ROWS, _BREMEN], text=True)
    counts = re.findall(r"([\d,]+) - (?:load global|call _Z\d+atom\w+AS1)", report)
    return sum(int(count.replace(",", "")) for count in counts)


def run(devices: Devices, targets: Targets) -> None:
    # A CPU's driver runs the kernels, but clgraph treats it as a GPU with memory of its own.
    device = replace(devices[0], type="gpu", shared_memory=False, max_group=256)
    rows = []

    def count(work: str, name: str, data: Any, **options: Any) -> Any:
        clgraph.run(name, data, device, **options)
        result = clgraph.run(name, data, device, **options)
        own = result.counters
        counts = (own.launches, own.waits, own.lone_rounds, own.fills, own.allocations)
        sizes = map(size_text, (own.bytes_to_device, own.bytes_from_device))
        rows.append((work, *(f"{n:,}" for n in counts), *sizes))
        return result

    for kind in (kind for kind in real_kinds() if kind != "mesh"):
        graph = load(kind)
        sources = far_reaching(graph, _ROWS)
        count(f"BFS, {kind}", "bfs", graph, source=sources[0])
        count(f"SSSP, {kind}", "sssp", with_weights(graph), source=sources[0])
        count(f"{_ROWS} rows of hops, {kind}", "apsp", graph, sources=sources, variant="bfs-bitset")
        ranks = count(f"PageRank, {kind}", "pagerank", graph)
        rows[-1] = (f"{rows[-1][0]}: {ranks.iterations} sweeps", *rows[-1][1:])
        targets.at_most(f"{kind}: waits per sweep", ranks.counters.waits / ranks.iterations, 0.25)

    keys = np.random.default_rng(1).integers(0, 2**31, 2**25, np.int32)
    passes = (count("sorting 2^25 keys", "sort", keys).counters.launches - 1) // 2
    rows[-1] = (f"{rows[-1][0]}: {passes} merge passes", *rows[-1][1:])
    targets.at_most("merge passes", passes, 8)

    if _BREMEN.exists():
        roads = clgraph.read_graph(_BREMEN)
        how: dict[str, Any] = {"sources": roads.vertices[:_ROWS], "variant": "lanes"}
        count(f"{_ROWS} weighted rows, Bremen's roads", "apsp", roads, **how)
        if shutil.which("oclgrind"):
            loads = _global_loads()
            rows[-1] = (f"{rows[-1][0]}: {loads / 1e6:.0f} million global loads", *rows[-1][1:])
            targets.at_most(
                "Bremen: loads over those without a frontier", loads / _WITHOUT_FRONTIER, 0.1
            )
    header = (
        "counts",
        "launches",
        "waits",
        "lone rounds",
        "fills",
        "allocations",
        "sent",
        "fetched",
    )
    targets.table(header, rows)
