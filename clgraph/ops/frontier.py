"""A set of vertices on the device, and choosing vertices by a function."""

from collections.abc import Sequence

import numpy as np

from clgraph.arrays import Array, ceil_div
from clgraph.ops.rows import KERNELS
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.program import Argument, Function

VERTICES_PER_WORK_ITEM = {"cpu": 16384, "gpu": 1}


class Frontier:
    """Holds a set of vertices on the device: those that a traversal is about to expand.

    `Operators` makes frontiers. Each has two forms, a queue and a bitset, and builds the one that
    it lacks on first use. A frontier never changes, so kernels must not write to either form.
    `len(frontier)` is its number of vertices, and an empty frontier is false.
    """

    def __init__(
        self,
        job: Job,
        count: int,
        queue: Buffer | None = None,
        bits: Buffer | None = None,
        positions: Sequence[int] | Array | None = None,
    ) -> None:
        self._job, self._count, self._queue, self._bits = job, count, queue, bits
        self._positions = positions
        # A traversal takes a single vertex as a number, so that needs no buffer.
        is_single = positions is not None and len(positions) == 1
        self._only_vertex = int(positions[0]) if positions is not None and is_single else None

    def __len__(self) -> int:
        return self.queue.size if self._positions is None else len(self._positions)

    def __repr__(self) -> str:
        return f"<Frontier of {len(self):,} vertices>"

    @property
    def queue(self) -> Buffer:
        """The vertices' positions as 32-bit integers, in no particular order."""
        if self._queue is None and self._positions is not None:
            self._queue = self._job.upload(np.array(self._positions, np.int32))
        if self._queue is None:
            is_set = self._job.build(KERNELS / "frontier.cl").is_set
            room = self._job.empty(self._count, np.int32)
            self._queue = filtered(self._job, is_set, None, room, [self._bits])
        return self._queue

    @property
    def bits(self) -> Buffer:
        """One bit per vertex of the graph, for `has_bit` in `clgraph/bitset.cl`."""
        if self._bits is None:
            self._bits = self._job.full(ceil_div(self._count, 32), 0, np.uint32)
            program = self._job.build(KERNELS / "frontier.cl")
            program.set_bits(len(self), self.queue, len(self), self._bits)
        return self._bits

    def to_array(self) -> Array:
        """Wait for the device, and return the vertices' positions in ascending order."""
        return np.sort(self._job.download(self.queue).view(np.int32))


def filtered(
    job: Job, function: Function, among: Buffer | None, room: Buffer, arguments: Sequence[Argument]
) -> Buffer:
    """Return the vertices that `function` keeps. `room` is scratch with a place for each vertex."""
    kernel = function._kernel("filter", "filter.cl", arguments)
    size, kept = room.size if among is None else among.size, job.full(1, 0, np.uint32)
    span = VERTICES_PER_WORK_ITEM[job.shape]
    kernel(ceil_div(size, span), among, size, span, room, kept, *arguments)
    return job.clone(room, job.read(kept)[0])
