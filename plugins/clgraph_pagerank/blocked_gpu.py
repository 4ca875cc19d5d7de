"""The GPU shape of `blocked`: every work-group gets the same number of vertices plus edges.

A hub is shared among many groups, and a run of vertices without edges costs its length. The split
is Merrill and Garland's, "Merge-based parallel sparse matrix-vector multiplication" (SC 2016).
"""

import numpy as np

from clgraph.plugin import Buffer
from clgraph_pagerank.iteration import Gather, Setting


def gatherer(setting: Setting) -> Gather:
    job, arcs = setting.job, setting.arcs
    program = setting.build("blocked_gpu.cl")
    share, items = program.group * job.tuning["items_a_lane"], setting.count + arcs.targets.size
    groups = -(-items // share)

    def split() -> tuple[Buffer, Buffer]:
        # A vertex's item comes after those of its edges. Count the vertices before each share.
        vertex_items = setting.graph.incoming.offsets[1:] + np.arange(setting.count)
        firsts = vertex_items.searchsorted(np.arange(groups + 1) * share).astype(np.uint32)
        return job.upload(firsts), job.empty(groups, setting.dtype)

    firsts, carries = setting.kept("pagerank.shares_of_work", split, share)
    edges = (arcs.offsets, arcs.targets, setting.chances(), np.uint64(items))

    def gather(offers: Buffer, received: Buffer) -> None:
        program.gather_share(groups * program.group, *edges, firsts, offers, received, carries)
        program.add_carries(groups, groups, arcs.offsets, firsts, carries, received)

    return gather
