"""Fixed costs.

These are a whole run on a tiny file, and a warm call.
"""

import statistics
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import clgraph
from bench.report import Devices, Targets
from clgraph.measure.harness import Contender, interleave

_REPEATS = 21
_BASE = "`clgraph.devices()`"


def _process(name: str, *arguments: object) -> Contender:
    line = [sys.executable, *map(str, arguments)]
    return Contender(name, lambda _: subprocess.run(line, capture_output=True, check=True))


def run(devices: Devices, targets: Targets) -> None:
    algorithms, run = ("bfs", "pagerank", "sssp"), ("-m", "clgraph", "run")
    with tempfile.TemporaryDirectory() as folder:
        numbered, named = Path(folder, "numbered.txt"), Path(folder, "named.csv")
        numbered.write_text("0 1\n1 2\n2 3\n")
        named.write_text("source,target\na,b\nb,c\nc,d\n")
        contenders = [
            _process(_BASE, "-c", "import clgraph; clgraph.devices()"),
            *(_process(f"`run {name}`", *run, name, numbered) for name in algorithms),
            _process("`run bfs` with text labels", *run, "bfs", named),
            _process("`--help`", "-m", "clgraph", "--help"),
        ]
        records = interleave(contenders, range(_REPEATS))
    targets.show("whole processes, on three edges", records, _BASE)
    for name in algorithms:
        ratio = records[f"`run {name}`"].median / records[_BASE].median
        targets.at_most(f"run {name} / listing the devices", ratio, 1.4)

    graph = clgraph.Graph.from_edges([0, 1, 2], [1, 2, 3])
    for device in devices:
        times = timeit.repeat(lambda d=device: clgraph.run("bfs", graph, d), number=1, repeat=5000)  # type: ignore[misc]
        name, milliseconds = (
            f"a warm BFS of them on {device.platform}",
            1e3 * statistics.median(times),
        )
        targets.note(name, f"{milliseconds:.3f} ms")
        if "Intel" in device.platform:
            targets.at_most(f"{name}, ms", milliseconds, 0.15)
