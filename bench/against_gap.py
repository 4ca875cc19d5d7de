"""Four algorithms beside GAP, like for like: warm, and on a Graph that has no layouts."""

import copy
import statistics
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import clgraph
from bench import gap, graphs, memory
from bench.report import Devices, publish
from clgraph import Device, Graph
from clgraph.engine.registry import registry
from clgraph.measure.harness import Contender, Record, interleave
from clgraph.text import seconds_text

# By this many calls on one graph, every layout that is worth keeping has been built.
_CALLS_TO_SETTLE = 24
# GAP repeats a short run for about this long, since its first trials find the caches cold.
_GAP_SECONDS = 0.05


@dataclass(frozen=True)
class Work:
    title: str
    algorithm: str
    options: Mapping[str, Any]
    commands: Sequence[gap.Command]
    """The settings among which GAP's best is looked for."""
    weighted: bool = False
    from_source: bool = True


MOST_MEMORY = {"bfs": 3, "pagerank": 4, "sssp": 3, "components": 3}
"""In multiples of the graph's CSR arrays."""
_TO_TOLERANCE = ("-t", 1e-6, "-i", 1000)
WORK = {
    "bfs": Work("BFS with parents", "bfs", {"parents": True}, [gap.Command("bfs")]),
    "pagerank": Work(
        "PageRank to 1e-6",
        "pagerank",
        {"tolerance": 1e-6},
        [gap.Command("pr", _TO_TOLERANCE), gap.Command("pr_spmv", _TO_TOLERANCE)],
        from_source=False,
    ),
    "sssp": Work(
        "SSSP", "sssp", {}, [gap.Command("sssp", ("-d", 2**n)) for n in range(13)], weighted=True
    ),
    "components": Work("weak components", "components", {}, [gap.Command("cc")], from_source=False),
}


@dataclass(frozen=True)
class Outcome:
    """One algorithm on one graph."""

    records: Mapping[str, Record]
    command: gap.Command | None
    memory: float
    """The graph, its kept layouts and one run's peak, over the graph's CSR arrays."""

    def speed_up(self, contender: str) -> float:
        return self.records["GAP"].median / self.records[contender].median


def measure(work: Work, name: str, devices: Devices, repeats: int) -> Outcome:
    graph = graphs.with_weights(graphs.load(name)) if work.weighted else graphs.load(name)
    sources = graphs.far_reaching(graph, repeats) if work.from_source else [None] * repeats

    def run(on: Graph, device: Device, source: int | None) -> Any:
        start: dict[str, Any] = {} if source is None else {"source": source}
        return clgraph.run(work.algorithm, on, device, **work.options, **start)

    def settle(on: Graph, device: Device) -> float:
        calls = _CALLS_TO_SETTLE if work.algorithm == "bfs" else 2
        return float([run(on, device, sources[0]).seconds for _ in range(calls)][-1])

    def first_calls(source: int | None) -> float:
        fresh, start = copy.copy(graph), time.perf_counter()
        for _ in range(5):
            run(fresh, devices[0], source)
        return (time.perf_counter() - start) / 5

    def check(source: int | None, result: Any) -> None:
        if source == sources[0] and (source is not None or result.device not in checked):
            registry().algorithm(work.algorithm).verify(graph, result.options, result)
            checked.add(result.device)

    # A copy shares the graph's arrays, and none of its layouts.
    checked, warm = set[str](), copy.copy(graph)
    seconds = min(settle(warm, device) for device in devices)
    contenders = [
        Contender("warm", lambda source: run(warm, devices[0], source), check),
        Contender("first call", lambda source: run(copy.copy(graph), devices[0], source), check),
        Contender("first five", first_calls, own_clock=True),
    ]
    contenders += [
        Contender(other.platform, lambda source, d=other: run(warm, d, source), check)  # type: ignore[misc]
        for other in devices[1:]
    ]
    command, trials = None, 2 + min(int(_GAP_SECONDS / seconds), 8)
    with tempfile.TemporaryDirectory() as folder:
        if gap.available():
            file = gap.write_graph(graph, Path(folder))
            command = best = gap.fastest(work.commands, file, sources[0], trials)
            contenders.append(
                Contender("GAP", lambda s: best.seconds(file, s, trials), own_clock=True)
            )
        records = interleave(contenders, sources, warm_ups=min(trials - 1, 3))

    csr = graph.outgoing
    size = sum(
        array.nbytes for array in (csr.offsets, csr.targets, csr.weights) if array is not None
    )
    linux = sys.platform == "linux"
    grown = memory.growth(lambda: settle(copy.copy(graph), devices[0])) if linux else 0
    return Outcome(records, command, 1 + grown / size)


def mean_speed_up(outcomes: Mapping[str, Outcome], contender: str) -> float:
    return statistics.geometric_mean(outcome.speed_up(contender) for outcome in outcomes.values())


def publish_outcomes(name: str, work: Work, outcomes: Mapping[str, Outcome]) -> None:
    """A row for each graph: each contender's time, and in brackets GAP's time over it."""
    ours = [name for name in next(iter(outcomes.values())).records if name != "GAP"]
    rows = []
    for graph, outcome in outcomes.items():
        cells = [seconds_text(outcome.records[contender].median) for contender in ours]
        peer = ["", ""]
        if outcome.command is not None:
            cells = [f"{c} ({outcome.speed_up(n):.2f}x)" for c, n in zip(cells, ours, strict=True)]
            peer = [seconds_text(outcome.records["GAP"].median), str(outcome.command)]
        rows.append([graph, *cells, *peer, f"{outcome.memory:.1f}"])
    if gap.available():
        means = (f"{mean_speed_up(outcomes, contender):.2f}x" for contender in ours)
        rows.append(["geometric mean", *means, "", "", ""])
    header = [work.title, *ours[:3], *(f"warm, {other}" for other in ours[3:])]
    publish(name, [*header, "GAP", "its best settings", "memory / CSR"], rows)
