"""Which layouts `direction-optimizing` builds for a graph, and when.

Each costs more than one search saves. So a graph's first search has none, and later ones build
only those that an earlier search would have gained from.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from clgraph import Graph
from clgraph.plugin import Buffer, DeviceCsr, Job

_MAX_HINTS = 4
_SAMPLED_ROWS = 1000


@dataclass(frozen=True)
class Layouts:
    bottom_up: bool = False
    """Whether the incoming edges are at hand. An undirected graph's always are."""
    hints: int = 0
    """How many likely parents are listed for each vertex."""
    slots: int = 0
    """CPU shape: the width of a table of neighbours, for graphs of low and even degree."""


class History:
    """What the searches of one graph on one device have shown."""

    def __init__(self, graph: Graph) -> None:
        self.layouts = Layouts(bottom_up=not graph.directed)
        self._slots_considered = self._hints_considered = False

    @classmethod
    def of(cls, job: Job, graph: Graph) -> "History":
        return job.kept(graph, ("bfs.history", job.shape), lambda: cls(graph))

    def note(self, graph: Graph, gains_bottom_up: bool, mostly_lists: bool = False) -> None:
        """Record what a search showed. `gains_bottom_up` says that it went bottom-up, or would have
        been much quicker if it could have. `mostly_lists` says that it followed most edges from
        lists of vertices."""
        if mostly_lists and not self._slots_considered and not self.layouts.hints:
            self._slots_considered = True
            if width := _slots_for(graph):
                self.layouts = Layouts(self.layouts.bottom_up, slots=width)
        if gains_bottom_up and not self._hints_considered and not self.layouts.slots:
            self._hints_considered = True
            self.layouts = Layouts(bottom_up=True, hints=_hints_for(graph))


def _hints_for(graph: Graph) -> int:
    """Return how many hints fit, with a result, in three times the memory of the CSR arrays."""
    mean_degree = len(graph.outgoing.targets) // graph.num_vertices
    spare = mean_degree - 2 if graph.directed else mean_degree
    return max(min(_MAX_HINTS, spare), 0)


def _slots_for(graph: Graph) -> int:
    """Return the narrowest width that holds nine rows in ten and is at least half full, or 0."""
    offsets, count = graph.outgoing.offsets, graph.num_vertices
    step = count // _SAMPLED_ROWS + 1
    degrees = offsets[1::step] - offsets[:-1:step]
    for width in (4, 8):
        if np.count_nonzero(degrees > width) * 10 <= len(degrees):
            return width if 2 * int(offsets[-1]) >= width * count else 0
    return 0


def hints(job: Job, graph: Graph, count: int) -> Buffer | None:
    """Each vertex's best-connected in-neighbours, which are the likeliest parents."""

    def prepare() -> Buffer:
        incoming, vertices = DeviceCsr.incoming(job, graph), graph.num_vertices
        program = job.build(Path(__file__).with_name("hints.cl"), **incoming.defines)
        chosen = job.empty(vertices * count, np.int32)
        program.choose_hints(vertices, incoming.offsets, incoming.targets, vertices, count, chosen)
        return chosen

    return job.kept(graph, "bfs.hints", prepare) if count else None
