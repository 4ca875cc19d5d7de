"""A cluster's result, which is put together from the workers' reports."""

from collections import Counter
from dataclasses import dataclass

from clgraph.plugin import listed
from clgraph_dask.work import Report
from clgraph_shortest_paths import ApspResult, SplitRun, Summary


@dataclass(eq=False)
class ClusterResult(ApspResult):
    """The answer of `apsp` on a cluster. With a store, `distances` is a read-only Zarr array."""

    def __post_init__(self) -> None:
        self._gathered: Summary | None = None
        self._devices, self._variants = Counter[str](), set[str]()
        self._busy: dict[str, float] = {}
        self._rounded = False

    def _add(self, report: Report) -> None:
        if report.cells is not None:
            self.distances[report.place] = report.cells
        if self._gathered is None:
            self._gathered = report.summary
        elif report.summary is not None:
            self._gathered.merge(report.summary)
        self._rounded |= report.rounded
        self._devices[report.device] += 1
        self._variants.add(report.variant)
        for phase, seconds in report.seconds.items():
            self._busy[phase] = self._busy.get(phase, 0) + seconds

    def _describe(self, workers: int, dense: bool, resumed: bool) -> None:
        read, devices = self._devices.pop("", 0), self._devices
        self.variant = listed(sorted(self._variants - {""})) or "none"
        self.device = listed(sorted(devices)) or "none"
        shares = [f"{done:,} on {device}" for device, done in devices.most_common()]
        shares += [f"{read:,} by a worker that left"] * bool(read and not dense and not resumed)
        pieces = "blocks" if dense else "bands of rows"
        self.details["cluster"] = f"{workers:,} worker{'s' * (workers != 1)}"
        self.details[pieces] = listed(shares) or "none"
        if self._busy and not dense:
            times = (f"{phase} {seconds:,.2f} s" for phase, seconds in self._busy.items())
            self.details["workers' time"] = ", ".join(times)
        if resumed:
            self.details["resumed"] = f"{read:,} of {read + devices.total():,} bands were there"

    def _summary(self) -> Summary:
        if self._gathered is None and not self.distances.size:
            return SplitRun(self.graph, self.options).empty_summary()
        return self._gathered or super()._summary()
