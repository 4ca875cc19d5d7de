"""The GPU shape of `blocked`, which is the operator `reduce_neighbours`.

Every work-group gets the same number of vertices plus edges. So a hub is shared among many groups,
and a run of vertices without edges costs its length.
"""

from clgraph.plugin import Buffer, DeviceCsr, Reduction
from clgraph_pagerank.iteration import Gather, Setting

ITEMS_PER_LANE = 4


def reduction(setting: Setting, arcs: DeviceCsr) -> Reduction:
    """Prepare the sums over `arcs`. They take the offers and the probabilities as arguments."""
    per_lane = setting.job.tuning.get("items_a_lane", ITEMS_PER_LANE)
    program = setting.build("blocked/gpu.cl", OPS_EDGES_PER_ITEM=per_lane)
    return Reduction(setting.job, program.contribution, arcs, setting.dtype, "sum", per_lane)


def gatherer(setting: Setting) -> Gather:
    sums: Reduction = setting.kept(
        "pagerank.reduction",
        lambda: reduction(setting, setting.arcs),
        setting.job.tuning.get("items_a_lane", ITEMS_PER_LANE),
    )
    probabilities = setting.probabilities()

    def gather(offers: Buffer, received: Buffer) -> None:
        sums.run(received, offers, probabilities, unless=setting._control)

    return gather
