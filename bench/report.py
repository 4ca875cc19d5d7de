"""A benchmark's tables, and its figures beside their targets. They become its page."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import clgraph
from clgraph.measure.harness import Record
from clgraph.measure.machine import Machine
from clgraph.report.tables import render
from clgraph.runtime.drivers.health import fault
from clgraph.text import seconds_text

Devices = list[clgraph.Device]
FOLDER = Path(__file__).with_name("pages")


class Ratios(NamedTuple):
    """A race's part in the manual's table."""

    peers: list[str]
    """Those that were the fastest on some input."""
    by_call: dict[str, dict[str, float]]
    """For each kind of call and each input, the fastest peer's time over ours."""


class _Verdict(NamedTuple):
    figure: str
    measured: str
    target: str
    verdict: str


def working_devices() -> Devices:
    return [d for d in clgraph.devices() if d.type != "simulator" and fault(d) is None]


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """These cells are our own, and may hold code."""
    return "\n".join(render(header, rows, "markdown")).replace("\\`", "`")


class Targets:
    def __init__(self, name: str, title: str, method: str, devices: Devices) -> None:
        self.name, self._title, self._method = name, title, method
        runtime = f"{devices[0].platform} {devices[0].driver.partition('_')[0]}"
        self.machine = f"{Machine.here()}, with {runtime}"
        self.headlines: dict[str, Ratios] = {}
        self._tables: list[str] = []
        self._verdicts: list[_Verdict] = []
        self._figures: list[tuple[str, str, str]] = []
        print(f"\n# {title}\n\n{self.machine}", flush=True)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self._tables.append(markdown(header, rows))
        print(f"\n{self._tables[-1]}", flush=True)

    def show(self, work: str, records: Mapping[str, Record], ours: str) -> None:
        """Keep a row of the contenders' times over that of `ours`."""
        ratios = {name: record.median / records[ours].median for name, record in records.items()}
        others = "; ".join(f"{name} {ratio:.3g}x" for name, ratio in ratios.items() if name != ours)
        self._figures.append((work, f"{ours}: {seconds_text(records[ours].median)}", others))
        print(*self._figures[-1], sep="; ", flush=True)

    def note(self, name: str, figure: str) -> None:
        """Keep a figure that is no contender's time, and has no target."""
        self._figures.append((name, figure, ""))

    def at_least(self, name: str, value: float, floor: float) -> None:
        self._add(name, value, f"at least {floor:g}", value >= floor)

    def at_most(self, name: str, value: float, limit: float) -> None:
        self._add(name, value, f"at most {limit:g}", value <= limit)

    def speed_up(
        self, work: str, records: Mapping[str, Record], ours: str, **floors: float
    ) -> None:
        """Compare with each peer, named by keyword, that took part."""
        for peer in filter(records.__contains__, floors):
            ratio = records[peer].median / records[ours].median
            self.at_least(f"{work}: {peer} / {ours}", ratio, floors[peer])

    def misses(self) -> list[str]:
        missed = (own for own in self._verdicts if own.verdict != "met")
        return [f"{self.name}: {own.figure} is {own.measured}, not {own.target}" for own in missed]

    def print_verdicts(self) -> None:
        print(f"\n{markdown(_Verdict._fields, self._verdicts)}", flush=True)

    def publish(self) -> None:
        origin = f"`python -m bench {self.name} --update` wrote this page on {self.machine}."
        parts = [f"# {self._title}", f"{origin} See [the method](../../docs/performance.md)."]
        parts += [self._method, *self._tables]
        if self._figures:
            parts.append(markdown(("work", "measured", "the others' time over it"), self._figures))
        if self._verdicts:
            parts += ["## Targets", markdown(_Verdict._fields, self._verdicts)]
        (FOLDER / f"{self.name}.md").write_text("\n\n".join(filter(None, parts)) + "\n", "utf-8")

    def _add(self, name: str, value: float, target: str, met: bool) -> None:
        self._verdicts.append(_Verdict(name, f"{value:.2f}", target, "met" if met else "MISSED"))
