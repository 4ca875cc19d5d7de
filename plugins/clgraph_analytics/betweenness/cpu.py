"""The CPU shape of `brandes`: each core takes its own sources, singly or sixteen at a time.

Sixteen sources share their scans only where their searches move in step. That holds for sources
that lie close together, and for any sources in a shallow graph.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Kernel, Pacer
from clgraph_analytics.betweenness.searches import Searches, Sums, from_wide

_LANES, _NO_SOURCE = 16, -1
_BALL_RADIUS, _BALL_ARCS, _FEWEST_IN_BALL = 4, 4096, 5
_FAR = int(np.array(np.inf).view(np.int64))


class _Scratch(NamedTuple):
    """One core's part of a buffer, and the value that it starts with, if it needs one."""

    size: int
    dtype: DTypeLike
    value: int | None = None

    def for_cores(self, job: Job, cores: int) -> Buffer:
        if self.value is None:
            return job.empty(cores * self.size, self.dtype)
        return job.full(cores * self.size, self.value, self.dtype)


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
        # An undirected edge is tight in one direction at most.
        links = searches.graph.num_edges + 1
        scratch = {
            "settled": _Scratch(count // 32 + 1, np.uint32, 0),
            "places": _Scratch(count, np.int32, -1),
            "queue": _Scratch(count + 1, np.int32),
            "links": _Scratch(2 * links, np.int32),
            "link_arcs": _Scratch(links * searches.edges, self._arcs.offsets.dtype),
            "visits": _Scratch(3 * count, np.uint64),
            "distances": _Scratch(count * searches.weighted, np.int64, _FAR),
            **_heap(count * searches.weighted),
        }
        kernel = searches.build(self._job, "single_cpu.cl", WIDE_COUNTS=wide).search_singly
        return self.run(kernel, sources[:, None], {"most_links": links}, scratch, wide)

    def in_lanes(self, groups: Array) -> Array:
        """Search from each row of sources, and return the sources that are still to do."""
        job, searches, count = self._job, self._searches, self._count
        cells, shared = _LANES * count, dict[str, Buffer | int]()
        scratch = {
            "entries": _Scratch(2 * (cells + 1), np.int32),
            "paths": _Scratch(cells, np.float64, 0),
        }
        if searches.weighted:
            scratch |= {
                "links": _Scratch(2 * self._arcs.targets.size, np.int32),
                "link_counts": _Scratch(count, np.int32, 0),
                "ready": _Scratch(count, np.int32, 0),
                "waiting": _Scratch(cells, np.int32, 0),
                "distances": _Scratch(cells, np.int64, _FAR),
                **_heap(count),
            }
        else:
            into = DeviceCsr.incoming(job, searches.graph)
            shared = {"in_offsets": into.offsets, "in_sources": into.targets}
            scratch |= {
                "masks": _Scratch(count, np.int32, 0),
                "level_starts": _Scratch(count + 2, np.int32),
                "shares": _Scratch(cells, np.float64, 0),
                "held": _Scratch(cells, np.float64),
            }

        wanted_cores = min(len(groups), job.device.compute_units)
        if wanted_cores and self._cores_with_room(scratch) >= wanted_cores:
            file = "length_lanes_cpu.cl" if searches.weighted else "hop_lanes_cpu.cl"
            kernel = searches.build(job, file, WIDE_COUNTS=False).search_in_lanes
            groups = groups[self.run(kernel, groups, shared, scratch, False) == 0]
        sources: Array = groups[groups != _NO_SOURCE]
        return sources

    def run(
        self,
        kernel: Kernel,
        tasks: Array,
        shared: Mapping[str, Buffer | int],
        scratch: Mapping[str, _Scratch],
        wide: bool,
    ) -> Array:
        job, searches, number = self._job, self._searches, np.uint64 if wide else np.float64
        scratch = {
            "scores": _Scratch(self._count, number, 0),
            "arc_scores": _Scratch(self._arc_scores, number, 0),
            **scratch,
        }
        cores = max(min(job.device.compute_units, len(tasks), self._cores_with_room(scratch)), 1)
        buffers = {name: part.for_cores(job, cores) for name, part in scratch.items()}
        depths = job.full(len(tasks), 0, np.uint32)
        given: dict[str, Buffer | int | None] = {
            "tickets": job.full(1, 0, np.uint32),
            "sources": job.upload(tasks.astype(np.int32)),
            "depths": depths,
            "overflowed": job.full(1, 0, np.uint32),
            "count": self._count,
            "offsets": self._arcs.offsets,
            "targets": self._arcs.targets,
            "lengths": searches.lengths(job),
            "tie_steps": searches.tie_steps,
            "as_source": job.upload(searches.as_source),
            "as_target": job.upload(searches.as_target),
        }
        work = int(np.count_nonzero(tasks != _NO_SOURCE)) * searches.work_per_source
        for start, stop in self._pacer.spans(kernel, len(tasks), work, fewest=2 * cores):
            kernel(cores, first_task=start, tasks=stop - start, **given, **shared, **buffers)
        for total, name in zip(self.sums, ("scores", "arc_scores"), strict=True):
            for part in job.take(buffers[name]).reshape(cores, len(total)):
                total += from_wide(part) if wide else part
        return job.download(depths)

    def _cores_with_room(self, scratch: Mapping[str, _Scratch]) -> int:
        sizes = [own.size * np.dtype(own.dtype).itemsize for own in scratch.values()]
        return min(
            self._job.memory_limit // 2 // sum(sizes), self._job.device.max_buffer // max(sizes)
        )


def _heap(count: int) -> dict[str, _Scratch]:
    return {
        "heap_keys": _Scratch(count + 4, np.int64, _FAR),
        "heap_vertices": _Scratch(count, np.int32),
        "heap_slots": _Scratch(count, np.int32, -1),
    }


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
    searches.build(job, "balls.cl").grow_balls(
        1,
        count=count,
        offsets=arcs.offsets,
        targets=arcs.targets,
        radius=_BALL_RADIUS,
        budget=_BALL_ARCS,
        fewest=_FEWEST_IN_BALL,
        free=free,
        visits=job.full(count, 0, np.int32),
        queue=job.empty(_BALL_ARCS + 1, np.int32),
        groups=groups,
        group_count=found,
    )
    rows = job.download(groups).reshape(-1, _LANES)[: job.read(found)[0]]
    return rows, np.flatnonzero(job.download(free))


def _in_lanes_if_shallow(job: Job, searches: Searches, cores: _Cores, sources: Array) -> Array:
    """Learn the graph's depth from a few single searches. Return the sources still to do."""
    units = job.device.compute_units
    # In a larger graph, the vectors of scattered sources fall out of the cache.
    small = 4 * len(searches.as_source) <= job.device.core_cache
    if searches.weighted or not small or len(sources) < _LANES * units:
        return sources
    depths = cores.singly(sources[:units], wide=False)
    sources = np.append(sources[:units][depths == 0], sources[units:])
    if not (depths.all() and searches.is_shallow(int(depths.max()))):
        return sources
    padded = np.r_[sources, np.full(-len(sources) % _LANES, _NO_SOURCE)]
    return cores.in_lanes(padded.reshape(-1, _LANES))
