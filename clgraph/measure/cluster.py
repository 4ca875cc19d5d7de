"""A comparison on every worker of a Dask cluster, each measuring its own machine's devices."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from clgraph.cluster import connected, workers_by_host
from clgraph.errors import DeviceError
from clgraph.measure.comparison import Heat
from clgraph.measure.records import Measurement
from clgraph.measure.runner import Runner


class ClusterRunner:
    """As `Runner`. Workers on one machine share its devices, so one of them measures for all."""

    def __init__(self, cluster: Any) -> None:
        self.measurements: list[Measurement] = []
        self._cluster, self._stack = cluster, ExitStack()

    def __enter__(self) -> "ClusterRunner":
        self._client = self._stack.enter_context(connected(self._cluster))
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def measure(self, heat: Heat, advance: Callable[[float], None]) -> None:
        from distributed import as_completed

        machines = [addresses[0] for addresses in workers_by_host(self._client).values()]
        heat = replace(heat, comparison=replace(heat.comparison, inputs=()))
        (sent,) = self._client.scatter([heat], workers=machines, broadcast=True, hash=False)
        futures = {
            self._client.submit(_measure, sent, workers=[address], pure=False): number
            for number, address in enumerate(machines, start=1)
        }
        missing = []
        for future in as_completed(futures, loop=self._client.loop):
            try:
                cells: list[Measurement] = future.result()
            except DeviceError as error:  # Another machine may have the device that was named.
                cells = []
                missing.append(error)
            for cell in cells:
                cell.setup = replace(cell.setup, origin=f"machine {futures[future]}")
            self.measurements += cells
            advance(1 / len(machines))
        if len(missing) == len(machines):
            raise missing[0]


def _measure(heat: Heat) -> list[Measurement]:
    with Runner() as runner:
        return runner.measure(heat)
