"""`rank-merge`: one work-item per element, which a binary search in the other run places.

Every pass has n work-items, at the price of log n steps each.
"""

from functools import partial

from clgraph.plugin import Job, Variant
from clgraph_merge_sort.coding import KERNELS, Runs, sort_with


def _sort(job: Job, runs: Runs) -> None:
    program = job.build(KERNELS / "rank_merge.cl", **runs.defines)
    for width in runs.widths(1):
        program.place(runs.count, *runs.turn(), runs.count, width)


VARIANT: Variant = Variant(
    algorithm="sort",
    name="rank-merge",
    summary="One work-item an element, placed by binary search in the other run.",
    run=partial(sort_with, method=_sort),
)
