"""Getting a run's data to the workers, and taking it away again.

It travels as worker plugins, which the scheduler gives to each worker once, and to any that joins
or restarts later. Scattered data would be lost with the last worker that held it.
"""

import asyncio
import io
import pickle
import threading
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from clgraph import ClgraphError
from clgraph.plugin import spans

# Dask sends a plugin as one msgpack value, which cannot reach 4 GiB.
PARCEL_BYTES = 2**27
_TRIES = 3


@dataclass(eq=False)
class _Parcel(WorkerPlugin):  # type: ignore[misc]
    data: bytes


class _Shipment(WorkerPlugin):  # type: ignore[misc]
    def __init__(self, parcels: list[str]) -> None:
        self.parcels, self.ended = parcels, False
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


@contextmanager
def shipped(client: Any, value: Any) -> Iterator[str]:
    """Yield the name by which tasks can have `value`, until the block ends."""
    name, packed, parcels = f"clgraph-{uuid.uuid4().hex}", cloudpickle.dumps(value), []
    with ExitStack() as stack:
        client.register_plugin(_Janitor(name, client.id), name)
        stack.callback(_quietly, client.unregister_scheduler_plugin, name)
        for span in spans(len(packed), PARCEL_BYTES):
            parcels.append(f"{name}-{span.start}")
            _register(client, _Parcel(packed[span]), parcels[-1], stack)
        del packed
        _register(client, _Shipment(parcels), name, stack)
        yield name


def received(name: str) -> Any:
    """In a task: what was shipped."""
    with while_shipped(name) as shipment:
        if shipment.value is None:
            packed, plugins = io.BytesIO(), get_worker().plugins
            for parcel in (plugins[parcel] for parcel in shipment.parcels):
                packed.write(parcel.data)
                parcel.data = b""
            packed.seek(0)
            shipment.value = pickle.load(packed)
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


def _register(client: Any, plugin: Any, name: str, stack: ExitStack) -> None:
    stack.callback(_quietly, client.unregister_worker_plugin, name)
    for _ in range(_TRIES - 1):
        with suppress(OSError):  # A worker died as it was told. The next try leaves it out.
            client.register_plugin(plugin, name)
            return
    client.register_plugin(plugin, name)
