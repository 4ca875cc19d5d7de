"""A comparison on a Dask cluster, in which each device is measured by a worker that can see it."""

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from clgraph.errors import ClgraphWarning, DeviceError
from clgraph.measure.comparison import Heat
from clgraph.measure.records import Measurement
from clgraph.measure.runner import Runner, chosen_devices
from clgraph_dask.connection import connected

# For each worker of one machine, the devices that it measures there.
Shares = dict[str, list[int | str]]
_PATIENCE_SECONDS = 1


class ClusterRunner:
    """As `Runner`. Machines measure at the same time, and the workers of one take turns."""

    def __init__(self, cluster: Any) -> None:
        self.measurements: list[Measurement] = []
        self._cluster, self._stack = cluster, ExitStack()
        self._numbers: dict[str, int] = {}
        self._ended = threading.Event()

    def __enter__(self) -> "ClusterRunner":
        self._client = self._stack.enter_context(connected(self._cluster))
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def measure(self, heat: Heat, advance: Callable[[float], None]) -> None:
        requests = list(heat.comparison.devices)
        if any(entrant.variant == "reference" for entrant in heat.entrants):
            requests.append("host")
        machines = self._shares(requests)
        addresses = [address for shares in machines.values() for address in shares]
        heat = replace(heat, comparison=replace(heat.comparison, inputs=(), devices=("host",)))
        (sent,) = self._client.scatter([heat], workers=addresses, broadcast=True, hash=False)
        running: dict[str, Any] = {}
        earlier = len(self.measurements)

        def start_next(shares: Shares) -> None:
            if shares:
                address, devices = shares.popitem()
                running[address] = self._submit(address, _measure, sent, devices)

        for shares in machines.values():
            start_next(shares)
        for address, cells in self._outcomes(running):
            origin = f"machine {self._numbers[_host(address)]}"
            if cells is None:
                message = f"a worker of {origin} left, so its cells of {heat.task} are missing"
                warnings.warn(message, ClgraphWarning, stacklevel=2)
            for cell in cells or []:
                cell.setup = replace(cell.setup, origin=origin)
                self.measurements.append(cell)
            self.measurements[earlier:] = sorted(self.measurements[earlier:], key=_by_machine)
            start_next(machines[_host(address)])
            advance(1 / len(addresses))

    def _shares(self, requests: Sequence[Any]) -> dict[str, Shares]:
        """Workers of one machine often see the same devices, and then only the first measures."""
        requests = [r if isinstance(r, int) else str(r) for r in requests]
        asked = {a: self._submit(a, _visible, requests) for a in self._client.nthreads()}
        answers = {address: seen for address, seen in self._outcomes(asked) if seen is not None}
        if not answers:
            raise DeviceError("every worker has left the cluster")
        for request, error in answers[min(answers)][1].items():
            if all(request in refused for _, refused in answers.values()):
                raise DeviceError(f"no worker has that device. On the first, {error}")
        machines: dict[str, Shares] = {}
        taken: set[tuple[str, str]] = set()
        for address, (devices, _) in sorted(answers.items()):
            host = _host(address)
            self._numbers.setdefault(host, len(self._numbers) + 1)
            if own := [number for name, number in devices.items() if (host, name) not in taken]:
                machines.setdefault(host, {})[address] = own
            taken |= {(host, name) for name in devices}
        return machines

    def _submit(self, address: str, task: Callable[..., Any], *arguments: Any) -> Any:
        future = self._client.submit(task, *arguments, workers=[address], pure=False)
        future.add_done_callback(lambda _: self._ended.set())
        return future

    def _outcomes(self, running: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        """Take each worker's task out of `running` as it ends. The outcome is None if the worker
        has left: Dask would wait for it for ever."""
        while running:
            self._ended.wait(_PATIENCE_SECONDS)
            self._ended.clear()
            present = self._client.nthreads()
            for address, future in list(running.items()):
                if address not in present or future.cancelled():
                    del running[address]
                    yield address, None
                elif future.done():
                    del running[address]
                    yield address, future.result()


def _by_machine(cell: Measurement) -> int:
    return int(cell.setup.origin.split()[-1])


def _host(address: str) -> str:
    from distributed.comm import get_address_host

    return str(get_address_host(address))


def _visible(requests: Sequence[Any]) -> tuple[dict[str, int | str], dict[Any, DeviceError]]:
    """This worker's number for each device that is asked for, and the requests it cannot meet."""
    devices, refused, alike = [], {}, Counter[str]()
    for request in requests:
        try:
            devices += chosen_devices([request])
        except DeviceError as error:
            refused[request] = error
    numbers: dict[str, int | str] = {}
    for device in dict.fromkeys(devices):
        alike[str(device)] += 1
        numbers[f"{device} {alike[str(device)]}"] = "host" if device is None else device.index
    return numbers, refused


def _measure(heat: Heat, devices: list[int | str]) -> list[Measurement]:
    entrants = [e for e in heat.entrants if e.variant != "reference" or "host" in devices]
    if not entrants and "host" not in devices:
        return []
    heat = replace(heat, entrants=entrants, comparison=replace(heat.comparison, devices=devices))
    with Runner() as runner:
        return runner.measure(heat)
