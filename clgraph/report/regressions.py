"""New measurements against old ones of the same workloads, contenders and devices.

Noise only ever adds time, so a cell is judged by the lower quartile of its samples. That is divided
by the lower quartile of the calibration's times, which allows for a machine that is faster or
slower today.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from clgraph.errors import InputError
from clgraph.measure.harness import Record
from clgraph.measure.records import Measurement
from clgraph.text import seconds_text

# The threshold widens by the samples' spread, but never so far as to hide a slowdown by half.
_MOST_NOISE = 0.16
_NOTABLE_DRIFT = 1.1
# With fewer samples than this, a cell that is over the threshold is worth more of them.
_AMPLE_SAMPLES = 30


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


def suspicion(old: Sequence[Measurement], percent: float) -> Callable[[Measurement], bool]:
    """Return the test of whether a new measurement looks slower, and should be repeated."""
    before, limit = {_key(cell): cell for cell in old if cell.status == "ok"}, 1 + percent / 100

    def is_suspect(new: Measurement) -> bool:
        if new.status != "ok" or (then := before.get(_key(new))) is None:
            return False
        noise = _noise(then, new) if len(new.samples) >= _AMPLE_SAMPLES else 1
        return _ratio(then, new, "total") / _drift(then, new) > limit * noise

    return is_suspect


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
    drift = _drift(old, new)
    ratio, limit = _ratio(old, new, "total") / drift, limit * _noise(old, new)
    figure = f"{ratio:.2f}x the time"
    if not 1 / _NOTABLE_DRIFT < drift < _NOTABLE_DRIFT:
        figure += f" (after allowing for a calibration that took {drift:.2f}x its time)"
    if ratio > limit:
        return Change(old, new, f"REGRESSION, {figure}", regressed=True)
    return Change(old, new, f"faster, {figure}" * (ratio < 1 / limit), regressed=False)


def _ratio(old: Measurement, new: Measurement, phase: str) -> float:
    return new.times(phase).quartiles[0] / old.times(phase).quartiles[0]


def _is_calibrated(cell: Measurement) -> bool:
    return min(cell.times("calibration").samples) > 0


def _drift(old: Measurement, new: Measurement) -> float:
    """The calibration runs on the driver too, so it cannot judge across an upgrade of that. Nor can
    it across versions of Python, or for a file of the first release."""
    alike = [(cell.setup.driver, cell.setup.versions.get("python")) for cell in (old, new)]
    if alike[0] == alike[1] and _is_calibrated(old) and _is_calibrated(new):
        return _ratio(old, new, "calibration")
    return 1


def _noise(old: Measurement, new: Measurement) -> float:
    def spread(cell: Measurement) -> float:
        paced = [
            run["total"] / (run["calibration"] if _is_calibrated(cell) else 1)
            for run in cell.samples
        ]
        record = Record("", paced)
        return record.spread / record.median

    return 1 + min(spread(old) + spread(new), _MOST_NOISE)
