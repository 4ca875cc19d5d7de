"""The GPU shape of `brandes`: a batch of searches goes level by level, as levels_gpu.cl describes.

The lists stay on the device, and the host reads their sizes only once in many steps.
"""

from enum import IntEnum
from typing import Any

import numpy as np

from clgraph.plugin import Array, Buffer, DeviceCsr, Job, Progress, ceil_div
from clgraph_analytics.betweenness.searches import Searches, Sums, from_wide

_PIECE, _SHARED_LANE_BITS = 64, 5
_UNSEEN, _NO_SOURCE, _FAR = 2**31, -1, int(np.array(np.inf).view(np.int64))
_BYTES_PER_CELL = 56
# These bound a batch's memory, and the work of its largest launch.
_MOST_CELLS, _MOST_WORK = 2**24, 2**28
_FIRST_SOURCES = 8
_GROUPS_PER_UNIT = 8
_FIRST_STEPS, _MOST_STEPS_PER_READBACK = 8, 128
# In mean edge lengths.
_WINDOW = 8
_STEP_WORDS = 3


class _Stage(IntEnum):
    DISTANCES = 0
    PATHS = 1
    SHARES = 2


class _Batch:
    """Holds the buffers for searches from `planes << lane_bits` sources at a time."""

    def __init__(self, job: Job, searches: Searches, lane_bits: int, planes: int) -> None:
        self._job, self._searches, graph = job, searches, searches.graph
        self._program = searches.build(job, "levels_gpu.cl", WIDE_COUNTS=True, PIECE=_PIECE)
        self._lane_bits, self._planes, self._count = lane_bits, planes, graph.num_vertices
        out, lengths = DeviceCsr.outgoing(job, graph), searches.lengths(job)
        into, in_lengths = out, lengths
        if graph.directed and lengths is None:
            into = DeviceCsr.incoming(job, graph)
        elif graph.directed:
            into, in_lengths = job.kept(
                graph, "betweenness.in", lambda: out.transposed(job, lengths)
            )
        self._as_source, self._as_target = map(job.upload, (searches.as_source, searches.as_target))
        self._window = 0
        if searches.weighted and graph.outgoing.weights is not None:
            mean = np.abs(graph.outgoing.weights).clip(max=1e290, dtype=np.float64).mean()
            self._window = int(np.float64(_WINDOW * mean).view(np.int64))

        # Each lane lists a node in one step, so the steps together hold it once per lane at most.
        cells, self._most_pieces = planes * self._count << lane_bits, planes * _pieces(searches)
        self._levels = job.empty(cells, np.uint32)
        self._distances = job.empty(cells * searches.weighted, np.int64)
        self._stamps = job.empty(planes * self._count, np.uint32)
        self._steps = job.empty(_STEP_WORDS * 4 * _MOST_STEPS_PER_READBACK, np.uint32)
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
            **{name: job.empty(cells, np.uint64) for name in ("paths", "shares", "dependencies")},
            "stamps": self._stamps,
            "pieces": job.empty(2 * self._most_pieces << max(lane_bits, 1), np.uint32),
            "partials": job.empty(self._most_pieces << lane_bits, np.uint64),
        }

    @property
    def arguments(self) -> dict[str, Any]:
        """The kernels' BATCH_PARAMETERS."""
        return {**self._fixed, "sources": self._sources, "steps": self._steps}

    def search(self, sources: Array, scores: Buffer, arc_scores: Buffer) -> int:
        """Add the sources' dependencies to the sums, and return the number of levels."""
        job, program = self._job, self._program
        padding = np.full((self._planes << self._lane_bits) - len(sources), _NO_SOURCE)
        self._sources = job.upload(np.r_[sources, padding].astype(np.int32))
        job.fill(self._distances, _FAR)
        if self._searches.weighted:
            self._go_forward(_Stage.DISTANCES)
        sizes = self._go_forward(_Stage.PATHS)
        for step in reversed(range(len(sizes))):
            self._settle(_Stage.SHARES, step, self._items(int(sizes[step])))
        program.add_scores(self._count, **self.arguments, as_source=self._as_source, scores=scores)
        program.add_arc_scores(
            arc_scores.size, **self.arguments, as_source=self._as_source, arc_scores=arc_scores
        )
        return len(sizes)

    def _go_forward(self, which: _Stage) -> Array:
        """Take steps until one is empty, and return the sizes of the others."""
        job, program, items = self._job, self._program, self._items(self._most_pieces)
        for buffer, value in ((self._levels, _UNSEEN), (self._stamps, 0), (self._steps, 0)):
            job.fill(buffer, value)
        if which == _Stage.PATHS and self._searches.weighted:
            arcs = len(self._searches.graph.outgoing.targets)
            program.count_links(arcs << self._lane_bits, **self.arguments)
        program.plant(self._sources.size, **self.arguments)

        done, more = 0, _FIRST_STEPS
        while True:
            for step in range(done, done + more):
                program.expand(
                    items,
                    **self.arguments,
                    stage=int(which),
                    step=step,
                    spare=self._most_pieces,
                    window=self._window,
                )
                self._settle(which, step + 1, items)
            steps = job.download(self._steps)
            done, more = done + more, min(2 * more, _MOST_STEPS_PER_READBACK)
            sizes = steps[1::_STEP_WORDS]
            if sizes[done] == 0:
                return sizes[: np.count_nonzero(sizes)]
            if len(sizes) <= done + more:
                self._steps = job.copy_of(np.r_[steps, 0 * steps])

    def _settle(self, which: _Stage, step: int, items: int) -> None:
        given = {**self.arguments, "stage": int(which), "step": step}
        self._program.gather(items, **given)
        self._program.combine(items, **given, window=self._window, as_target=self._as_target)

    def _items(self, pieces: int) -> int:
        """Enough whole teams and work-groups for the pieces, or to fill the device."""
        unit = max(self._program.group, 1 << self._lane_bits)
        groups = ceil_div(pieces << self._lane_bits, unit)
        return unit * min(groups, _GROUPS_PER_UNIT * self._job.device.compute_units)


