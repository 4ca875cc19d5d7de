"""Running the benchmark on one device."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from clgraph import Device
from clgraph.plugin import Progress, built_in_name
from clgraph.plugin.measure import Comparison, Measurement, Runner, Setup
from clgraph_benchmark import ceilings, crossover, suite
from clgraph_benchmark.models import demand_of
from clgraph_benchmark.outcome import Outcome, Section
from clgraph_benchmark.suite import WORKLOADS, Workload

_REPEATS, _FIRST_CALLS, _TIMEOUT_SECONDS = 5, 3, 900
_CROSSOVER_SHARE = 0.04
_CEILINGS_AFTER = ("uniform", "web", "dense", "keys")


def run(device: Device, size: str, save: Path | None) -> Outcome:
    """The file `save` is written after each workload, so a run that is stopped keeps its part."""
    outcome = Outcome(Section(suite.VERSION, size, Setup.of(device), ceilings.measure(device)))
    effort = suite.pinned()["effort"]
    total = sum(effort[workload.name] for workload in WORKLOADS)
    with Runner() as runner, Progress("benchmark", total * (1 + _CROSSOVER_SHARE)) as progress:

        def advance(weight: float, share: float) -> None:
            progress.advance(weight * share)

        for name, workloads in groupby(WORKLOADS, lambda workload: workload.input):
            data, reach = suite.make(name, size), 0.0
            for workload in workloads:
                step = partial(advance, effort[workload.name])
                cell = _measure(runner, device, workload, suite.spec(name, size), data, step)
                outcome.cells.append(cell)
                if cell.status == "ok":
                    reach = (cell.work or 0) if workload.algorithm == "bfs" else reach
                    demand = demand_of(workload, data, cell, device, reach)
                    outcome.section.demands[workload.name] = demand
                if save is not None:
                    outcome.save(save, complete=False)
            del data
            if name in _CEILINGS_AFTER:
                again = ceilings.measure(device)
                outcome.section.ceilings = outcome.section.ceilings.best_with(again)
        step = partial(advance, total * _CROSSOVER_SHARE)
        outcome.section.crossover = crossover.measure(runner, device, size, step)
    if save is not None:
        outcome.save(save, complete=True)
    return outcome


def _measure(
    runner: Runner,
    device: Device,
    workload: Workload,
    spec: str,
    data: Any,
    advance: Callable[[float], None],
) -> Measurement:
    comparison = Comparison(
        built_in_name(workload.algorithm),
        inputs=[data],
        devices=[device],
        variants=["auto"],
        options=workload.options(data),
        repeats=_REPEATS,
        first_calls=_FIRST_CALLS,
        timeout=_TIMEOUT_SECONDS,
    )
    heat = next(comparison.heats())
    task = replace(heat.task, input=spec, family=workload.name)
    return runner.measure(replace(heat, task=task), advance)[0]
