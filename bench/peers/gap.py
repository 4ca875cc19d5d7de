"""Running the GAP Benchmark Suite's binaries, when GAP_DIR names their folder."""

import os
import re
import statistics
import struct
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bench.peers import Options, Peer, Rival, Task
from clgraph import Graph

# Pinned threads that never sleep, and the huge pages that NumPy also asks for.
_SETTINGS = {
    "OMP_PROC_BIND": "true",
    "OMP_WAIT_POLICY": "active",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}
# GAP repeats a short run for about this long, since its first trials find the caches cold. A slow
# run is timed only three times, at the first settings.
_REPEATED_SECONDS, _SLOW_SECONDS = 0.05, 1


def available() -> bool:
    return bool(os.environ.get("GAP_DIR"))


def write_graph(graph: Graph, folder: Path) -> Path:
    """The same graph, with the same numbering, in GAP's serialised form. Weights must be whole."""
    path, csr = folder / ("graph.wsg" if graph.weighted else "graph.sg"), graph.outgoing
    with path.open("wb") as file:
        file.write(struct.pack("<?qq", graph.directed, len(csr.targets), graph.num_vertices))
        for arcs in (csr, graph.incoming) if graph.directed else (csr,):
            arcs.offsets.astype(np.int64).tofile(file)
            weights = [] if arcs.weights is None else [arcs.weights.astype(np.int32)]
            np.stack([arcs.targets, *weights], axis=1).tofile(file)
    return path


@dataclass(frozen=True)
class Command:
    """One of GAP's programs, with its flags."""

    program: str
    flags: tuple[object, ...] = ()
    one_thread: bool = False

    def seconds(self, graph: Path, source: int | None, trials: int = 2) -> float:
        """The median of GAP's own times for the trials after the first. Loading is not counted."""
        line = [Path(os.environ["GAP_DIR"], self.program), "-f", graph, "-n", trials, *self.flags]
        line += [] if source is None else ["-r", source]
        settings = _SETTINGS | ({"OMP_NUM_THREADS": "1"} if self.one_thread else {})
        report = subprocess.run(
            list(map(str, line)), env=settings | os.environ, capture_output=True, check=True
        )
        times = [float(time) for time in re.findall(rb"Trial Time:\s+(\S+)", report.stdout)]
        return statistics.median(times[1:] or times)

    def __str__(self) -> str:
        return " ".join(map(str, [self.program, *self.flags])) + ", one thread" * self.one_thread


def fastest(commands: Sequence[Command], graph: Path, source: int | None, trials: int) -> Command:
    """GAP's best settings for a graph: the quickest command, on all cores or on one.

    The commands are tried in order, until three in a row take half as long again as the best so
    far. A single slow one may be noise.
    """
    times: dict[Command, float] = {}
    for command in commands:
        times[command] = command.seconds(graph, source, trials)
        if min(list(times.values())[-3:]) > 1.5 * min(times.values()):
            break
    finalists = sorted(times, key=times.__getitem__)[:3]
    finalists.append(replace(finalists[0], one_thread=True))
    for command in 2 * finalists:
        again = command.seconds(graph, source, trials)
        times[command] = min(again, times.get(command, again))
    return min(finalists, key=times.__getitem__)


def peer(*commands: Command) -> Peer:
    """GAP at the best of these settings. It takes one source at a time, so for several `sources`
    its time is the sum."""

    def rivals(task: Task) -> Iterator[Rival]:
        if not available():
            print("GAP is left out: set GAP_DIR to the folder of its binaries")
            return

        def starts(options: Options) -> list[int | None]:
            return list(options.get("sources", [options.get("source")]))

        path, first = write_graph(task.data, task.folder), starts(task.options)[0]
        seconds = commands[0].seconds(path, first, 1)
        is_slow = seconds > _SLOW_SECONDS and len(commands) == 1
        trials = 1 if is_slow else 2 + min(int(_REPEATED_SECONDS / max(seconds, 1e-6)), 8)
        best = commands[0] if is_slow else fastest(commands, path, first, trials)

        def run(options: Options) -> float:
            return sum(best.seconds(path, source, trials) for source in starts(options))

        yield Rival("GAP", run, None, 3 if is_slow else None, own_clock=True, settings=str(best))

    return rivals
