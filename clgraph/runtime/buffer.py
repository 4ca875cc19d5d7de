"""A typed array in device memory."""

import copy
import itertools
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import DTypeLike

from clgraph.arrays import Array, aligned_empty
from clgraph.errors import ClgraphError, DeviceCapacityError
from clgraph.runtime.kept import Ledger
from clgraph.runtime.queue import Queue
from clgraph.text import size_text

_LINE_BYTES = 64
_serials = itertools.count()


def _in_whole_lines(array: Array) -> Array:
    """Extend a flat array to the end of its last cache line, or Intel's GPU driver would copy it.

    That line is in the same page, so it can be read. No kernel touches the extra bytes.
    """
    if array.__array_interface__["data"][0] % _LINE_BYTES:
        return array
    size = array.nbytes + -array.nbytes % _LINE_BYTES
    return as_strided(array.view(np.uint8), (size,), (1,))


class Buffer:
    """Holds `size` elements of `dtype` on a device. A `Job` makes one, and kernels take it."""

    __slots__ = (
        "__weakref__",
        "_host",
        "_in_place",
        "_ledger",
        "_memory",
        "_read_only",
        "_serial",
        "_viewed",
        "dtype",
        "size",
        "start",
    )

    def __init__(
        self, queue: Queue, size: int, dtype: DTypeLike, contents: Array | None = None
    ) -> None:
        self._ledger: Ledger | None = None
        self._serial = next(_serials)
        self.size, self.dtype = int(size), np.dtype(dtype)
        self.start = 0
        """Where the array begins, if it was uploaded with `shifted`."""
        self._viewed: Buffer | None = None
        self._host: Array | None = None
        # Whether `_host` is current whenever the queue is idle, with no command to make it so.
        self._in_place = contents is None and self.size > 0 and queue.works_in_place
        device, flags = queue.device, queue.cl.mem_flags
        if self.nbytes > device.max_buffer:
            raise DeviceCapacityError(
                f"this needs a buffer of {size_text(self.nbytes)}, "
                f"and {device} allows {size_text(device.max_buffer)} in one"
            )
        access = flags.READ_WRITE
        self._read_only = contents is not None and not contents.flags.writeable
        if self._read_only:
            # Intel's GPU driver can use a read-only file mapping in place only with both flags.
            access = flags.READ_ONLY | flags.HOST_READ_ONLY * device.shared_memory
        self._memory: Any
        if self.size == 0:  # OpenCL has no empty buffer.
            self._memory = queue.cl.Buffer(queue.context, access, self.dtype.itemsize)
        elif device.shared_memory:
            self._host = aligned_empty(self.size, self.dtype) if contents is None else contents
            shared = _in_whole_lines(self._host) if device.type == "gpu" else self._host
            access |= flags.USE_HOST_PTR
            self._memory = queue.cl.Buffer(queue.context, access, 0, shared)
        elif contents is None:
            self._memory = queue.cl.Buffer(queue.context, access, self.nbytes)
        else:
            self._memory = queue.holding(access, contents)
        if queue.never_freed is not None:
            queue.never_freed.append((self._memory, self._host))

    @property
    def nbytes(self) -> int:
        """The size in bytes."""
        return self.size * self.dtype.itemsize

    def view(self, dtype: DTypeLike) -> "Buffer":
        """Return the same memory as elements of another type, for a kernel that reads its bits."""
        view, width = copy.copy(self), np.dtype(dtype).itemsize
        view._ledger, view._viewed = None, self  # The memory is counted once, while both live.
        view._serial = next(_serials)
        if self.nbytes % width:
            raise ClgraphError(f"{self.nbytes:,} bytes are not a whole number of {np.dtype(dtype)}")
        view.size, view.dtype = self.nbytes // width, np.dtype(dtype)
        view.start = self.start * self.dtype.itemsize // width
        view._host = None if self._host is None else self._host.view(dtype)
        return view

    def _front(self, size: int) -> "Buffer":
        """Return the first `size` elements, in the same memory."""
        front = self.view(self.dtype)
        front.size, front._host = size, None if self._host is None else self._host[:size]
        return front

    def _charge(self, ledger: Ledger) -> None:
        self._ledger = ledger
        ledger.add(self.nbytes)

    def __del__(self) -> None:
        if self._ledger is not None:
            self._ledger.add(-self.nbytes)
