"""The buffers of traversals. They follow the layouts in the kernels' schedule folder."""

import numpy as np

from clgraph.arrays import ceil_div, seldom_touched
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

# The size of `ops_state_t`, and of the stretches and the tally that follow it for each core.
_STATE_BYTES, _BYTES_PER_CORE = 640, 768
# OPS_SLACK, and the lists that a core has without keys and with them.
_LIST_SLACK = 8 * 128 + 48
_LISTS = {False: 2, True: 6}
_LEAST_LIST_CAPACITY = 2**14
_CPU_PIECE, _GPU_PIECE_PER_LANE = 1024, 4


def state_bytes(cores: int) -> int:
    return _STATE_BYTES + cores * _BYTES_PER_CORE


def list_capacity(count: int, cores: int) -> int:
    return min(count, 5 * count // (4 * cores) + _LEAST_LIST_CAPACITY)


def list_words(capacity: int, ordered: bool) -> int:
    """Return the size of one core's lists in the CPU shape."""
    return _LIST_SLACK + _LISTS[ordered] * (capacity + _LIST_SLACK)


def bitset_words(count: int) -> int:
    """Return the size of the bitsets: one for each set, and one for the wanted vertices."""
    return 5 * 2 * ceil_div(count, 64)


def piece_capacity_for(arcs: int, group: int | None) -> int:
    """`group` is None in the CPU shape. A hub's last piece may be short, which at most doubles the
    number of pieces."""
    return 2 * (arcs // (_CPU_PIECE if group is None else _GPU_PIECE_PER_LANE * group))


def lists_of(job: Job, words: int) -> Buffer:
    """Most lists stay far shorter than their room."""
    if job.device.type == "cpu" and job.device.shared_memory:
        return job._allocate(words, np.int32, seldom_touched(words, np.int32))
    return job.empty(words, np.int32)


class Workspace:
    """Holds the buffers that a graph keeps for its traversals. Each is made when first needed."""

    def __init__(self, job: Job, count: int, arcs: int) -> None:
        self.count = count
        self.cores = job.crew_size(count + arcs) if job.shape == "cpu" else 0
        """The size of the crew, or 0 in the GPU shape."""
        self.list_capacity = list_capacity(count, self.cores) if self.cores else 0
        self.even = job.empty(count, np.int32)
        self.odd = None if self.cores else job.empty(count, np.int32)
        self.state: Buffer | None = None
        self.lists: Buffer | None = None
        self.bitsets: Buffer | None = None
        self.marks: Buffer | None = None
        self.pieces: Buffer | None = None

    def provide(self, job: Job, ordered: bool, marked: bool, arcs: int, group: int) -> int:
        """Make what a traversal lacks, and return how many pieces a list of them can hold."""
        count = self.count
        if self.state is None:
            self.state = job.full(state_bytes(self.cores) // 4, 0, np.uint32)
            self.bitsets = job.full(bitset_words(count), 0, np.uint32)
            self.marks = None
        words = 2 * count * ordered
        if self.cores:
            words = self.cores * list_words(self.list_capacity, ordered)
        if self.lists is None or self.lists.size < words:
            self.lists = lists_of(job, words)
        marks = count * (2 if ordered else 1)
        if marked and (self.marks is None or self.marks.size < marks):
            self.marks = job.full(marks, 0, np.uint32)
        capacity = piece_capacity_for(arcs, None if self.cores else group)
        if self.pieces is None or self.pieces.size < 2 * capacity:
            self.pieces = job.empty(2 * capacity, np.uint64)
        return capacity

    def discard_state(self) -> None:
        """Have the next traversal start from zeros in the state, the bitsets and the marks."""
        self.state = None
