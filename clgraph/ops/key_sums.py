"""Sums by key over each vertex's neighbours, and the choice of its best keys."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from clgraph.arrays import Array, ceil_div
from clgraph.errors import ClgraphError
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.loops import checked
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.pacer import Pacer
from clgraph.runtime.program import Argument, Function

_FILE = "sum_by_key.cl"
_CPU_TASK, _PADDING = 2**14, 32
_GPU_FEW = 16
_EVERY_TURN = (None, 0)
# A launch of the GPU shape has at most this many pieces, unless one vertex has more.
_MOST_PIECES = 2**17
# Up to these sizes, one work-group runs all the turns.
_MOST_BUSY_IN_ONE_GROUP, _MOST_VERTICES_IN_ONE_GROUP = 128, 2048
_TURN_STATE_WORDS, _WORDS_PER_CORE = 96, 32


class _Batch(NamedTuple):
    """The parameters that the kernels call OPS_BATCH_PARAMETERS, and the launches' sizes."""

    arguments: tuple[Buffer, int, Buffer, Buffer]
    pieces: int
    shares: int


class KeySums:
    """Adds up amounts by key over each vertex's arcs, and hands its best keys to a function.

    `clgraph/sum_by_key.cl` describes the functions. The keys are below `keys`, which defaults to
    the number of vertices, and any other is left out. `keep` is how many each vertex gets. The
    arcs of `also` count after a vertex's own, as a directed graph's incoming ones may. The kernel
    then numbers them after all those of `arcs`.

    A vertex with few arcs is summed in registers. Otherwise a CPU's core has a sum for every key,
    and a GPU uses hash tables. The answer is the same on every device. A graph may keep a KeySums,
    with `job.kept`. Build the program with `group=64`, which suits a GPU's middling vertices.
    """

    def __init__(
        self,
        job: Job,
        function: Function,
        arcs: DeviceCsr,
        *,
        also: DeviceCsr | None = None,
        keys: int | None = None,
        keep: int = 1,
    ) -> None:
        self._function, self._count = checked(function), arcs.offsets.size - 1
        self._keys = self._count if keys is None else keys
        self._in_turns, self._on_cpu = "sum_in_turns" in function._kernels, job.shape == "cpu"
        on_cpu = "sum_in_turns" if self._in_turns else "sum_by_key"
        self._role = on_cpu if self._on_cpu else "sum_pieces"
        slots = function._made(self._role, _FILE)._slots
        sum_type = next((slot.dtype for slot in slots if slot.name.endswith("sums")), None)
        if sum_type not in (np.uint32, np.uint64):
            raise ClgraphError(f"the sum that {function.name} takes must be uint or ulong")
        if keep < 1 or not 0 <= self._keys < 2**31:
            raise ClgraphError("`keep` must be at least 1, and `keys` from 0 up to 2^31")
        self._keep, self._has_walks = min(keep, self._keys + 1), "count_walks" in function._kernels
        if also is not None and (self._has_walks or self._in_turns):
            raise ClgraphError("`also` cannot go with a `key_beyond` or a `commit_turn`")
        if also is not None and also.offsets.size != arcs.offsets.size:
            raise ClgraphError("`also` needs the same vertices as `arcs`")

        more = (None, None) if also is None else (also.offsets, also.targets)
        rows, sizes = (arcs.offsets, arcs.targets, *more), (self._count, self._keys, self._keep)
        self._arc_count = arcs.targets.size + (0 if also is None else also.targets.size)
        items, walks_before = self._arc_count, None
        if self._has_walks:
            ops, walks = ArrayOperators(job), job.empty(arcs.targets.size, np.uint32)
            function._kernels["count_walks"](walks.size, *rows, None, *sizes, *_EVERY_TURN, walks)
            walks_before = ops.scan(walks, np.uint64)
            items = job.last(walks_before)
        self._rows: tuple[Argument, ...] = (*rows, walks_before, *sizes)
        self.work = items + self._count
        """How many arcs, or walks, and vertices one run passes."""
        if job.shape == "cpu":
            self._prepare_for_cpu(job, sum_type)
        else:
            self._prepare_for_gpu(job, sum_type, arcs.offsets.dtype)

    def run(self, *arguments: Argument, pacer: Pacer | None = None) -> None:
        """Call the function with each vertex's best keys. `arguments` fill its further parameters.

        It does not wait for the device, unless a `pacer` cuts the `work` into short launches.
        """
        kernel = self._function._kernel(self._role, _FILE, arguments)
        if self._in_turns:
            raise ClgraphError(f"{self._function.name} has a `commit_turn`; use `run_in_turns`")
        if not self._on_cpu:
            self._run_on_gpu((*self._rows, *_EVERY_TURN), arguments, pacer)
            return
        for start, stop in self._spans(pacer, ceil_div(self.work, _CPU_TASK), None):
            given = (*self._rows, *_EVERY_TURN, _CPU_TASK, start, stop - start, *self._tables)
            kernel(min(self._cores, stop - start), *given, *arguments)

    def run_in_turns(
        self, turns: Buffer, count: int, changes: Buffer, *arguments: Argument
    ) -> None:
        """Take the vertices in `count` turns, each of which sees what the earlier ones committed.

        `turns` has a uint8 per vertex, and one that is not below `count` leaves the vertex out. In
        each turn, its vertices get their keys, and then `commit_turn` is called for each. The
        number of times that it returns true is added to `changes[0]`. So an algorithm that updates
        values as it goes can still give the same answer on every device.

        It does not wait for the device. It takes one launch on a CPU, or for a small graph.
        """
        self._function._kernel(self._role, _FILE, arguments)
        kernels, group = self._function._kernels, self._function._group
        if not self._in_turns:
            raise ClgraphError(f"put a function `commit_turn` before {self._function.name}")
        if turns.size != self._count or turns.dtype.itemsize != 1 or not 0 < count < 256:
            raise ClgraphError(f"`turns` needs {self._count:,} bytes, for from 1 to 255 turns")
        if self._on_cpu:
            given = (*self._rows, turns, count, changes, *self._tables)
            kernels["sum_in_turns"](self._cores, *given, *arguments)
        elif self._fits_one_group:
            given = (*self._rows, turns, count, self._few, changes)
            kernels["sum_in_turns"](group, *given, *arguments)
            self._counters.lone_rounds += count
        else:
            for rows in ((*self._rows, turns, turn) for turn in range(count)):
                self._run_on_gpu(rows, arguments, None)
                kernels["commit_all"](self._count, *rows, changes, *arguments)

    def _run_on_gpu(
        self, rows: Sequence[Argument], arguments: Sequence[Argument], pacer: Pacer | None
    ) -> None:
        kernels, group = self._function._kernels, self._function._group
        kernels["sum_few"](self._count, *rows, self._few, *arguments)
        if middling := self._middling.size:
            team = group * _team_items(group) // _piece_size(group)
            kernels["sum_in_teams"](middling * team, *rows, self._middling, middling, *arguments)
        for start, stop in self._spans(pacer, len(self._batches), 1):
            for batch in self._batches[start:stop]:
                given = (*rows, *batch.arguments, *self._tables, *arguments)
                kernels["sum_pieces"](batch.pieces * group, *given)
                kernels["cut_shares"](batch.shares * group, *given)
                kernels["finish_hubs"](batch.shares * group, *given)

    def _spans(
        self, pacer: Pacer | None, tasks: int, fewest: int | None
    ) -> Iterator[tuple[int, int]]:
        if pacer is None:
            yield 0, tasks
        else:
            yield from pacer.spans(self._function, tasks, self.work, fewest)

    def _prepare_for_cpu(self, job: Job, sum_type: np.dtype[Any]) -> None:
        # Each core has a sum per key, and together they must not outweigh the arcs.
        most = min(2 + self._arc_count // max(self._keys, 1), ceil_div(self.work, _CPU_TASK))
        cores = job.crew_size(2 * self.work) if self._in_turns else job.device.compute_units
        self._cores = min(cores, most)
        schedule = _TURN_STATE_WORDS + self._cores * _WORDS_PER_CORE if self._in_turns else 1
        size = self._cores * (self._keys + _PADDING)
        self._tables: tuple[Buffer, ...] = (
            job.full(schedule, 0, np.uint32),
            job.full(size, 0, sum_type),
            job.empty(size, np.uint32),
        )

    def _prepare_for_gpu(self, job: Job, sum_type: np.dtype[Any], arc_type: np.dtype[Any]) -> None:
        self._counters = job._queue.counters
        self._few = 0 if self._has_walks or self._keep > 1 else _GPU_FEW
        piece, counted = _piece_size(self._function._group), job.empty(self._count, np.int64)
        self._function._kernels["count_items"](self._count, *self._rows, *_EVERY_TURN, counted)
        sizes = job.take(counted)
        in_teams = self._few and _team_items(self._function._group)
        middling = np.flatnonzero((sizes > self._few) & (sizes <= in_teams))
        self._middling = job.upload(middling.astype(np.uint32))
        (vertices,) = np.nonzero(sizes > max(self._few, in_teams))
        pieces = -(-sizes[vertices] // piece)
        shares = np.where(pieces > 1, np.minimum(pieces, ceil_div(self._keys, piece)), 0)
        self._fits_one_group = not shares.any() and (
            len(vertices) + len(middling) <= _MOST_BUSY_IN_ONE_GROUP
            and self._count <= _MOST_VERTICES_IN_ONE_GROUP
        )
        piece_starts, share_starts = (np.append(0, own.cumsum()) for own in (pieces, shares))
        # A batch's tables have about as many slots as the graph has arcs.
        most_shares = ceil_div(self._arc_count, 2 * piece)
        self._batches: list[_Batch] = []
        for part in _parts((piece_starts, _MOST_PIECES), (share_starts, most_shares)):
            starts = [
                own[part.start : part.stop + 1] - own[part.start]
                for own in (piece_starts, share_starts)
            ]
            listed = job.upload(vertices[part].astype(np.uint32))
            on_device = [job.upload(own.astype(arc_type)) for own in starts]
            arguments = (listed, listed.size, on_device[0], on_device[1])
            self._batches.append(_Batch(arguments, int(starts[0][-1]), int(starts[1][-1])))
        slots = 2 * piece * max((batch.shares for batch in self._batches), default=0)
        self._tables = (job.full(slots, 0, np.uint32), job.full(slots, 0, sum_type))


def _piece_size(group: int) -> int:
    return min(8 * group, 512)


def _team_items(group: int) -> int:
    return min(_piece_size(group), 64)


def _parts(*limits: tuple[Array, int]) -> Iterator[slice]:
    """Cut items into runs, given for each resource its running total and the most per run."""
    start, count = 0, len(limits[0][0]) - 1
    while start < count:
        fitting = (totals.searchsorted(totals[start] + most, "right") for totals, most in limits)
        stop = max(int(min(fitting)) - 1, start + 1)
        yield slice(start, stop)
        start = stop
