"""The GPU shape of `brandes`: a batch of searches goes level by level, as levels_gpu.cl describes.

The lists stay on the device, and the host reads how far they have got only once in many steps.
"""

from contextlib import suppress
from enum import IntEnum
from typing import Any

import numpy as np

from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Program, Progress, ceil_div
from clgraph_analytics.betweenness.searches import Searches, Sums, from_wide

_PIECE, _MOST_LANES = 64, 32
_UNSEEN, _NO_SOURCE, _FAR = 2**31, -1, int(np.array(np.inf).view(np.int64))
_BYTES_PER_CELL = 72
# These bound a batch's memory, and the work of its largest launch.
_MOST_CELLS, _MOST_WORK = 2**24, 2**28
_FIRST_SOURCES = 8
_GROUPS_PER_UNIT = 8
_MOST_WIDE_STEPS_PER_READBACK = 16
# One work-group takes a step of about this many arcs, if a piece has at least the second number.
_SMALL_STEP, _FEWEST_ARCS = 2**15, 4
# In mean edge lengths.
_WINDOW = 8
_STEP_WORDS, _FIRST_CAPACITY = 4, 4096
_CURSOR = np.dtype(
    [(name, "u4") for name in ("step", "levels", "is_done", "is_wide", "overflowed", "lone_rounds")]
)


class _TooManyPathsError(Exception):
    """Raised when float64 cannot count the paths."""


class _Stage(IntEnum):
    DISTANCES = 0
    PATHS = 1
    SHARES = 2


