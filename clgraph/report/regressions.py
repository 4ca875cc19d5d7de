"""New measurements against old ones of the same workloads, contenders and devices."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from clgraph.errors import InputError
from clgraph.measure.harness import FEWEST_SAMPLES, faster
from clgraph.measure.records import Measurement
from clgraph.text import seconds_text


@dataclass(frozen=True)
class Change:
    old: Measurement
    new: Measurement
    verdict: str
    regressed: bool

    def __str__(self) -> str:
        before, after = (
            seconds_text(m.times().median) if m.status == "ok" else m.status
            for m in (self.old, self.new)
        )
        units = f" x{self.new.compute_units}" if self.new.compute_units else ""
        cell = f"{self.new.task}, {self.new.label} on {self.new.setup}{units}"
        return f"{self.verdict}: {cell}: {before} -> {after}"


def changes(old: Sequence[Measurement], new: Sequence[Measurement], percent: float) -> list[Change]:
    """Return a change for each new measurement that was also timed before. A slowdown must exceed
    both `percent` and the noise."""
    before = {_key(cell): cell for cell in old if cell.status == "ok"}
    found = [
        _change(before[_key(cell)], cell, 1 + percent / 100) for cell in new if _key(cell) in before
    ]
    if not found:
        raise InputError("the old results share no workload, variant and device with the new ones")
    return found


def _key(cell: Measurement) -> Hashable:
    """Identify a measurement without its driver, so that a driver's upgrade can be judged too."""
    settings = tuple(sorted(cell.settings.items()))
    return (
        cell.task.key,
        cell.variant,
        settings,
        str(cell.setup),
        cell.compute_units,
        cell.tuned_for,
    )


def _change(old: Measurement, new: Measurement, limit: float) -> Change:
    if new.status != "ok":
        return Change(old, new, "REGRESSION", regressed=True)
    then, now = old.times(), new.times()
    ratio = now.median / then.median
    # With too few samples to judge the noise, the threshold alone decides.
    blind = min(len(old.samples), len(new.samples)) < FEWEST_SAMPLES
    if ratio > limit and (blind or faster(then, now)):
        return Change(old, new, f"REGRESSION, {ratio:.2f}x the time", regressed=True)
    if ratio < 1 / limit and faster(now, then):
        return Change(old, new, f"faster, {ratio:.2f}x the time", regressed=False)
    return Change(old, new, "", regressed=False)
