"""What a variant uses to do its work: builds, buffers, and the clock that times them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from clgraph.arrays import Array, aligned_copy, from_page_start, frozen
from clgraph.errors import ClgraphError, DeviceCapacityError, NoFloat64Error
from clgraph.progress import Progress
from clgraph.runtime import guards
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.clock import Clock
from clgraph.runtime.copier import Copier
from clgraph.runtime.counters import Counters
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.kept import Layout, Ledger, now
from clgraph.runtime.pacer import Pacer
from clgraph.runtime.program import Define, Program, build
from clgraph.runtime.queue import (
    DeviceExhaustedError,
    DeviceFailedError,
    Queue,
    abandon,
    open_queue,
)
from clgraph.runtime.source import file_of
from clgraph.text import size_text

T = TypeVar("T")

_DEFAULT_GROUP = 256
# NVIDIA's driver fails or hangs on one fill of 2^31 bytes or more.
_LARGEST_FILL = 2**30
# The host fills this many elements sooner than a CPU's driver starts a command.
_LARGEST_HOST_FILL = 2**16
_MOST_IN_CREW = 1022
# A smaller amount of work would be over before another core had woken up.
_WORK_PER_CREW_MEMBER = 2**15
# Older layouts make way once a device is this full. Its driver and its display need some room too.
_FULL_SHARE = 0.8


class Keeper(Protocol):
    def derived(self, key: Hashable, build: Callable[[], T]) -> T: ...


class Job:
    """Gives a variant its device: it builds kernels, makes buffers and brings results back.

    A job lasts for one run. Its commands run in the order that they are given, and most return
    without waiting for the device. `device` describes the device, `shape` is the kernel shape
    ("cpu" or "gpu"), and `tuning` holds the values of the variant's tunables.
    """

    def __init__(
        self, queue: Queue, shape: Shape, tuning: Mapping[str, int], defines: Mapping[str, Define]
    ) -> None:
        self.device = queue.device
        self.shape = shape
        self.tuning = tuning
        self.memory_limit = queue.device.memory
        """Bytes of buffers that this job may hold at once. A variant may lower it."""
        self._queue = queue
        self._ledger, self._began = Ledger(queue.layouts.ledger), now()
        self._programs: dict[Hashable, Program] = {}
        self._defines = {**defines, f"SHAPE_{shape.upper()}": 1}
        if self.device.type == "cpu":
            self._defines |= {"DEVICE_CPU": 1, "DEVICE_CORE_CACHE": self.device.core_cache}
        self._counted_before = queue.counters + Counters()
        self._clock = Clock(queue)
        self._timed = self._clock.during

    def build(
        self, path: Path | str, group: int = _DEFAULT_GROUP, cached: bool = True, **defines: Define
    ) -> Program:
        """Build a .cl file, or fetch it from the cache. Keywords and tunables become -D defines.

        `path` may also be the source itself: any text that has a line break or a brace, and is not
        the name of a file.
        The file sees GROUP: `group`, or the largest power of two below it that fits the device.
        If the file or one that it includes has been edited since an earlier job, it is built again.
        """
        key = (path, group, *self._defines.items(), *defines.items())
        programs = self._queue.programs
        if key in self._programs:
            return self._programs[key]
        if key not in programs or not programs[key]._source.is_current():
            merged = {**self._defines, **defines}
            merged = {name: int(v) if isinstance(v, bool) else v for name, v in merged.items()}
            with self._timed("build"):
                programs[key] = build(self._queue, file_of(path), merged, group, cached)
        self._programs[key] = programs[key]
        return programs[key]

    def value_defines(self, dtype: DTypeLike) -> dict[str, Any]:
        """Return the defines that `clgraph/value.cl` needs for float32 or float64."""
        size = np.dtype(dtype).itemsize
        floats = next((width for width in (16, 8) if self.device.vector_width >= width), 4)
        return {"FP64": size == 8, "LANES": floats * 4 // size}

    def require_type(self, dtype: DTypeLike) -> None:
        """Decline the run if `dtype` is float64 and the device lacks it.

        It raises NoFloat64Error, after which `auto` goes on to another device.
        """
        if np.dtype(dtype) == np.float64 and not self.device.fp64:
            raise NoFloat64Error(
                f"this needs float64, which {self.device} lacks "
                "(a dtype of float32 would run there, with rounding)"
            )

    def crew_size(self, work: int) -> int:
        """Return how many work-items to launch for a kernel that uses `clgraph/crew.cl`.

        `work` is about how many edges and vertices it will pass. Only a CPU's cores can work as a
        crew, so any other device gets 1.
        """
        cores = min(self.device.compute_units, _MOST_IN_CREW) if self.device.type == "cpu" else 1
        return min(cores, work // _WORK_PER_CREW_MEMBER + 1)

    def kept(self, owner: Keeper, key: Hashable, prepare: Callable[[], T]) -> T:
        """Call `prepare` once for this device and `key`, and keep its result while `owner` lives.

        The owner is usually the graph. When the device's memory runs short, what earlier jobs have
        kept is dropped, the least recently used first. `prepare` is then called again.
        """

        def timed() -> T:
            with self._timed("prepare"):
                return prepare()

        layout = owner.derived((self._queue, key), Layout)
        value: T = self._queue.layouts.value_of(layout, owner, timed)
        return value

    def count_lone_rounds(self, rounds: int) -> None:
        """Add to the counter of the rounds that one work-group has run in place of launches."""
        self._queue.counters.lone_rounds += rounds

    def upload(self, array: Array, shifted: bool = False) -> Buffer:
        """Return a read-only buffer that holds an array. Where memory is shared, nothing is copied.

        A driver may still copy an array that is not page-aligned. `shifted` avoids that: the array
        then begins at element `start` of the buffer, and kernels must not read what lies before.
        """
        with self._sending():
            contents = own = frozen(np.ascontiguousarray(array).reshape(-1).view())
            if shifted and self.device.shared_memory:
                contents = from_page_start(own)
            buffer = self._allocate(contents.size, contents.dtype, contents)
            buffer.start = contents.size - own.size
            self._queue.counters.bytes_to_device += own.nbytes
            return buffer

    def copy_of(self, array: Array) -> Buffer:
        """Return a buffer that starts as a copy of `array`, and that kernels may write."""
        with self._sending():
            own = (
                aligned_copy(array)
                if self.device.shared_memory
                else np.require(array, None, ["C", "W"])
            )
            self._queue.counters.bytes_to_device += own.nbytes
            return self._allocate(own.size, own.dtype, own.reshape(-1))

    @contextmanager
    def borrowed(self, array: Array, read: bool = True) -> Iterator[Buffer]:
        """Let kernels change a contiguous array inside a `with` block, in place if memory is
        shared.

        With `read=False` they must write all of it, and its old contents need not be sent.
        """
        with self._sending():
            sent = array.reshape(-1, copy=False) if read or self.device.shared_memory else None
            buffer = self._allocate(array.size, array.dtype, sent)
        self._queue.counters.bytes_to_device += array.nbytes * read
        yield buffer
        if buffer._host is not None:
            self.take(buffer)
        elif buffer.size:
            with self._timed("transfer"):
                self._queue.read(buffer._memory, array.reshape(-1, copy=False))

    @contextmanager
    def copier(self, matrix: Array) -> Iterator[Copier]:
        """Open a `Copier` for blocks of a contiguous matrix. Its copies count as compute time."""
        copier = Copier(self._queue, matrix)
        try:
            yield copier
        finally:
            copier.finish()

    @contextmanager
    def pacer(self, title: str, total: float) -> Iterator[Pacer]:
        """Open a `Pacer` that launches `total` work in short pieces, with a progress bar if
        needed."""
        with Progress(title, total) as progress:
            yield Pacer(self._queue, progress)

    def empty(self, size: int, dtype: DTypeLike) -> Buffer:
        """Return a buffer of `size` elements whose contents are undefined."""
        return self._allocate(size, dtype)

    def full(self, size: int, value: float, dtype: DTypeLike) -> Buffer:
        """Return a buffer of `size` elements that all hold `value`."""
        buffer = self.empty(size, dtype)
        if buffer._in_place and buffer._host is not None and size <= _LARGEST_HOST_FILL:
            buffer._host[:] = np.array(value, dtype)
            self._queue.counters.fills += 1
        else:
            self.fill(buffer, value)
        return buffer

    def fill(self, buffer: Buffer, value: float) -> None:
        """Set every element of a buffer to `value`."""
        if buffer._read_only:
            raise ClgraphError(guards.read_only_message("the buffer to fill"))
        queue, pattern = self._queue, np.array(value, buffer.dtype)[()]
        queue.counters.fills += buffer.size > 0
        if buffer.size and self.device.type == "simulator":
            # Oclgrind reports what a fill wrote as uninitialised, which would bury real reports.
            queue.cl.enqueue_copy(queue.handle, buffer._memory, np.full(buffer.size, pattern))
        elif buffer.size:
            queue.in_flight.append(buffer)
            for start in range(0, buffer.nbytes, _LARGEST_FILL):
                size = min(buffer.nbytes - start, _LARGEST_FILL)
                queue.cl.enqueue_fill_buffer(queue.handle, buffer._memory, pattern, start, size)

    def clone(self, buffer: Buffer, size: int | None = None) -> Buffer:
        """Copy a buffer, or its first `size` elements, to a new one without leaving the device."""
        queue, copy = self._queue, self.empty(buffer.size if size is None else size, buffer.dtype)
        if copy.size > buffer.size:
            raise ClgraphError(f"cannot clone {size:,} elements of a buffer of {buffer.size:,}")
        if copy.size:
            queue.in_flight.append((buffer, copy))
            queue.cl.enqueue_copy(
                queue.handle, copy._memory, buffer._memory, byte_count=copy.nbytes
            )
        return copy

    def wait(self) -> None:
        """Wait until the device has finished every command so far."""
        self._queue.finish()

    def read(self, buffer: Buffer) -> list[int]:
        """Wait for the device, and return a few counters or flags. It counts as compute time."""
        values: list[int] = self.download(buffer).tolist()
        return values

    def last(self, buffer: Buffer) -> int:
        """Wait for the device, and return a buffer's last integer, such as a scan's total."""
        queue, width = self._queue, buffer.dtype.itemsize
        if buffer.size == 0:
            raise ClgraphError("an empty buffer has no last element")
        if buffer._in_place and buffer._host is not None:
            queue.finish()
            queue.counters.bytes_from_device += width
            return int(buffer._host[-1])
        value = np.empty(1, buffer.dtype)
        queue.read(buffer._memory, value, buffer.nbytes - width)
        return int(value[0])

    def download(self, buffer: Buffer) -> Array:
        """Wait for the device, and return a copy. It counts as compute time."""
        return self._head(buffer, buffer.size)

    def _head(self, buffer: Buffer, size: int) -> Array:
        if buffer._in_place and buffer._host is not None:
            self._queue.finish()
            self._queue.counters.bytes_from_device += size * buffer.dtype.itemsize
            return buffer._host[:size].copy()
        array = np.empty(size, buffer.dtype)
        if size:
            self._queue.read(buffer._memory, array)
        return array

    def take(self, buffer: Buffer) -> Array:
        """Wait for the device, and return a buffer's contents as a result, with no copy if
        possible.

        The buffer must not be used again, because the array may be that same memory.
        """
        with self._timed("transfer"):
            if buffer._host is None:
                return self.download(buffer)
            self._queue.counters.bytes_from_device += buffer.nbytes
            if not buffer._in_place:
                self._map(buffer)
            return buffer._host

    def _map(self, buffer: Buffer) -> None:
        """Make the host's view of a buffer current, by the end of the phase. It copies nothing."""
        queue = self._queue
        whole = (queue.cl.map_flags.READ, 0, (buffer.size,), buffer.dtype)
        mapped, _ = queue.cl.enqueue_map_buffer(
            queue.handle, buffer._memory, *whole, is_blocking=False
        )
        mapped.base.release(queue.handle)
        queue.in_flight.append(buffer)

    def _sending(self) -> Clock:
        """A copy to the device runs beside kernels. Shared memory has no copy to overlap."""
        return self._timed("transfer", beside=not self.device.shared_memory)

    def _counters(self) -> Counters:
        return self._queue.counters - self._counted_before

    def _allocate(self, size: int, dtype: DTypeLike, contents: Array | None = None) -> Buffer:
        wanted, ledger = int(size) * np.dtype(dtype).itemsize, self._ledger
        if ledger.held + wanted > self.memory_limit:
            self._queue.finish()  # Lets go of the buffers that only queued commands still hold.
        if ledger.held + wanted > self.memory_limit:
            raise DeviceCapacityError(
                f"this needs {size_text(ledger.held + wanted)} on {self.device}, "
                f"and the limit is {size_text(self.memory_limit)}"
            )
        layouts, room = self._queue.layouts, int(_FULL_SHARE * self.device.memory) - wanted
        if layouts.ledger.held > room:
            layouts.free(room, unused_since=self._began)
        self._queue.counters.allocations += 1
        buffer = Buffer(self._queue, size, dtype, contents)
        buffer._charge(ledger)
        return buffer


@contextmanager
def started(
    device: Device,
    shape: Shape | None = None,
    compute_units: int | None = None,
    tuning: Mapping[str, int] | None = None,
    defines: Mapping[str, Define] | None = None,
) -> Iterator[Job]:
    """Hold the device for one job, and report its driver's failures as ClgraphError."""
    import pyopencl as cl

    queue = None
    try:
        queue = open_queue(device, compute_units)
        with queue.lock:
            guards.thread.got_no_weights = False
            job = Job(queue, shape or device.shape, tuning or {}, defines or {})
            try:
                yield job
            finally:
                job._clock.switch("compute")
    except cl.Error as error:
        if queue is not None:
            abandon(queue)
        # Drivers report a lack of memory, and a reset too, as any of these.
        if isinstance(error, cl.MemoryError) or "OUT_OF_" in str(error):
            raise DeviceExhaustedError(
                f"{device} ran out of memory or was reset: {error}"
            ) from error
        raise DeviceFailedError(f"{device} failed: {error}") from error
