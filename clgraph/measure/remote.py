"""Measuring on other machines, which the plugin that provides the cluster backend reaches."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from clgraph.engine.cluster_model import ClusterComparison
from clgraph.engine.registry import registry
from clgraph.errors import ClgraphWarning
from clgraph.measure.comparison import Heat
from clgraph.measure.records import Measurement
from clgraph.measure.runner import Runner


class RemoteRunner:
    """Takes the place of `Runner` when the user names a cluster."""

    def __init__(self, cluster: Any) -> None:
        self.measurements: list[Measurement] = []
        self._cluster, self._stack = cluster, ExitStack()

    def __enter__(self) -> "RemoteRunner":
        backend = registry().cluster_backend
        client = self._stack.enter_context(backend.connect(self._cluster, "auto"))
        self._compare = backend.comparer(client)
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def measure(self, heat: Heat, advance: Callable[[float], None]) -> None:
        # Only a device's number or name means anything on another machine.
        devices = [d if isinstance(d, int) else str(d) for d in heat.comparison.devices]
        if any(entrant.variant == "reference" for entrant in heat.entrants):
            devices.append("host")
        heat = replace(heat, comparison=replace(heat.comparison, inputs=(), devices=("host",)))
        comparison = ClusterComparison(devices=devices, measure=partial(_measure_here, heat))
        earlier, by_machine = len(self.measurements), dict[int, list[Measurement]]()
        for outcome in self._compare(comparison):
            origin = f"machine {outcome.machine}"
            if outcome.measured is None:
                message = f"a worker of {origin} left, so its cells of {heat.task} are missing"
                warnings.warn(message, ClgraphWarning, stacklevel=2)
            for cell in outcome.measured or []:
                cell.setup = replace(cell.setup, origin=origin)
                by_machine.setdefault(outcome.machine, []).append(cell)
            self.measurements[earlier:] = [c for n in sorted(by_machine) for c in by_machine[n]]
            advance(outcome.share)


def _measure_here(heat: Heat, devices: list[int | str]) -> list[Measurement]:
    entrants = [e for e in heat.entrants if e.variant != "reference" or "host" in devices]
    if not entrants and "host" not in devices:
        return []
    heat = replace(heat, entrants=entrants, comparison=replace(heat.comparison, devices=devices))
    with Runner() as runner:
        return runner.measure(heat)
