"""Getting a run's data to the workers, and taking it away again.

It travels as worker plugins, which the scheduler gives to each worker once, and to any that joins
or restarts later. Scattered data would be lost with the last worker that held it.
"""

import asyncio
import io
import pickle
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from clgraph import ClgraphError
from clgraph.plugin import aligned_empty

# Dask copies a plugin several times on its way, and cannot send one of 4 GiB.
PARCEL_BYTES = 2**23
# One each for the client, the scheduler and the workers to be busy with.
_IN_FLIGHT = 3
_TRIES = 3


@dataclass(eq=False)
class _Parcel(WorkerPlugin):  # type: ignore[misc]
    data: bytes


class _Shipment(WorkerPlugin):  # type: ignore[misc]
    """Its parcels hold the contents of each array, of `sizes` bytes, and then the pickle."""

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
    """Takes a shipment back if its client dies, and so cannot."""

    def __init__(self, shipment: str, client: str) -> None:
        self.name, self._client = shipment, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)


class _Packer(io.RawIOBase):
    """Sends what is written to it as parcels."""

    def __init__(self, name: str, send: Callable[[_Parcel, str], Future[None]]) -> None:
        self._name, self._send, self._sending = name, send, deque[Future[None]]()
        self.parcels: list[str] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        parcel = _Parcel(bytes(memoryview(data)[:PARCEL_BYTES]))
        self.wait(_IN_FLIGHT - 1)
        self.parcels.append(f"{self._name}-{len(self.parcels)}")
        self._sending.append(self._send(parcel, self.parcels[-1]))
        return len(parcel.data)

    def wait(self, left: int) -> None:
        while len(self._sending) > left:
            self._sending.popleft().result()


class _Unpacker(io.RawIOBase):
    """Reads parcels, and lets go of each as it does."""

    def __init__(self, parcels: list[_Parcel]) -> None:
        self._parcels, self._unread = iter(parcels), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._unread and (parcel := next(self._parcels, None)):
            self._unread, parcel.data = memoryview(parcel.data), b""
        size = min(len(buffer), len(self._unread))
        buffer[:size], self._unread = self._unread[:size], self._unread[size:]
        return size


@contextmanager
def shipped(client: Any, value: Any) -> Iterator[str]:
    """Yield the name by which tasks can have `value`, until the block ends."""
    name = f"clgraph-{uuid.uuid4().hex}"
    with ExitStack() as stack:
        client.register_plugin(_Janitor(name, client.id), name)
        stack.callback(_quietly, client.unregister_scheduler_plugin, name)
        register = partial(_register, client, stack)
        register(_send_parcels(value, name, register), name)
        yield name


def received(name: str) -> Any:
    """In a task: what was shipped."""
    with while_shipped(name) as shipment:
        if shipment.value is None:
            parcels = [get_worker().plugins[parcel] for parcel in shipment.parcels]
            file = io.BufferedReader(_Unpacker(parcels))
            arrays = [aligned_empty(size, np.uint8) for size in shipment.sizes]
            for array in arrays:
                file.readinto(array.data)
            shipment.value = pickle.load(file, buffers=arrays)
        return shipment.value


@contextmanager
def while_shipped(name: str) -> Iterator[_Shipment]:
    """In a task: a block that ends before the client's `shipped` block does, or never starts.

    Dask lets a cancelled task run on, and it must not write into what a later run has made.
    """
    if (shipment := get_worker().plugins.get(name)) is not None:
        with shipment.lock:
            if not shipment.ended:
                yield shipment
                return
    raise ClgraphError("the run has ended")


def _quietly(tidy: Any, *arguments: Any) -> None:
    """Tidying must not hide the error that led to it."""
    with suppress(Exception):
        tidy(*arguments)


def _send_parcels(value: Any, name: str, register: Callable[[Any, str], None]) -> _Shipment:
    arrays: list[pickle.PickleBuffer] = []
    pickled = cloudpickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    with ThreadPoolExecutor(_IN_FLIGHT) as senders:
        packer = _Packer(name, lambda parcel, key: senders.submit(register, parcel, key))
        # The packer closes first, so that nothing more is sent after a failure.
        file = io.BufferedWriter(packer, PARCEL_BYTES)
        with packer:
            file.writelines([*(array.raw() for array in arrays), pickled])
            file.flush()
            packer.wait(0)
    return _Shipment(packer.parcels, [array.raw().nbytes for array in arrays])


def _register(client: Any, stack: ExitStack, plugin: Any, name: str) -> None:
    stack.callback(_quietly, client.unregister_worker_plugin, name)
    for _ in range(_TRIES - 1):
        with suppress(OSError):  # A worker died as it was told. The next try leaves it out.
            client.register_plugin(plugin, name)
            return
    client.register_plugin(plugin, name)
