"""What a traversal needs in order to pull, and when that is built.

The incoming arcs of a directed graph and the hints each cost more than one traversal saves. So a
graph's first traversal builds neither, and the second builds them if the first would have gained.
"""

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.graph.graph import Graph
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.device_graph import DeviceGraph
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job
from clgraph.runtime.source import SHARED_KERNELS

_MOST_HINTS = 4


class Pulling:
    """Holds the layouts for pulling along one `DeviceCsr`, which schedule/hints.cl describes."""

    def __init__(self, arcs: DeviceCsr) -> None:
        self.incoming: DeviceCsr | None = arcs if arcs._form == "symmetric" else None
        self.hints: Buffer | None = None
        self.deeper: Buffer | None = None
        self.hint_count = 0
        self.would_gain = False
        """Whether a traversal has pulled, or would have been much quicker if it could have."""
        # Pulling needs ascending rows, which a plugin's own arcs may not have.
        self._built = arcs._form in ("", "unordered")

    @classmethod
    def of(cls, job: Job, graph: Graph | DeviceGraph, arcs: DeviceCsr) -> "Pulling":
        if not arcs._form:
            return cls(arcs)
        key = ("clgraph.pulling", job.shape, arcs.targets._serial)
        pulling = job.kept(graph, key, lambda: cls(arcs))
        if pulling.would_gain and not pulling._built:
            with job._timed("prepare"):
                pulling._build(job, graph, arcs)
        return pulling

    def _build(self, job: Job, graph: Graph | DeviceGraph, arcs: DeviceCsr) -> None:
        incoming, count = self.incoming or _reversed(job, graph, arcs), graph.num_vertices
        # With a result, everything should fit in three times the memory of the CSR arrays.
        room = arcs.targets.size // count - (0 if self.incoming else 2)
        if (ranks := min(_MOST_HINTS, room)) > 0:
            program = job.build(SHARED_KERNELS / "schedule" / "hints.cl", **incoming.defines)
            self.hints = job.empty(count * ranks, np.int32)
            program.choose_hints(
                count, incoming.offsets, incoming.targets, count, ranks, hints=self.hints
            )
            if job.shape == "cpu":
                words = ceil_div(count, 64)
                self.deeper = job.empty(words * (ranks + 1), np.uint64)
                program.rank_masks(words, incoming.offsets, count, ranks, deeper=self.deeper)
            self.hint_count = ranks
        self.incoming, self._built = incoming, True


def _reversed(job: Job, graph: Graph | DeviceGraph, arcs: DeviceCsr) -> DeviceCsr:
    if isinstance(graph, Graph) and arcs._form == "outgoing":
        return DeviceCsr.incoming(job, graph)
    if isinstance(graph, Graph) and arcs._form == "incoming":
        return DeviceCsr.outgoing(job, graph)
    return arcs.transposed(job)[0]
