"""Running the benchmark on one device."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from clgraph import ClgraphWarning, Device, DeviceError, InputError
from clgraph.plugin import Progress, built_in_name, size_text
from clgraph.plugin.measure import Comparison, Machine, Measurement, Runner, Setup, free_share
from clgraph_benchmark import ceilings, crossover, suite
from clgraph_benchmark.crossover import first_call
from clgraph_benchmark.models import demand_of
from clgraph_benchmark.outcome import Outcome, Section
from clgraph_benchmark.suite import WORKLOADS, Workload

_REPEATS, _FIRST_CALLS, _TIMEOUT_SECONDS = 5, 3, 900
# After the first round, a workload whose first call is this short comes up in further rounds.
_LATER_ROUNDS, _LATER_REPEATS, _SHORT_SECONDS = 4, 2, 0.5
# The inputs of those wait in memory, up to this share of it.
_WAITING_SHARE = 1 / 8
# How long the later rounds and the comparison with the CPU take, beside the first round.
_LATER_SHARE = {"small": 0.8, "standard": 0.1, "large": 0.03}
_CROSSOVER_SHARE = 0.04
_CEILINGS_AFTER = ("uniform", "web", "dense", "keys")
_SECONDS_PER_LOOK = 4
# A GPU's run needs a core for the host's loop, and one for the driver.
_CORES_BESIDE_A_GPU = 2


def check_memory(device: Device, size: str, machine: Machine) -> None:
    """Refuse the largest size if it cannot fit, since that would show only after a long time. The
    other sizes get a warning."""
    needs = suite.MEMORY[size]
    shortages = [
        (InputError, "the host's memory", needs.host, machine.memory),
        (DeviceError, f"memory on {device}", needs.device, device.memory),
        (DeviceError, f"one buffer on {device}", needs.buffer, device.max_buffer),
    ]
    for error, what, needed, there in shortages:
        if there < needed:
            message = (
                f"the size {size} needs about {size_text(needed)} of {what}, and there is "
                f"{size_text(there)}; choose a smaller --size"
            )
            if size == suite.SIZES[-1]:
                raise error(message)
            warnings.warn(message, ClgraphWarning, stacklevel=2)


def run(device: Device, size: str, save: Path | None, label: str = "") -> Outcome:
    """The file `save` is written after each workload, so a run that is stopped keeps its part."""
    machine = Machine.here()
    check_memory(device, size, machine)
    section = Section(suite.VERSION, size, Setup.of(device), ceilings.measure(device))
    outcome = Outcome(replace(section, label=label, machine=machine))
    total = sum(suite.pinned()["effort"].values())
    whole = total * (1 + _LATER_SHARE[size] + _CROSSOVER_SHARE)
    with Runner() as runner, Progress("benchmark", whole) as progress:

        def advance(weight: float, share: float) -> None:
            progress.advance(weight * share)

        session = _Session(runner, device, outcome, machine, save)
        session.first_round(advance)
        for number in range(1, _LATER_ROUNDS + 1):
            session.later_round(number)
            advance(total * _LATER_SHARE[size], 1 / _LATER_ROUNDS)
        step = partial(advance, total * _CROSSOVER_SHARE)
        outcome.section.crossover = crossover.measure(runner, device, size, step)
    if save is not None:
        outcome.save(save, complete=True)
    return outcome


class _Session:
    def __init__(
        self, runner: Runner, device: Device, outcome: Outcome, machine: Machine, save: Path | None
    ) -> None:
        self._runner, self._device, self._outcome, self._save = runner, device, outcome, save
        self._room = _WAITING_SHARE * machine.memory
        self._cores = min(
            machine.cores, machine.cores if device.type == "cpu" else _CORES_BESIDE_A_GPU
        )
        self._short: list[tuple[Workload, Any, Measurement]] = []
        self._next_look = 0.0

    def first_round(self, advance: Callable[[float, float], None]) -> None:
        section, effort = self._outcome.section, suite.pinned()["effort"]
        for name, workloads in groupby(WORKLOADS, lambda workload: workload.input):
            data, short = suite.make(name, section.size), []
            for workload in workloads:
                step = partial(advance, effort[workload.name])
                cell = self._measure(workload, data, _REPEATS, _FIRST_CALLS, step)
                self._outcome.cells.append(cell)
                if cell.status == "ok":
                    section.demands[workload.name] = demand_of(workload, data, self._device)
                    short += [(workload, data, cell)] * (first_call(cell) < _SHORT_SECONDS)
                if self._save is not None:
                    self._outcome.save(self._save, complete=False)
            if short and (size := suite.bytes_of(data)) <= self._room:
                self._short, self._room = self._short + short, self._room - size
            del data, short
            if name in _CEILINGS_AFTER:
                section.ceilings = section.ceilings.best_with(ceilings.measure(self._device))

    def later_round(self, number: int) -> None:
        for workload, data, cell in self._short:
            again = self._measure(workload, data, _LATER_REPEATS, 1, lambda _: None)
            if again.status != "ok":
                cell.status, cell.message = again.status, again.message
            cell.samples += [sample | {"round": number} for sample in again.samples]
            cell.first_calls += [sample | {"round": number} for sample in again.first_calls]
        if self._save is not None:
            self._outcome.save(self._save, complete=False)

    def _measure(
        self,
        workload: Workload,
        data: Any,
        repeats: int,
        first_calls: int,
        advance: Callable[[float], None],
    ) -> Measurement:
        section = self._outcome.section
        if time.monotonic() > self._next_look:
            section.free_shares.append(round(free_share(self._cores), 3))
            self._next_look = time.monotonic() + _SECONDS_PER_LOOK
        comparison = Comparison(
            built_in_name(workload.algorithm),
            inputs=[data],
            devices=[self._device],
            variants=["auto"],
            options=workload.options(data),
            repeats=repeats,
            first_calls=first_calls,
            timeout=_TIMEOUT_SECONDS,
        )
        heat = next(comparison.heats())
        task = replace(
            heat.task, input=suite.spec(workload.input, section.size), family=workload.name
        )
        return self._runner.measure(replace(heat, task=task), advance)[0]
