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
from clgraph.measure.tables import render
from clgraph.runtime.health import fault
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
    print(f"\n{name}\n\n{table}", end="", flush=True)
    if os.environ.get("BENCH_UPDATE_DOCS"):
        mark = f"<!-- table: {name} -->\n"
        old = re.compile(re.escape(mark) + r"(?:\|.*\n)*")
        text = old.sub(lambda _: mark + table, MANUAL.read_text(encoding="utf-8"))
        MANUAL.write_text(text, encoding="utf-8")


def print_records(title: str, records: Mapping[str, Record], ours: str) -> None:
    rows = [
        (
            name,
            seconds_text(record.median),
            " to ".join(map(seconds_text, record.quartiles)),
            f"{record.median / records[ours].median:.2f}",
        )
        for name, record in records.items()
    ]
    print_table(title, ("contender", "median", "quartiles", f"time / {ours}"), rows)


class Targets:
    """Collects each figure beside its floor, and gives the exit status."""

    def __init__(self) -> None:
        self._rows: list[tuple[str, str, str, str]] = []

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

    def finish(self) -> int:
        print_table("Targets", ("figure", "measured", "target", "verdict"), self._rows)
        return int(any(row[-1] != "met" for row in self._rows))

    def _add(self, name: str, value: float, target: str, met: bool) -> None:
        self._rows.append((name, f"{value:.2f}", target, "met" if met else "MISSED"))


def run_parts(*known: Callable[[Devices, int, Targets], None]) -> None:
    """The command line of a benchmark whose parts can be run one by one."""
    by_name = {part.__name__: part for part in known}

    def main(
        parts: Annotated[list[str] | None, typer.Argument(help=", ".join(by_name))] = None,
        repeats: int = 5,
    ) -> None:
        devices, targets = working_devices(), Targets()
        for name in parts or by_name:
            by_name[name](devices, repeats, targets)
        raise typer.Exit(targets.finish())

    typer.run(main)
