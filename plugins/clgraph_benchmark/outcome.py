"""One run of the benchmark, its score, and its section in a result file."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import geometric_mean

from clgraph import InputError
from clgraph.plugin import Demand
from clgraph.plugin.measure import OPTIONAL, Machine, Measurement, Setup, load_section, save
from clgraph.plugin.measure import load as load_results
from clgraph_benchmark import suite
from clgraph_benchmark.ceilings import Ceilings
from clgraph_benchmark.crossover import Crossover, first_call
from clgraph_benchmark.suite import WORKLOADS, Workload

_REFERENCE_SCORE = 100


@dataclass
class Section:
    """What a result file holds under `benchmark`, beside its measurements."""

    suite: int
    size: str
    setup: Setup
    ceilings: Ceilings
    demands: dict[str, Demand] = field(default_factory=dict)
    crossover: Crossover | None = None
    label: str = field(default="", metadata=OPTIONAL)
    machine: Machine | None = field(default=None, metadata=OPTIONAL)
    free_shares: list[float] = field(default_factory=list, metadata=OPTIONAL)
    """At each look during the run, the share of the cores' time that no other program took."""


@dataclass
class Outcome:
    section: Section
    cells: list[Measurement] = field(default_factory=list)
    """A cell's task has its workload's name as its `family`."""

    def cell(self, workload: Workload) -> Measurement | None:
        return next((cell for cell in self.cells if cell.task.family == workload.name), None)

    def rates(self, workload: Workload) -> tuple[float, float] | None:
        """Return the warm rate and that of a first call, if the workload has verified times."""
        cell = self.cell(workload)
        if cell is None or self._fault(workload):
            return None
        items = suite.pinned()["inputs"][self.section.size][workload.input]["items"]
        return items / cell.times().median, items / first_call(cell)

    def scores_of(self, workload: Workload) -> list[float]:
        """Return one workload's warm score and first-call score, if it has them."""
        reference = suite.pinned()["reference"][workload.name]
        return [_REFERENCE_SCORE * rate / reference for rate in self.rates(workload) or ()]

    def scores(self) -> tuple[float, float] | None:
        """Return the warm score and the first-call score. One fault anywhere leaves none."""
        if self.faults():
            return None
        warm, first = map(geometric_mean, zip(*map(self.scores_of, WORKLOADS), strict=True))
        return warm, first

    def faults(self) -> list[str]:
        return [f"{own.name}: {fault}" for own in WORKLOADS if (fault := self._fault(own))]

    def save(self, path: Path, complete: bool) -> None:
        save(path, map(_compact, self.cells), complete, benchmark=self.section)

    def _fault(self, workload: Workload) -> str:
        if (cell := self.cell(workload)) is None:
            return "it was not run"
        if cell.status != "ok" or not cell.first_calls:
            return ": ".join(
                filter(
                    None, [cell.status if cell.status != "ok" else "no first call", cell.message]
                )
            )
        pinned = suite.pinned()["inputs"][self.section.size][workload.input]
        if cell.task.fingerprint != pinned["fingerprint"]:
            return "its input is not the suite's"
        if (
            cell.task.algorithm.removeprefix("built-in-") != workload.algorithm
            or cell.variant != "auto"
        ):
            return "it ran another algorithm or variant"
        return "" if cell.setup == self.section.setup else "it ran on another device"


def _compact(cell: Measurement) -> Measurement:
    """Four digits are far finer than the noise, and a phase that is left out counts as 0."""

    def rounded(samples: list[dict[str, float]]) -> list[dict[str, float]]:
        return [{name: float(f"{t:.4g}") for name, t in own.items() if t} for own in samples]

    return replace(cell, samples=rounded(cell.samples), first_calls=rounded(cell.first_calls))


def load(path: Path) -> Outcome:
    cells, section = load_results(path)[0], load_section(path, "benchmark", Section)
    if section is None:
        raise InputError(f"{path} is not from `clgraph benchmark --save`")
    if section.suite != suite.VERSION or section.size not in suite.SIZES:
        raise InputError(
            f"{path} is from version {section.suite} of the suite at the size {section.size!r}, "
            f"and this release has version {suite.VERSION}"
        )
    return Outcome(section, cells)
