"""Copying blocks of a host matrix to and from the device while kernels run."""

from concurrent.futures import Future, wait
from typing import Any

from clgraph.arrays import Array
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.queue import Queue


class Copier:
    """Copies blocks of a host matrix to and from the device while kernels run.

    `job.copier` makes one. The copies run in the order that they are given, on a queue of their
    own. A block lies in its buffer row by row, with no gaps.
    """

    def __init__(self, queue: Queue, matrix: Array) -> None:
        self._queue, self._matrix = queue, matrix
        self._pinned = queue.staging_for(matrix)
        self._copies = queue.cl.CommandQueue(queue.context, queue.device._handle)
        # pyopencl waits for a copy when its event is freed, so each is held until it has run.
        self._events: list[Any] = []
        self._staged: list[Future[None]] = []

    def send(self, buffer: Buffer, rows: range, columns: range) -> Any:
        """Start copying a block to the device, without waiting for kernels. Return a ticket for
        `need`."""
        block = self._block(rows, columns)
        self._queue.counters.bytes_to_device += block.nbytes
        if self._pinned is None:
            return self._copy(buffer._memory, self._matrix, rows, columns, None)
        self._staged.append(self._pinned.send(buffer._memory, block))
        return self._staged[-1]

    def need(self, ticket: Any) -> None:
        """Hold back later kernels until that copy has arrived."""
        if self._pinned is None:
            self._queue.cl.enqueue_barrier(self._queue.handle, wait_for=[ticket])
        else:
            self._queue.handle.flush()
            self._queue.counters.waits += 1
            ticket.result()

    def fetch(self, buffer: Buffer, rows: range, columns: range) -> None:
        """Copy a block to the host, once the kernels launched so far have finished."""
        block, launched = self._block(rows, columns), self._queue.marker()
        self._queue.counters.bytes_from_device += block.nbytes
        if self._pinned is None:
            self._copy(self._matrix, buffer._memory, rows, columns, [launched])
        else:
            self._staged.append(self._pinned.fetch(buffer._memory, block, launched))

    def finish(self) -> None:
        """Wait for all kernels and copies. Leaving the `with` block does this."""
        self._queue.finish()
        self._copies.finish()
        self._events.clear()
        staged, self._staged = self._staged, []
        wait(staged)  # If one has failed, the others must still end before their memory is reused.
        for copy in staged:
            copy.result()

    def _block(self, rows: range, columns: range) -> Array:
        return self._matrix[rows.start : rows.stop, columns.start : columns.stop]

    def _copy(self, to: Any, source: Any, rows: range, columns: range, after: Any) -> Any:
        cell = self._matrix.itemsize
        event = self._queue.cl.enqueue_copy(
            self._copies,
            to,
            source,
            buffer_origin=(0, 0),
            host_origin=(columns.start * cell, rows.start),
            region=(len(columns) * cell, len(rows)),
            buffer_pitches=(len(columns) * cell,),
            host_pitches=(self._matrix.strides[0],),
            wait_for=after,
            is_blocking=False,
        )
        self._copies.flush()
        self._events.append(event)
        return event