class _Batch:
    """Holds the buffers for searches from `planes << lane_bits` sources at a time."""

    def __init__(
        self, job: Job, searches: Searches, lane_bits: int, planes: int, wide: bool
    ) -> None:
        self._job, self._searches, graph = job, searches, searches.graph
        self._program, self._stage = _build(job, searches, wide), _Stage.PATHS
        self._lane_bits, self._planes, self._count = lane_bits, planes, graph.num_vertices
        out, lengths = DeviceCsr.outgoing(job, graph), searches.lengths(job)
        into, in_lengths = out, lengths
        if graph.directed and lengths is None:
            into = DeviceCsr.incoming(job, graph)
        elif graph.directed:
            into, in_lengths = job.kept(
                graph, "betweenness.in", lambda: out.transposed(job, lengths)
            )
        self._as_source, window = job.upload(searches.as_source), 0
        if searches.weighted and graph.outgoing.weights is not None:
            mean = np.abs(graph.outgoing.weights).clip(max=1e290, dtype=np.float64).mean()
            window = int(np.float64(_WINDOW * mean).view(np.int64))

        # Each lane lists a node in one step, so the steps together hold it once per lane at most.
        cells, self._most_pieces = planes * self._count << lane_bits, _pieces(searches)
        all_pieces, count_type = planes * self._most_pieces, _count_type(wide)
        self._levels = job.empty(cells, np.uint32)
        self._distances = job.empty(cells * searches.weighted, np.int64)
        self._stamps = job.empty(planes * self._count, np.uint32)
        self._steps = job.empty(planes * _STEP_WORDS * min(self._count + 2, _FIRST_CAPACITY), "u4")
        self._cursors = job.empty(planes * _CURSOR.itemsize // 4, np.uint32)
        self._sources = job.empty(0, np.int32)
        self._fixed = {
            "count": self._count,
            "lane_bits": lane_bits,
            "planes": planes,
            "offsets": out.offsets,
            "targets": out.targets,
            "lengths": lengths,
            "in_offsets": into.offsets,
            "in_sources": into.targets,
            "in_lengths": in_lengths,
            "tie_steps": searches.tie_steps,
            "levels": self._levels,
            "distances": self._distances,
            **{name: job.empty(cells, count_type) for name in ("paths", "shares", "dependencies")},
            "stamps": self._stamps,
            "pieces": job.empty(2 * all_pieces << max(lane_bits, 1), np.uint32),
            "partials": job.empty(all_pieces << lane_bits, np.uint64),
            "most_pieces": self._most_pieces,
            "cursors": self._cursors,
            "window": window,
            "as_target": job.upload(searches.as_target),
        }

    @property
    def arguments(self) -> dict[str, Any]:
        """The kernels' BATCH_PARAMETERS."""
        changing = {"sources": self._sources, "steps": self._steps, "stage": int(self._stage)}
        return {**self._fixed, **changing}

    def search(self, sources: Array, scores: Buffer, arc_scores: Buffer) -> int:
        """Add the sources' dependencies to the sums, and return the number of levels."""
        job, program = self._job, self._program
        padding = np.full((self._planes << self._lane_bits) - len(sources), _NO_SOURCE)
        self._sources = job.upload(np.r_[sources, padding].astype(np.int32))
        job.fill(self._distances, _FAR)
        if self._searches.weighted:
            self._go_forward(_Stage.DISTANCES)
        self._go_forward(_Stage.PATHS)
        levels = int(self._take_steps(_Stage.SHARES)["levels"].max())
        program.add_scores(self._count, **self.arguments, as_source=self._as_source, scores=scores)
        program.add_arc_scores(
            arc_scores.size, **self.arguments, as_source=self._as_source, arc_scores=arc_scores
        )
        return levels

    def _go_forward(self, which: _Stage) -> None:
        job, program = self._job, self._program
        job.fill(self._levels, _UNSEEN)
        for buffer in (self._stamps, self._steps, self._cursors):
            job.fill(buffer, 0)
        if which == _Stage.PATHS and self._searches.weighted:
            arcs = len(self._searches.graph.outgoing.targets)
            program.count_links(arcs << self._lane_bits, **self.arguments)
        program.plant(self._sources.size, **self.arguments)
        if self._take_steps(which)["overflowed"].any():
            raise _TooManyPathsError

    def _take_steps(self, which: _Stage) -> Array:
        """Take every plane to the end of a stage, and return their cursors."""
        job, program, planes = self._job, self._program, self._planes
        self._stage = which
        wide_kernels = [program.expand_wide, program.gather_wide, program.combine_wide]
        degree = self._searches.work_per_source / self._most_pieces
        small, wide_steps = int(_SMALL_STEP / max(degree, _FEWEST_ARCS)), 0
        groups = min(
            ceil_div(_GROUPS_PER_UNIT * job.device.compute_units, planes),
            ceil_div(self._most_pieces << self._lane_bits, program.group),
        )
        while True:
            capacity = self._steps.size // _STEP_WORDS // planes
            for _ in range(max(wide_steps, 1)):
                for kernel in wide_kernels[which == _Stage.SHARES :] if wide_steps else ():
                    kernel((groups * program.group, planes), **self.arguments)
                given = {**self.arguments, "small": small, "capacity": capacity}
                program.take_small_steps((program.group, planes), **given)
            cursors = job.download(self._cursors).view(_CURSOR)
            if cursors["is_done"].all():
                if which != _Stage.PATHS:  # The way back goes on counting.
                    job.count_lone_rounds(int(cursors["lone_rounds"].max()))
                return cursors
            wide_steps = min(2 * wide_steps or 2, _MOST_WIDE_STEPS_PER_READBACK)
            wide_steps *= bool(cursors["is_wide"].any())
            if which != _Stage.SHARES and cursors["step"].max() + 1 >= capacity:
                steps = job.download(self._steps)
                self._steps = job.copy_of(np.r_[steps, 0 * steps])


def _build(job: Job, searches: Searches, wide: bool) -> Program:
    return searches.build(job, "levels_gpu.cl", WIDE_COUNTS=wide, PIECE=_PIECE)


def _count_type(wide: bool) -> type[np.generic]:
    return np.uint64 if wide else np.float64


def _pieces(searches: Searches) -> int:
    """No plane has more pieces than this."""
    graph = searches.graph
    return graph.num_vertices + (1 + graph.directed) * len(graph.outgoing.targets) // _PIECE


def search_on_gpu(job: Job, searches: Searches) -> Sums:
    """Count paths in float64 where the device has it, unless there are too many for that."""
    if job.device.fp64:
        with suppress(_TooManyPathsError):
            return _search(job, searches, wide=False)
    return _search(job, searches, wide=True)


def _search(job: Job, searches: Searches, wide: bool) -> Sums:
    """The first few searches tell how deep the graph is. In a shallow one, 32 share each scan."""
    sources, graph = np.flatnonzero(searches.as_source), searches.graph
    sizes = (graph.num_vertices, len(graph.outgoing.targets) * searches.edges)
    sums = [job.full(size, 0, _count_type(wide)) for size in sizes]
    cells = min(_MOST_CELLS, job.memory_limit // 2 // _BYTES_PER_CELL, job.device.max_buffer // 16)
    most = max(min(cells // _pieces(searches), _MOST_WORK // searches.work_per_source), 1)

    def search_all(sources: Array, lane_bits: int) -> int:
        planes = min(most >> lane_bits, ceil_div(len(sources), 1 << lane_bits))
        batch, size, levels = _Batch(job, searches, lane_bits, planes, wide), planes << lane_bits, 0
        for first in range(0, len(sources), size):
            levels = max(levels, batch.search(sources[first : first + size], *sums))
            progress.advance(len(sources[first : first + size]))
        return levels

    with Progress("betweenness", len(sources)) as progress:
        levels = search_all(sources[:_FIRST_SOURCES], 0)
        if len(rest := sources[_FIRST_SOURCES:]):
            most_lanes = min(_build(job, searches, wide).group, _MOST_LANES)
            lane_bits = min(most, len(rest), most_lanes).bit_length() - 1
            search_all(rest, lane_bits if searches.is_shallow(levels) else 0)
    return Sums(*(from_wide(found) if wide else found for found in map(job.take, sums)))
