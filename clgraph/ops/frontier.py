"""A set of vertices on the device."""

from collections.abc import Sequence

import numpy as np

from clgraph.arrays import Array, ceil_div
from clgraph.ops.loops import filtered
from clgraph.ops.rows import KERNELS
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job


class Frontier:
    """Holds a set of vertices on the device: those that a traversal is about to expand.

    `Operators` makes frontiers. Each has two forms, a queue and a bitset, and builds the one that
    it lacks on first use. A frontier never changes, so kernels must not write to either form.
    `len(frontier)` is its number of vertices, and an empty frontier is false.

    One that `filter` made from a range holds numbers of that range, for `for_each` and `filter`.
    """

    _of_range = False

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
            self._queue = filtered(self._job, is_set, self._count, [self._bits])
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
