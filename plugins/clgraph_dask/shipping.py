"""Getting a run's data to the workers, and taking it away again.

It travels as worker plugins, which the scheduler gives to each worker once, and to any that joins
or restarts later. Scattered data would be lost with the last worker that held it.
"""

import asyncio
import pickle
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np
from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from clgraph import ClgraphError
from clgraph.plugin import Array, aligned_empty, spans

# Dask copies a plugin several times on its way, and cannot send one of 4 GiB.
PARCEL_BYTES = 2**23
# This many parcels travel at once, so the client, the scheduler and the workers each have one.
_IN_FLIGHT = 3
_TRIES = 3


@dataclass(eq=False)
class _Parcel(WorkerPlugin):  # type: ignore[misc]
    data: bytes


class _Shipment(WorkerPlugin):  # type: ignore[misc]
    """Describes shipped data. Its parcels hold a pickle and then each of its arrays, of `sizes`
    bytes. No parcel spans two of those."""

    def __init__(self, parcels: list[str], sizes: list[int]) -> None:
        self.parcels, self.sizes, self.ended = parcels, sizes, False
        self.value: Any = None

    def setup(self, worker: Any) -> None:
        self.lock = threading.Lock()

    async def teardown(self, worker: Any) -> None:
        await asyncio.to_thread(self._end)

    def _end(self) -> None:
        with self.lock:
            self.ended = True


class _Janitor(SchedulerPlugin):  # type: ignore[misc]
    """Removes a shipment from the workers if its client dies before doing so."""

    def __init__(self, shipment: str, client: str) -> None:
        self.name, self._client = shipment, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)


@contextmanager
def shipped(client: Any, value: Any) -> Iterator[str]:
    """Yield the name by which tasks can have `value`, until the block ends."""
    name = f"clgraph-{uuid.uuid4().hex}"
    with ExitStack() as stack:
        client.register_plugin(_Janitor(name, client.id), name)
        stack.callback(_quietly, client.unregister_scheduler_plugin, name)
        _register(client, _send_parcels(client, value, name, stack), name, stack)
        yield name


def received(name: str) -> Any:
    """Return what was shipped under a name. Call it in a task."""
    with while_shipped(name) as shipment:
        if shipment.value is None:
            parcels = (get_worker().plugins[parcel] for parcel in shipment.parcels)
            pickled, *arrays = (_unpack(parcels, size) for size in shipment.sizes)
            shipment.value = pickle.loads(pickled.data, buffers=arrays)
        return shipment.value


@contextmanager
def while_shipped(name: str) -> Iterator[_Shipment]:
    """In a task, open a block that either ends before the client's `shipped` block or never starts.

    Dask lets a cancelled task run on, and it must not write into what a later run has made.
    """
    if (shipment := get_worker().plugins.get(name)) is not None:
        with shipment.lock:
            if not shipment.ended:
                yield shipment
                return
    raise ClgraphError("the run has ended")


def _quietly(tidy: Any, *arguments: Any) -> None:
    """Ignore errors while tidying up, so that they cannot hide the error that led to it."""
    with suppress(Exception):
        tidy(*arguments)


def _send_parcels(client: Any, value: Any, name: str, stack: ExitStack) -> _Shipment:
    arrays: list[pickle.PickleBuffer] = []
    pickled = cloudpickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    parts = [memoryview(pickled), *(array.raw() for array in arrays)]
    pieces = [part[span] for part in parts for span in spans(len(part), PARCEL_BYTES)]

    def send(number: int, piece: memoryview) -> str:
        _register(client, _Parcel(bytes(piece)), key := f"{name}-{number}", stack)
        return key

    with ThreadPoolExecutor(_IN_FLIGHT) as senders:  # After a failure, `map` starts no more.
        parcels = list(senders.map(send, range(len(pieces)), pieces))
    return _Shipment(parcels, [len(part) for part in parts])


def _unpack(parcels: Iterator[_Parcel], size: int) -> Array:
    """The next `size` bytes. Each parcel is emptied as it is read."""
    part, filled = aligned_empty(size, np.uint8), 0
    while filled < size:
        parcel = next(parcels)
        data, parcel.data = parcel.data, b""
        part.data[filled : filled + len(data)] = data
        filled += len(data)
    return part


def _register(client: Any, plugin: Any, name: str, stack: ExitStack) -> None:
    stack.callback(_quietly, client.unregister_worker_plugin, name)
    for _ in range(_TRIES - 1):
        with suppress(OSError):  # A worker died as it was told. The next try leaves it out.
            client.register_plugin(plugin, name)
            return
    client.register_plugin(plugin, name)
