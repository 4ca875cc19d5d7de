"""Measuring heats: warm-ups, then interleaved repeats, with each device in its own process."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from clgraph.errors import DeviceError
from clgraph.measure.comparison import Entrant, Heat, shown_settings
from clgraph.measure.harness import turns
from clgraph.measure.records import Measurement, Setup, without_folders
from clgraph.measure.worker import SHORT_SECONDS, Worker
from clgraph.runtime.device import Device
from clgraph.runtime.drivers.selection import select_device, select_devices

_LONGEST_MESSAGE = 400
_SLOW_SECONDS = 1
_TOP_UP_SECONDS = 3
_FIRST_SHARE = 0.5


def chosen_devices(requests: Sequence[Any]) -> list[Device | None]:
    """Return the devices to measure, with None for the host. "all" means the host and every working
    device that is not a simulator."""
    found: list[Device | None] = []
    for request in requests:
        if request == "all":
            found += [*select_devices("all"), None]
        else:
            found.append(select_device(request))
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class _Cell:
    device: Device | None
    settings: dict[str, Any]
    measurement: Measurement


class Runner:
    """Measures heats, as a context manager. `measurements` always holds what is finished so far."""

    def __init__(self) -> None:
        self.measurements: list[Measurement] = []
        self._workers: dict[Device | None, Worker] = {}

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, *error: object) -> None:
        for worker in self._workers.values():
            worker.stop()

    def measure(
        self,
        heat: Heat,
        advance: Callable[[float], None] = lambda share: None,
        deadline: float = math.inf,
    ) -> list[Measurement]:
        """Measure one heat. `advance` is called with each share that is done, and no run starts
        after `deadline`."""
        cells, terms = _cells(heat), heat.comparison
        self.measurements += [cell.measurement for cell in cells]
        # Building and verifying take most of the time, and both fall on the first run.
        for turn, cell in turns(cells, terms.repeats + 1):
            if time.monotonic() < deadline and (turn == 0 or _is_going(cell)):
                self._run(heat, cell, "warm-up" if turn == 0 else "repeat")
            advance(
                (_FIRST_SHARE if turn == 0 else (1 - _FIRST_SHARE) / terms.repeats) / len(cells)
            )
        self._top_up(heat, cells, terms.most_repeats - terms.repeats)
        for _, cell in turns(cells, terms.first_calls):
            if _is_going(cell):
                self._run(heat, cell, "first call")
        return [cell.measurement for cell in cells]

    def measure_again(self, heat: Heat, suspects: Sequence[Measurement]) -> None:
        """Add samples to some measurements of a heat. They come from new processes, since one
        process can be slow for as long as it lives."""
        known = {(str(own.setup), own.label, own.compute_units): own for own in suspects}
        cells = [
            replace(cell, measurement=known[key])
            for cell in _cells(heat)
            if (
                key := (
                    str(cell.measurement.setup),
                    cell.measurement.label,
                    cell.measurement.compute_units,
                )
            )
            in known
        ]
        for cell in cells:
            self._workers[cell.device].stop()
        for turn, cell in turns(cells, heat.comparison.repeats + 1):
            if _is_going(cell):
                self._run(heat, cell, "warm-up" if turn == 0 else "repeat")
        self._top_up(heat, cells, heat.comparison.most_repeats - heat.comparison.repeats)

    def _top_up(self, heat: Heat, cells: Sequence[_Cell], rounds: int) -> None:
        """The rounds are spread out, because a shared machine keeps one speed for seconds."""
        start = time.monotonic()
        for turn, cell in turns(cells, max(rounds, 0)):
            record = cell.measurement
            if (
                record.status == "ok"
                and time.monotonic() + record.times().median < start + 2 * _TOP_UP_SECONDS
            ):
                time.sleep(max(start + _TOP_UP_SECONDS * turn / rounds - time.monotonic(), 0))
                self._run(heat, cell, "repeat")

    def _run(
        self, heat: Heat, cell: _Cell, kind: Literal["warm-up", "repeat", "first call"]
    ) -> None:
        worker, record = self._workers.setdefault(cell.device, Worker()), cell.measurement
        if heat.refusal:
            record.status, record.message = "does not fit", without_folders(heat.refusal)
            return
        # A second untimed run also builds whatever a variant prepares only for repeated use.
        twice = kind != "warm-up" and (
            record.samples[-1]["total"] < SHORT_SECONDS
            if record.samples
            else record.first["total"] < _SLOW_SECONDS
        )
        reply = worker.run(
            heat.data,
            heat.task.algorithm,
            cell.settings,
            1 + twice,
            heat.comparison.timeout,
            kind == "first call",
            heat.task.key,
        )
        if reply["status"] != "ok":
            record.status = reply["status"]
            record.message = without_folders(reply["message"])[:_LONGEST_MESSAGE]
            return
        record.ran, record.tuned_for, record.tuning = (
            reply[k] for k in ("ran", "tuned_for", "tuning")
        )
        record.work, record.unit = reply["work"], reply["unit"]
        record.tuning_source = reply["tuning_source"]
        if kind == "warm-up":
            record.first = record.first or reply["times"]
        elif kind == "first call":
            record.first_calls.append(reply["times"])
        else:
            record.counters = reply["counters"]
            record.samples.append(reply["times"])
            record.status = "ok"


def _is_going(cell: _Cell) -> bool:
    record = cell.measurement
    return record.status == "ok" or (record.status == "not run" and bool(record.first))


def _cells(heat: Heat) -> list[_Cell]:
    cells, shape = [], heat.comparison.tuned_for
    chosen = chosen_devices(heat.comparison.devices)
    on_devices = [entrant for entrant in heat.entrants if entrant.variant != "reference"]
    if len(on_devices) < len(heat.entrants) and None not in chosen:
        chosen.append(None)
    for device in chosen:
        for entrant in [Entrant("reference")] if device is None else on_devices:
            units, own = entrant.compute_units, shown_settings(entrant.settings)
            settings = {
                **heat.options,
                **entrant.settings,
                "variant": entrant.variant,
                "device": "host",
            }
            if device is not None:
                settings |= {"device": device.index, "tuned_for": shape, "compute_units": units}
            about = (
                str(entrant),
                entrant.variant,
                own,
                units,
                None if device is None else shape or device.shape,
            )
            cells.append(_Cell(device, settings, Measurement(heat.task, Setup.of(device), *about)))
    if not cells:
        raise DeviceError("there is nothing to compare: the algorithm has no variant for a device")
    return cells
