"""What the benchmarks share: the devices, tables of records, and the targets' verdicts."""

import os
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

import clgraph
from clgraph.measure.harness import Record
from clgraph.report.tables import render
from clgraph.runtime.drivers.health import fault
from clgraph.text import seconds_text

Devices = list[clgraph.Device]
MANUAL = Path(__file__).parents[1] / "docs" / "performance.md"


def working_devices() -> Devices:
    found = [d for d in clgraph.devices() if d.type != "simulator" and fault(d) is None]
    for device in found:
        print(f"{device}, driver {device.driver}, {device.compute_units} compute units")
    print(f"Python {platform.python_version()}, clgraph {clgraph.__version__}")
    return found


def installed(module: str) -> bool:
    if find_spec(module) is None:
        print(f'{module} is left out: pip install ".[bench]" brings it')
    return find_spec(module) is not None


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n{title}\n", *render(header, rows, "markdown"), sep="\n", flush=True)


def publish(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table of the manual. With BENCH_UPDATE_DOCS set, it also replaces the table that
    follows `<!-- table: NAME -->` there."""
    table = "".join(f"{line}\n" for line in render(header, rows, "markdown"))
    table = table.replace("\\`", "`")  # These cells are our own, and may hold code.
    print(f"\n{name}\n\n{table}", end="", flush=True)
    if os.environ.get("BENCH_UPDATE_DOCS"):
        mark = f"<!-- table: {name} -->\n"
        old = re.compile(re.escape(mark) + r"(?:\|.*\n)*")
        text = old.sub(lambda _: mark + table, MANUAL.read_text(encoding="utf-8"))
        MANUAL.write_text(text, encoding="utf-8")


class Targets:
    """One benchmark's figures beside their floors. They become its table in the manual."""

    def __init__(self, name: str, complete: bool = True) -> None:
        """The table of a run that is not `complete` is only printed."""
        self._name = name if complete else f"{name}, in part"
        self._rows: list[tuple[str, str, str, str]] = []
        self._figures: list[tuple[str, str, str]] = []

    def show(self, work: str, records: Mapping[str, Record], ours: str) -> None:
        """Print each contender's time, and keep a row of their times over that of `ours`."""
        ratios = {name: record.median / records[ours].median for name, record in records.items()}
        rows = [
            (
                name,
                seconds_text(record.median),
                " to ".join(map(seconds_text, record.quartiles)),
                f"{ratios[name]:.2f}",
            )
            for name, record in records.items()
        ]
        print_table(work, ("contender", "median", "quartiles", f"time / {ours}"), rows)
        others = "; ".join(f"{name} {ratio:.3g}x" for name, ratio in ratios.items() if name != ours)
        self._figures.append((work, f"{ours}: {seconds_text(records[ours].median)}", others))

    def note(self, name: str, figure: str) -> None:
        """A figure for the manual that is no contender's time."""
        self._figures.append((name, figure, ""))

    def at_least(self, name: str, value: float, floor: float, noted: bool = False) -> None:
        self._add(name, value, f"at least {floor:g}", value >= floor, noted)

    def at_most(self, name: str, value: float, limit: float, noted: bool = False) -> None:
        self._add(name, value, f"at most {limit:g}", value <= limit, noted)

    def speed_up(
        self, work: str, records: Mapping[str, Record], ours: str, **floors: float
    ) -> None:
        """Compare with each peer, named by keyword, that took part."""
        for peer in filter(records.__contains__, floors):
            ratio = records[peer].median / records[ours].median
            self.at_least(f"{work}: {peer} / {ours}", ratio, floors[peer])

    def finish(self) -> int:
        """The exit status."""
        if self._figures:
            columns = 3 if any(others for _, _, others in self._figures) else 2
            header = ("work", "measured", "the others' time over it")[:columns]
            publish(self._name, header, [row[:columns] for row in self._figures])
        print_table("Targets", ("figure", "measured", "target", "verdict"), self._rows)
        return int(any(row[-1] != "met" for row in self._rows))

    def _add(self, name: str, value: float, target: str, met: bool, noted: bool) -> None:
        self._rows.append((name, f"{value:.2f}", target, "met" if met else "MISSED"))
        if noted:
            self.note(name, f"{value:.3g}")


def run_parts(benchmark: str, *known: Callable[[Devices, int, Targets], None]) -> None:
    """The command line of a benchmark whose parts can be run one by one."""
    by_name = {part.__name__: part for part in known}

    def main(
        parts: Annotated[list[str] | None, typer.Argument(help=", ".join(by_name))] = None,
        repeats: int = 5,
    ) -> None:
        devices, targets = working_devices(), Targets(benchmark, complete=not parts)
        for name in parts or by_name:
            by_name[name](devices, repeats, targets)
        raise typer.Exit(targets.finish())

    typer.run(main)
