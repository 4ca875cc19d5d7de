"""The GPU shape of `blocked`: every work-group gets the same number of vertices plus edges.

A hub is shared among many groups, and a run of vertices without edges costs its length. The split
is Merrill and Garland's, "Merge-based parallel sparse matrix-vector multiplication" (SC 2016).

The operator `reduce_neighbours` works in the same way. This kernel can also run just a range of the
shares, which `gauss-seidel` needs.
"""

import numpy as np

from clgraph.plugin import Buffer, DeviceCsr
from clgraph_pagerank.iteration import Gather, Setting

ITEMS_PER_LANE = 4


class Shares:
    """The incoming edges, cut into `count` equal shares of work."""

    def __init__(self, setting: Setting, arcs: DeviceCsr, chances: Buffer | None) -> None:
        job, items = setting.job, setting.count + arcs.targets.size
        per_lane = job.tuning.get("items_a_lane", ITEMS_PER_LANE)
        self._program = setting.build("blocked/gpu.cl", ITEMS_PER_LANE=per_lane)
        self.count = -(-items // (self._program.group * per_lane))
        self.firsts = job.empty(self.count + 1, np.uint32)
        """The first vertex that each share finishes."""
        self._stopped = setting._control
        self._carries = job.empty(self.count, setting.dtype)
        self._edges = (arcs.offsets, arcs.targets, chances, np.uint64(items))
        self._program.find_firsts(
            self.count + 1, self.count, setting.count, arcs.offsets, self.firsts
        )

    def gather(
        self, offers: Buffer, received: Buffer, first: int = 0, end: int | None = None
    ) -> None:
        """Run the shares from `first` to `end`. Those before them must have run."""
        program, firsts, carries = self._program, self.firsts, self._carries
        end = self.count if end is None else end
        items = (end - first) * program.group
        given = (self._stopped, first)
        program.gather_share(items, *given, *self._edges, firsts, offers, received, carries)
        program.add_carries(end - first, *given, end, self._edges[0], firsts, carries, received)


def gatherer(setting: Setting) -> Gather:
    shares: Shares = setting.kept(
        "pagerank.shares_of_work",
        lambda: Shares(setting, setting.arcs, setting.chances()),
        setting.job.tuning.get("items_a_lane", ITEMS_PER_LANE),
    )
    return shares.gather
