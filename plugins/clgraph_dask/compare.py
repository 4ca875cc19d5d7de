"""A comparison on a Dask cluster, in which each device is measured by a worker that can see it."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from clgraph import Device, DeviceError
from clgraph.plugin import ClusterComparison, WorkerOutcome, select_device, select_devices

# For each worker of one machine, the devices that it measures there.
Shares = dict[str, list[int | str]]
_PATIENCE_SECONDS = 1


class Comparer:
    """Runs comparisons. Machines measure at the same time, and one machine's workers take turns."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._numbers: dict[str, int] = {}
        self._ended = threading.Event()

    def __call__(self, comparison: ClusterComparison) -> Iterator[WorkerOutcome]:
        machines = self._shares(comparison.devices)
        addresses = [address for shares in machines.values() for address in shares]
        (sent,) = self._client.scatter([comparison], workers=addresses, broadcast=True, hash=False)
        running: dict[str, Any] = {}

        def start_next(shares: Shares) -> None:
            if shares:
                address, devices = shares.popitem()
                running[address] = self._submit(address, _measure, sent, devices)

        for shares in machines.values():
            start_next(shares)
        for address, measured in self._outcomes(running):
            machine = self._numbers[_host(address)]
            yield WorkerOutcome(machine=machine, share=1 / len(addresses), measured=measured)
            start_next(machines[_host(address)])

    def _shares(self, requests: Sequence[Any]) -> dict[str, Shares]:
        """Share out the devices. Workers of one machine often see the same ones, and then only the
        first measures."""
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


def _host(address: str) -> str:
    from distributed.comm import get_address_host

    return str(get_address_host(address))


def _visible(requests: Sequence[Any]) -> tuple[dict[str, int | str], dict[Any, DeviceError]]:
    """This worker's number for each device that is asked for, and the requests it cannot meet."""
    devices: list[Device | None] = []
    refused, alike = {}, Counter[str]()
    for request in requests:
        try:
            devices += (
                [*select_devices("all"), None] if request == "all" else [select_device(request)]
            )
        except DeviceError as error:
            refused[request] = error
    numbers: dict[str, int | str] = {}
    for device in dict.fromkeys(devices):
        alike[str(device)] += 1
        numbers[f"{device} {alike[str(device)]}"] = "host" if device is None else device.index
    return numbers, refused


def _measure(comparison: ClusterComparison, devices: list[int | str]) -> Any:
    return comparison.measure(devices)