def _pieces(searches: Searches) -> int:
    """No plane has more pieces than this."""
    graph = searches.graph
    return graph.num_vertices + (1 + graph.directed) * len(graph.outgoing.targets) // _PIECE


def search_on_gpu(job: Job, searches: Searches) -> Sums:
    """The first few searches tell how deep the graph is. In a shallow one, 32 share each scan."""
    sources, graph = np.flatnonzero(searches.as_source), searches.graph
    sizes = (graph.num_vertices, len(graph.outgoing.targets) * searches.edges)
    sums = [job.full(size, 0, np.uint64) for size in sizes]
    cells = min(_MOST_CELLS, job.memory_limit // 2 // _BYTES_PER_CELL, job.device.max_buffer // 16)
    most = max(min(cells // _pieces(searches), _MOST_WORK // searches.work_per_source), 1)

    def search_all(sources: Array, lane_bits: int) -> int:
        planes = min(most >> lane_bits, ceil_div(len(sources), 1 << lane_bits))
        batch, size, levels = _Batch(job, searches, lane_bits, planes), planes << lane_bits, 0
        for first in range(0, len(sources), size):
            levels = max(levels, batch.search(sources[first : first + size], *sums))
            progress.advance(len(sources[first : first + size]))
        return levels

    with Progress("betweenness", len(sources)) as progress:
        levels = search_all(sources[:_FIRST_SOURCES], 0)
        if len(rest := sources[_FIRST_SOURCES:]):
            lane_bits = min(_SHARED_LANE_BITS, min(most, len(rest)).bit_length() - 1)
            search_all(rest, lane_bits if searches.is_shallow(levels) else 0)
    return Sums(*(from_wide(job.take(buffer)) for buffer in sums))
