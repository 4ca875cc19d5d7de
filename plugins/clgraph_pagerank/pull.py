"""`pull`: one work-item adds up the offers along one vertex's incoming edges.

It needs no layout beyond the CSR. From Page, Brin, Motwani and Winograd, "The PageRank citation
ranking" (1999).
"""

from functools import partial

from clgraph.plugin import Variant
from clgraph_pagerank.iteration import Gather, Setting, iterate


def gatherer(setting: Setting) -> Gather:
    program, arcs, count = setting.build("pull.cl"), setting.arcs, setting.count
    return partial(program.pull, count, count, arcs.offsets, arcs.targets, setting.probabilities())


VARIANT = Variant(
    algorithm="pagerank",
    name="pull",
    summary="One work-item per vertex sums its incoming edges.",
    run=partial(iterate, gatherer=gatherer),
)
