"""The CPU shape of `brandes`: each core takes its own sources, singly or sixteen at a time.

Sixteen sources share their scans only where their searches move in step. That holds for sources
that lie close together, and for any sources in a shallow graph.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Kernel, Pacer
from clgraph_analytics.betweenness.searches import Searches, Sums, from_wide

_LANES, _NO_SOURCE = 16, -1
_BALL_RADIUS, _BALL_ARCS, _FEWEST_IN_BALL = 4, 4096, 5
# Beyond this, the vectors of scattered sources fall out of the cache, and single searches win.
_MOST_VERTICES_FOR_SCATTERED_LANES = 2**18
_FAR = int(np.array(np.inf).view(np.int64))


class _Scratch(NamedTuple):
    """One core's part of a buffer, and the value that it starts with, if it needs one."""

    size: int
    dtype: DTypeLike
    value: int | None = None


class _Cores:
    """Runs the kernels, and adds up what they find."""

    def __init__(self, job: Job, searches: Searches, pacer: Pacer) -> None:
        self._job, self._searches, self._pacer = job, searches, pacer
        self._arcs, self._count = DeviceCsr.outgoing(job, searches.graph), len(searches.as_source)
        self._arc_scores = self._arcs.targets.size * searches.edges
        self.sums = Sums(np.zeros(self._count), np.zeros(self._arc_scores))

    def singly(self, sources: Array, wide: bool) -> Array:
        """Search from each source, and return the depths, with 0 where float64 overflowed."""
        searches, count = self._searches, self._count
        links = (
            searches.graph.num_edges + 1
        )  # An undirected edge is tight in one direction at most.
        scratch = [
            _Scratch(count // 32 + 1, np.uint32, 0),
            _Scratch(count, np.int32, -1),
            _Scratch(count + 1, np.int32),
            _Scratch(2 * links, np.int32),
            _Scratch(links * searches.edges, self._arcs.offsets.dtype),
            _Scratch(3 * count, np.uint64),
            _Scratch(count * searches.weighted, np.int64, _FAR),
            *_heap(count * searches.weighted),
        ]
        kernel = searches.build(self._job, "single_cpu.cl", WIDE_COUNTS=wide).search_singly
        return self.run(kernel, sources[:, None], [links], scratch, wide)

    def in_lanes(self, groups: Array) -> Array:
        """Search from each row of sources, and return the sources that are still to do."""
        job, searches, count = self._job, self._searches, self._count
        entries, paths = (
            _Scratch(2 * (_LANES * count + 1), np.int32),
            _Scratch(_LANES * count, "f8", 0),
        )
        masks, shared = _Scratch(count, np.int32, 0), []
        if searches.weighted:
            links, waiting = (
                _Scratch(2 * self._arcs.targets.size, np.int32),
                paths._replace(dtype="i4"),
            )
            distances = _Scratch(_LANES * count, np.int64, _FAR)
            scratch = [entries, links, masks, masks, waiting, paths, distances, *_heap(count)]
        else:
            into = DeviceCsr.incoming(job, searches.graph)
            shared = [into.offsets, into.targets]
            levels, held = _Scratch(count + 2, np.int32), paths._replace(value=None)
            scratch = [masks, entries, levels, paths, paths, held]

        if len(groups) and self._cores_with_room(scratch) >= min(
            len(groups), job.device.compute_units
        ):
            file = "length_lanes_cpu.cl" if searches.weighted else "hop_lanes_cpu.cl"
            kernel = searches.build(job, file, WIDE_COUNTS=False).search_in_lanes
            groups = groups[self.run(kernel, groups, shared, scratch, False) == 0]
        sources: Array = groups[groups != _NO_SOURCE]
        return sources

    def run(
        self,
        kernel: Kernel,
        tasks: Array,
        shared: Sequence[Buffer | int],
        scratch: Sequence[_Scratch],
        wide: bool,
    ) -> Array:
        job, searches, number = self._job, self._searches, np.uint64 if wide else np.float64
        sums = [_Scratch(self._count, number, 0), _Scratch(self._arc_scores, number, 0)]
        room = self._cores_with_room([*sums, *scratch])
        cores = max(min(job.device.compute_units, len(tasks), room), 1)
        scores, arc_scores, *own = (
            job.empty(cores * size, dtype)
            if value is None
            else job.full(cores * size, value, dtype)
            for size, dtype, value in (*sums, *scratch)
        )
        tickets, overflowed, depths = (job.full(size, 0, np.uint32) for size in (1, 1, len(tasks)))
        given = (
            *(tickets, job.upload(tasks.astype(np.int32)), depths, overflowed, self._count),
            *(self._arcs.offsets, self._arcs.targets, searches.lengths(job), searches.tie_steps),
            *(job.upload(searches.as_source), job.upload(searches.as_target), scores, arc_scores),
        )
        work = int(np.count_nonzero(tasks != _NO_SOURCE)) * searches.work_per_source
        for start, stop in self._pacer.spans(kernel, len(tasks), work, fewest=2 * cores):
            kernel(cores, start, stop - start, *given, *shared, *own)
        for total, buffer in zip(self.sums, (scores, arc_scores), strict=True):
            for part in job.take(buffer).reshape(cores, len(total)):
                total += from_wide(part) if wide else part
        return job.download(depths)

    def _cores_with_room(self, scratch: Sequence[_Scratch]) -> int:
        sizes = [own.size * np.dtype(own.dtype).itemsize for own in scratch]
        return min(
            self._job.memory_limit // 2 // sum(sizes), self._job.device.max_buffer // max(sizes)
        )


def _heap(count: int) -> list[_Scratch]:
    return [
        _Scratch(count + 4, np.int64, _FAR),
        _Scratch(count, np.int32),
        _Scratch(count, np.int32, -1),
    ]


def search_on_cpu(job: Job, searches: Searches) -> Sums:
    """Each method hands the sources that it could not take to the next."""
    left = np.flatnonzero(searches.as_source)
    with job.pacer("betweenness", len(left) * searches.work_per_source) as pacer:
        cores = _Cores(job, searches, pacer)
        if job.device.fp64 and len(left) >= _FEWEST_IN_BALL * job.device.compute_units:
            groups, left = _balls(job, searches)
            left = np.r_[cores.in_lanes(groups), _in_lanes_if_shallow(job, searches, cores, left)]
        if job.device.fp64 and len(left):
            left = left[cores.singly(left, wide=False) == 0]
        if len(left):
            cores.singly(left, wide=True)
    return cores.sums


def _balls(job: Job, searches: Searches) -> tuple[Array, Array]:
    """Return the rows of sources that lie close together, and the other sources."""
    arcs, count = DeviceCsr.outgoing(job, searches.graph), len(searches.as_source)
    free, found = job.copy_of((searches.as_source > 0).view(np.uint8)), job.empty(1, np.uint32)
    most = int(np.count_nonzero(searches.as_source)) // _FEWEST_IN_BALL + 1
    groups = job.full(_LANES * most, _NO_SOURCE, np.int32)
    scratch = job.full(count, 0, np.int32), job.empty(_BALL_ARCS + 1, np.int32)
    limits = (_BALL_RADIUS, _BALL_ARCS, _FEWEST_IN_BALL)
    grow = searches.build(job, "balls.cl").grow_balls
    grow(1, count, arcs.offsets, arcs.targets, *limits, free, *scratch, groups, found)
    rows = job.download(groups).reshape(-1, _LANES)[: job.read(found)[0]]
    return rows, np.flatnonzero(job.download(free))


def _in_lanes_if_shallow(job: Job, searches: Searches, cores: _Cores, sources: Array) -> Array:
    """Learn the graph's depth from a few single searches. Return the sources still to do."""
    units, small = (
        job.device.compute_units,
        len(searches.as_source) <= _MOST_VERTICES_FOR_SCATTERED_LANES,
    )
    if searches.weighted or not small or len(sources) < _LANES * units:
        return sources
    depths = cores.singly(sources[:units], wide=False)
    sources = np.append(sources[:units][depths == 0], sources[units:])
    if not (depths.all() and searches.is_shallow(int(depths.max()))):
        return sources
    padded = np.r_[sources, np.full(-len(sources) % _LANES, _NO_SOURCE)]
    return cores.in_lanes(padded.reshape(-1, _LANES))
