"""One device's context and command queue, opened once a process."""

import os
import platform
import sys
import threading
import time
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from clgraph.errors import DeviceError
from clgraph.runtime import cache
from clgraph.runtime.device import Device

if TYPE_CHECKING:
    from clgraph.runtime.program import Program


class Queue:
    def __init__(self, device: Device, divided: bool = False) -> None:
        import pyopencl as cl

        self.cl: Any = cl
        self.device = device
        self.context = cl.Context([device._handle])
        # Named, since PoCL gives a sub-device's parent as the device of its context.
        self.handle = cl.CommandQueue(self.context, device._handle)
        self._divided = divided
        self.programs: dict[Hashable, Program] = {}
        # Kernel objects hold their arguments, so one job runs at a time.
        self.lock = threading.RLock()
        # A buffer may be host memory, which must outlive the commands that use it.
        self.in_flight: list[object] = []

    def before_waiting(self) -> None:
        """Intel's runtime sets a thread that waits in it to work, which would give a sub-device
        one compute unit too many. So that thread sleeps out here instead."""
        if self._divided:
            marker, start = self.cl.enqueue_marker(self.handle), time.perf_counter()
            self.handle.flush()
            while marker.command_execution_status > self.cl.command_execution_status.COMPLETE:
                time.sleep(min((time.perf_counter() - start) / 50, 0.002))

    def finish(self) -> None:
        self.before_waiting()
        self.handle.finish()
        self.in_flight.clear()


_queues: dict[tuple[Device, int], Queue] = {}
_lock = threading.Lock()


def open_queue(device: Device, compute_units: int | None) -> Queue:
    units = device.compute_units if compute_units is None else compute_units
    with _lock:
        if (device, units) not in _queues:
            part = device if units == device.compute_units else _partition(device, units)
            _queues[device, units] = Queue(part, divided=part is not device)
        return _queues[device, units]


def _partition(device: Device, units: int) -> Device:
    import pyopencl as cl

    if not 1 <= units <= device.compute_units:
        raise DeviceError(f"{device} has {device.compute_units} compute units, so not {units}")
    handle, kinds = device._handle, cl.device_partition_property
    # Ask first: Mesa's rusticl crashes on the call itself.
    if handle.partition_max_sub_devices < 2 or kinds.EQUALLY not in handle.partition_properties:
        raise DeviceError(f"{device} cannot be divided, so it always runs on all compute units")
    parts = handle.create_sub_devices([kinds.EQUALLY, units])
    free = (part for index, part in enumerate(parts) if _claim(f"{device.index}-{units}-{index}"))
    return replace(device, compute_units=units, _handle=next(free, parts[0]))


def _claim(name: str) -> bool:
    """Hold a part against other processes, until this one ends. Intel's runtime ties each part to
    its own cores, so processes that all took the first would share those."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        (folder := cache.folder() / "parts" / platform.node()).mkdir(parents=True, exist_ok=True)
        lock = os.open(folder / name, os.O_RDWR | os.O_CREAT, 0o600)
    except OSError:
        return True
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(lock)
        return False
    return True
