"""The CPU shape of `direction-optimizing`.

The kernel chooses each step, so that a level costs no trip to the host, and all cores can share
even the narrow levels of a road map. It does not use the operators, because it is over 10% faster
than they are: `python -m bench.operators` measures both.
"""

from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job
from clgraph_bfs.direction_optimizing.layouts import History, Layouts, hints
from clgraph_bfs.problem import BfsOptions, BfsResult

# How many vertices ahead of the current one the edges are fetched.
_AHEAD = 12
# `state_t` in cpu_state.cl takes four cache lines of this size, and two more per core.
_LINE_BYTES = 128
_LIST_ENTRIES_PER_SMALL_EDGE = 4
# Up to this many vertices, copying the answer out of a kept buffer is quicker than making buffers.
_COPIED_VERTICES = 2**16
_REPORT_SIZE = 16


class _Launcher:
    """Holds the kernel and its buffers for one graph, from search to search."""

    def __init__(self, job: Job, graph: Graph, small_level: int) -> None:
        self.history, self._arcs = History.of(job, graph), DeviceCsr.outgoing(job, graph)
        count = self._count = graph.num_vertices
        self.cores = job.crew_size(count + self._arcs.targets.size)
        # The lists take at most a quarter of the memory that the CSR does.
        roomy = (count + self._arcs.targets.size) // (24 * self.cores) + 1024
        self._capacity = min(_LIST_ENTRIES_PER_SMALL_EDGE * small_level, count, roomy)
        entries = 2 * self.cores * (self._capacity + 2 * _AHEAD)
        self.copied = count <= _COPIED_VERTICES
        self.report = job.empty(_REPORT_SIZE + 2 * count * self.copied, np.int32)
        self._scratch = (
            job.full((4 + 2 * self.cores) * _LINE_BYTES // 8, 0, np.uint64),
            job.empty((3 + self.cores) * -(-count // 64), np.uint64),
            _read_ahead(job, entries, np.uint32),
            _read_ahead(job, 2 * entries, self._arcs.offsets.dtype),
            self.report,
        )
        self.layouts: Layouts | None = None

    def lay_out(self, job: Job, graph: Graph) -> None:
        layouts, arcs, count = self.history.layouts, self._arcs, self._count
        program = job.build(
            Path(__file__).with_name("cpu_search.cl"),
            AHEAD=_AHEAD,
            REPORT_SIZE=_REPORT_SIZE,
            SLOTS=layouts.slots,
            **arcs.defines,
        )

        def fill_slots() -> Buffer:
            slots = job.empty(count * layouts.slots, np.uint32)
            program.fill_slots(job.device.compute_units, count, arcs.offsets, arcs.targets, slots)
            return slots

        def rank_masks() -> Buffer:
            words, offsets = -(-count // 64), DeviceCsr.incoming(job, graph).offsets
            masks = job.empty(words * (layouts.hints + 1), np.uint64)
            program.rank_masks(words, offsets, count, layouts.hints, masks)
            return masks

        incoming = DeviceCsr.incoming(job, graph) if layouts.bottom_up else None
        self.buffers = (
            *(arcs.offsets, arcs.targets),
            job.kept(graph, "bfs.slots", fill_slots) if layouts.slots else None,
            *((incoming.offsets, incoming.targets) if incoming else (None, None)),
            hints(job, graph, layouts.hints),
            job.kept(graph, "bfs.rank_masks", rank_masks) if layouts.hints else None,
            *self._scratch,
        )
        self.numbers = (count, layouts.hints, self._capacity)
        self.kernel, self.layouts = program.search, layouts


def _read_ahead(job: Job, size: int, dtype: np.typing.DTypeLike) -> Buffer:
    """Prepare a list for prefetches that read past its end. Any value will do there, so only a
    simulator needs it set."""
    return job.full(size, 0, dtype) if job.device.type == "simulator" else job.empty(size, dtype)


def search(job: Job, graph: Graph, options: BfsOptions) -> BfsResult:
    count, sources, tuning = graph.num_vertices, options.sources, job.tuning
    if count == 0:
        nothing = np.empty(0, np.int32)
        return BfsResult(graph, options, nothing, nothing if options.parents else None)
    launcher = job.kept(
        graph,
        ("bfs.cpu", tuning["small_level"]),
        lambda: _Launcher(job, graph, tuning["small_level"]),
    )
    if launcher.layouts is not launcher.history.layouts:
        launcher.lay_out(job, graph)

    distances = None if launcher.copied else job.empty(count, np.int32)
    parents = job.empty(count, np.int32) if distances and options.parents else None
    given = (distances, parents, job.upload(sources) if len(sources) > 1 else None)
    asked = (len(sources), sources.item(0), options.target_position, options.last_level)
    finished = resumed = False
    while not finished:
        numbers = (
            *launcher.numbers,
            *asked,
            tuning["alpha"],
            tuning["beta"],
            resumed,
            options.parents,
        )
        launcher.kernel(launcher.cores, *launcher.buffers, *given, numbers + (0,) * 5)
        report, resumed = job.download(launcher.report), True
        finished, went_up, missed_going_up, mostly_lists = report[:4].tolist()
    launcher.history.note(graph, went_up or missed_going_up, mostly_lists)

    if distances is None:
        found, tree = report[_REPORT_SIZE:-count], report[-count:]
        return BfsResult(graph, options, found, tree if options.parents else None)
    return BfsResult(graph, options, job.take(distances), job.take(parents) if parents else None)
