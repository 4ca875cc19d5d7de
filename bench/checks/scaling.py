"""All cores against one.

Each figure is the warm time on all cores over that on one, for the worst and the best of five sizes
from 2^12 to 2^20 vertices. The one core is a sub-device, whose waits cost a little more. The last
column has PoCL with 64 threads over PoCL with its usual number, at 2^16 vertices.
"""

import os
import subprocess
import sys
from typing import Any

import clgraph
from bench import graphs
from bench.report import Devices, Targets
from clgraph import Device, Graph
from clgraph.measure.harness import Contender, interleave

_REPEATS = 7
_ALGORITHMS = ("bfs", "sssp", "pagerank", "components", "core-number")
_FAMILIES = ("grid", "road", "web", "rmat")
_SCALES = (12, 14, 16, 18, 20)
_TIMED_RUNS = """
import statistics, sys, clgraph
graph = clgraph.generate("road:scale=16,weighted")
for name in sys.argv[2:]:
    runs = [clgraph.run(name, graph, int(sys.argv[1])).seconds for _ in range(30)]
    print(statistics.median(runs[5:]))
"""


def _generate(family: str, scale: int) -> Graph:
    size = f"rows={2 ** (scale // 2)}" if family == "grid" else f"scale={scale}"
    return clgraph.generate(f"{family}:{size},weighted")


def _all_over_one(name: str, graph: Graph, source: int, device: Device, repeats: int) -> float:
    options: dict[str, Any] = {"source": source} if name in ("bfs", "sssp") else {}

    def contender(title: str, units: int | None) -> Contender:
        return Contender(
            title, lambda _: clgraph.run(name, graph, device, compute_units=units, **options)
        )

    records = interleave([contender("all", None), contender("one", 1)], range(repeats), warm_ups=1)
    return records["all"].median / records["one"].median


def _crowded_over_usual(device: Device) -> list[float]:
    def seconds(**settings: str) -> list[float]:
        line = [sys.executable, "-c", _TIMED_RUNS, str(device.index), *_ALGORITHMS]
        return list(map(float, subprocess.check_output(line, env=os.environ | settings).split()))

    pairs = zip(seconds(POCL_MAX_PTHREAD_COUNT="64"), seconds(), strict=True)
    return [crowded / usual for crowded, usual in pairs]


def run(devices: Devices, targets: Targets) -> None:
    rows = {name: [name] for name in _ALGORITHMS}
    for family in _FAMILIES:
        ratios: dict[str, list[float]] = {name: [] for name in _ALGORITHMS}
        for scale in _SCALES:
            graph = _generate(family, scale)
            (source,) = graphs.far_reaching(graph, 1)
            for name in _ALGORITHMS:
                ratios[name].append(_all_over_one(name, graph, source, devices[0], _REPEATS))
        for name, found in ratios.items():
            rows[name].append(f"{max(found):.2f} to {min(found):.2f}")
            targets.at_most(f"{name}, {family}: all cores / one", max(found), 1.15)
    header = ["all cores / one", *_FAMILIES]
    for device in [device for device in devices if device.platform == "PoCL"][:1]:
        header.append("64 threads, road")
        for name, ratio in zip(_ALGORITHMS, _crowded_over_usual(device), strict=True):
            rows[name].append(f"{ratio:.2f}")
            targets.at_most(f"{name}: 64 threads / usual", ratio, 2)
    targets.table(header, rows.values())
