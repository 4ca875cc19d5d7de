"""What measurements mean beside each other: ranks, speed-ups and parallel efficiency."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.measure.comparison import Comparison
from clgraph.measure.harness import faster
from clgraph.measure.records import Measurement, Setup, Task
from clgraph.runtime.device import Device

_NEEDLESS = re.compile(
    r"\((R|TM)\)|\b(NVIDIA|GeForce|AMD|Radeon|Intel|CPU|Processor|\d+-Core)\b|@.*"
)


@dataclass
class Row:
    measurement: Measurement
    device: str
    """A short name, which no other device in the report has."""
    rank: int | None = None
    tied: bool = False
    """Whether it shares its rank with others, because the noise hides any difference."""
    speed_up: float | None = None
    within_noise: bool = False
    """Whether the noise hides any difference from the baseline."""
    efficiency: float | None = None

    @property
    def rate(self) -> float | None:
        cell = self.measurement
        return cell.work / cell.times().median if cell.status == "ok" and cell.work else None


@dataclass(frozen=True)
class Standing:
    """One workload's rows, fastest first, and then those with no time."""

    task: Task
    rows: list[Row]
    baseline: str


def ranked(measurements: Sequence[Measurement], baseline: str | None) -> list[Standing]:
    names, groups = _short_names([m.setup for m in measurements]), dict[str, list[Row]]()
    for measurement in measurements:
        row = Row(measurement, names[_identity(measurement.setup)])
        groups.setdefault(measurement.task.key, []).append(row)
    standings = [_standing(rows, baseline) for rows in groups.values()]
    if baseline is not None and measurements:
        _require_baseline(baseline, [(m.variant, m.label, m.setup) for m in measurements])
    return standings


def check_baseline(
    baseline: str | None, comparisons: Sequence[Comparison], devices: Sequence[Device | None]
) -> None:
    """Refuse a baseline that no measurement will match, before the user has to wait for them."""
    if baseline is None:
        return
    names = {"reference"}
    for comparison in comparisons:
        names |= {
            name for entrant in comparison.entrants for name in (entrant.variant, str(entrant))
        }
        names |= {*comparison.variants}
        if "all" in comparison.variants:
            names |= {*registry().variants[comparison.algorithm]}
    _require_baseline(baseline, [(n, n, Setup.of(device)) for n in names for device in devices])


def _require_baseline(baseline: str, cells: Iterable[tuple[str, str, Setup]]) -> None:
    if not any(_matches(baseline, *cell) for cell in cells):
        raise InputError(
            f"the baseline {baseline!r} is not in the comparison; give a variant, part of a "
            "device's name, or VARIANT@DEVICE"
        )


def _matches(baseline: str, variant: str, label: str, setup: Setup) -> bool:
    def is_device(text: str) -> bool:
        about = f"{setup.device} {setup.vendor} {setup.platform} {setup.origin}"
        return text.lower() == setup.type or text.lower() in about.lower()

    name, at, device = baseline.partition("@")
    if at:
        return name in (variant, label) and is_device(device)
    return baseline in (variant, label) or is_device(baseline)


def _standing(rows: list[Row], baseline: str | None) -> Standing:
    timed = [row for row in rows if row.measurement.status == "ok"]
    timed.sort(key=lambda row: row.measurement.times().median)
    leader = None
    for place, row in enumerate(timed, start=1):
        if leader is None or faster(leader.measurement.times(), row.measurement.times()):
            leader, row.rank = row, place
        else:
            row.rank, row.tied, leader.tied = leader.rank, True, True

    wanted = baseline or "host"
    bases = [
        r
        for r in timed
        if _matches(wanted, r.measurement.variant, r.measurement.label, r.measurement.setup)
    ]
    if baseline is None and not bases:
        bases, wanted = timed[-1:], "the slowest"
    for row in timed:
        cell, times = row.measurement, row.measurement.times()
        if bases:  # The one most like this row, and else the fastest.
            base = max(bases, key=lambda other: _likeness(cell, other.measurement)).measurement
            row.speed_up = base.times().median / times.median
            different = faster(times, base.times()) or faster(base.times(), times)
            row.within_noise = base is not cell and not different
        kin = [r.measurement for r in timed if _likeness(cell, r.measurement)[:2] == (True, True)]
        fewest = min(kin, key=_units)
        if len(set(map(_units, kin))) > 1:
            row.efficiency = fewest.times().median * _units(fewest) / (times.median * _units(cell))
    untimed = [row for row in rows if row.measurement.status != "ok"]
    return Standing(rows[0].measurement.task, timed + untimed, wanted if bases else "")


def _likeness(a: Measurement, b: Measurement) -> tuple[bool, bool, bool]:
    same = (a.variant, a.settings, a.tuned_for) == (b.variant, b.settings, b.tuned_for)
    return a.setup == b.setup, same, a.compute_units == b.compute_units


def _units(cell: Measurement) -> int:
    return max(cell.compute_units or cell.setup.compute_units, 1)


def _identity(setup: Setup) -> tuple[str, ...]:
    return str(setup), setup.driver, setup.cpu, setup.origin


def _short_names(setups: Sequence[Setup]) -> dict[tuple[str, ...], str]:
    """Name a GPU by its model, and a CPU by its model and its runtime. Add a number if two names
    clash."""
    short = {}
    for setup in setups:
        name = " ".join(
            _NEEDLESS.sub("", setup.cpu if setup.type == "cpu" else setup.device).split()
        )
        runtime = f"/{setup.platform.split(' ')[0]}" * (setup.type == "cpu")
        short[_identity(setup)] = (name or setup.type) + runtime
    taken = list(short.values())
    return {
        key: name if taken.count(name) == 1 else f"{index}:{name}"
        for index, (key, name) in enumerate(short.items(), start=1)
    }
