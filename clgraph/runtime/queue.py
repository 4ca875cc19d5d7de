"""One device's context and command queue, opened once a process."""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from clgraph.errors import DeviceError
from clgraph.runtime.device import Device

if TYPE_CHECKING:
    from clgraph.runtime.program import Program


class Queue:
    def __init__(self, device: Device) -> None:
        import pyopencl as cl

        self.cl: Any = cl
        self.device = device
        self.context = cl.Context([device._handle])
        self.handle = cl.CommandQueue(self.context)
        self.programs: dict[Hashable, Program] = {}
        # Kernel objects hold their arguments, so one job runs at a time.
        self.lock = threading.RLock()
        # A buffer may be host memory, which must outlive the commands that use it.
        self.in_flight: list[object] = []

    def finish(self) -> None:
        self.handle.finish()
        self.in_flight.clear()


_queues: dict[tuple[Device, int], Queue] = {}
_lock = threading.Lock()


def open_queue(device: Device, compute_units: int | None) -> Queue:
    units = device.compute_units if compute_units is None else compute_units
    with _lock:
        if (device, units) not in _queues:
            part = device if units == device.compute_units else _partition(device, units)
            _queues[device, units] = Queue(part)
        return _queues[device, units]


def _partition(device: Device, units: int) -> Device:
    import pyopencl as cl

    if not 1 <= units <= device.compute_units:
        raise DeviceError(f"{device} has {device.compute_units} compute units, so not {units}")
    handle, kinds = device._handle, cl.device_partition_property
    # Ask first: Mesa's rusticl crashes on the call itself.
    if handle.partition_max_sub_devices < 2 or kinds.EQUALLY not in handle.partition_properties:
        raise DeviceError(f"{device} cannot be divided, so it always runs on all compute units")
    part = handle.create_sub_devices([kinds.EQUALLY, units])[0]
    return replace(device, compute_units=units, _handle=part)
