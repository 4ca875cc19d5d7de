"""One device's context and command queue, opened once per process."""

import os
import sys
import threading
import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from clgraph.arrays import Array, aligned_empty
from clgraph.cores import usable_cores
from clgraph.errors import DeviceCapacityError, DeviceError
from clgraph.runtime import forks, staging
from clgraph.runtime.counters import Counters
from clgraph.runtime.device import Device
from clgraph.runtime.kept import Layouts
from clgraph.runtime.staging import Staging

if TYPE_CHECKING:
    from clgraph.runtime.program import Program


_UNPIN_SECONDS = 0.005
# A card in exclusive mode is still taken for a moment after its last user, such as the probe, ends.
_BUSY_PAUSES = (0.1, 0.4, 1.0)


class DeviceBusyError(DeviceError):
    """Raised when a device refuses a context. `auto` then tries another device."""


class DeviceFailedError(DeviceError):
    """Raised when a driver reports a failure during a run. `auto` then tries another device."""

    exit_status = 1


class DeviceExhaustedError(DeviceCapacityError):
    """Raised when a driver, and not clgraph's own account, finds that the memory has run out."""


class Queue:
    def __init__(self, device: Device, divided: bool = False) -> None:
        import pyopencl as cl

        self.cl: Any = cl
        self.device = device
        self.context = _context(device)
        # The device is named, because PoCL gives a sub-device's parent as its context's device.
        self.handle = cl.CommandQueue(self.context, device._handle)
        self.counters = Counters()
        self.layouts = Layouts()
        self._staging: Staging | None = None
        self._divided, self._last_wait = divided, 0.0
        self.programs: dict[Hashable, Program] = {}
        # Kernel objects hold their arguments, so one job runs at a time.
        self.lock = threading.RLock()
        # A buffer may be host memory, which must outlive the commands that use it.
        self.in_flight: list[object] = []
        # A check under Oclgrind sets this to a list, which then holds every buffer's memory.
        self.never_freed: list[object] | None = None

    def before_waiting(self) -> None:
        """Count a wait. On a sub-device, also sleep until the queue is done.

        Intel's runtime puts a thread that waits inside it to work, which would give the sub-device
        one compute unit too many.
        """
        self.counters.waits += 1
        if self._divided:
            marker, start = self.marker(), time.perf_counter()
            pinned = sys.platform == "linux" and "Intel" in self.device.platform
            next_look, waited = _UNPIN_SECONDS, 0.0
            while marker.command_execution_status > self.cl.command_execution_status.COMPLETE:
                waited = time.perf_counter() - start
                # Each wake-up takes time from the kernel, and long waits come in runs.
                time.sleep(min(max(waited, self._last_wait) / 20, 0.002))
                if pinned and waited > next_look:  # A look costs as much as several sleeps.
                    pinned, next_look = not _unpin_running_threads(), 2 * waited
            self._last_wait = waited

    def staging_for(self, array: Array) -> Staging | None:
        """Return the pinned buffers, if copies of this array should go through them."""
        device = self.device
        if array.nbytes < staging.LEAST_BYTES or device.shared_memory or device.type == "simulator":
            return None
        self._staging = self._staging or Staging(self.cl, self.context, device._handle)
        return self._staging

    @cached_property
    def works_in_place(self) -> bool:
        """Whether kernels write straight to a page-aligned host array. OpenCL allows a driver to
        work on a copy until the buffer is mapped, so this is tried, and trusted only on a CPU."""
        if self.device.type != "cpu" or not self.device.shared_memory:
            return False
        values = aligned_empty(3, np.uint32)
        values[:] = 0
        memory = self.cl.Buffer(self.context, self.cl.mem_flags.USE_HOST_PTR, 0, values)
        self.cl.enqueue_fill_buffer(self.handle, memory, np.uint32(1), 0, values.nbytes).wait()
        return bool(values.all())

    def marker(self) -> Any:
        """Start the commands so far, and return an event for their end."""
        event = self.cl.enqueue_marker(self.handle)
        self.handle.flush()
        return event

    def holding(self, access: int, array: Array) -> Any:
        """Return new device memory with a copy of a flat array. Kernels run on meanwhile."""
        pinned = self.staging_for(array)
        if pinned is None:
            return self.cl.Buffer(self.context, access | self.cl.mem_flags.COPY_HOST_PTR, 0, array)
        memory = self.cl.Buffer(self.context, access, array.nbytes)
        self.handle.flush()
        self.counters.waits += 1
        pinned.send(memory, array).result()
        return memory

    def read(self, memory: Any, array: Array, offset: int = 0) -> None:
        """Wait for the commands so far, and copy device memory to a flat array."""
        self.before_waiting()
        if not offset and (pinned := self.staging_for(array)):
            pinned.fetch(memory, array, self.marker()).result()
        else:
            self.cl.enqueue_copy(self.handle, array, memory, src_offset=offset)
        self.counters.bytes_from_device += array.nbytes
        self.in_flight.clear()

    def finish(self) -> None:
        self.before_waiting()
        self.handle.finish()
        self.in_flight.clear()


_queues: dict[tuple[Device, int], Queue] = {}
_lock = threading.Lock()


def open_queue(device: Device, compute_units: int | None) -> Queue:
    forks.require_own_drivers()
    units = device.compute_units if compute_units is None else compute_units
    divided = units != device.compute_units
    with _lock:
        if (device, units) not in _queues:
            part = _partition(device, units) if divided else device
            _queues[device, units] = Queue(_within_our_cores(part), divided)
        return _queues[device, units]


def open_queues() -> list[tuple[Device, Queue]]:
    with _lock:
        return [(device, queue) for (device, _), queue in _queues.items()]


def holds_layouts_of(device: Device, owner: object) -> bool:
    return any(own == device and queue.layouts.has_some_of(owner) for own, queue in open_queues())


def abandon(queue: Queue) -> None:
    """Give up a queue whose context may be lost, as after a reset. The next job opens another."""
    with _lock:
        for key in [key for key, own in _queues.items() if own is queue]:
            del _queues[key]
    queue.layouts.free()


def _within_our_cores(device: Device) -> Device:
    """A CPU driver may count every core of the machine, whatever this process is allowed.

    Idle work-items would then spin while those that have work wait for a core.
    """
    if device.type != "cpu" or device.compute_units <= usable_cores():
        return device
    return replace(device, compute_units=usable_cores())


def _context(device: Device) -> Any:
    import pyopencl as cl

    for pause in (0, *_BUSY_PAUSES):
        time.sleep(pause)
        try:
            return cl.Context([device._handle])
        except cl.Error as error:
            refusal = error
    raise DeviceBusyError(
        f"{device} is busy or unavailable ({refusal}); another program may have it to itself"
    )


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


def _unpin_running_threads() -> bool:
    """Let running threads use any core, and return whether there were any to release.

    Intel's runtime pins a sub-device's threads to the same cores in every process, so two one-core
    processes would otherwise share a core.
    """
    allowed, found = os.sched_getaffinity(0), False
    ours = {thread.native_id for thread in threading.enumerate()}
    for task in Path("/proc/self/task").iterdir():
        with suppress(OSError):  # The thread may have ended.
            if int(task.name) in ours or os.sched_getaffinity(int(task.name)) >= allowed:
                continue
            if (task / "stat").read_text().rpartition(")")[2].split()[0] == "R":
                os.sched_setaffinity(int(task.name), allowed)
                found = True
    return found
