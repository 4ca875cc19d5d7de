"""`chunk`: bottom-up merge sort, in which one work-item merges one pair of runs.

Each pass halves the work-items, so the last one runs on a single one.
"""

from functools import partial

from clgraph.plugin import Job, Variant
from clgraph_merge_sort.coding import KERNELS, Runs, sort_with

# A work-item pauses after this many items, so that no launch runs long on a GPU.
_ITEMS_PER_LAUNCH = 2**17


def _sort(job: Job, runs: Runs) -> None:
    # A CPU runtime gives a whole work-group to one core.
    program = job.build(KERNELS / "chunk.cl", 1 if job.shape == "cpu" else 64, **runs.defines)
    for width in runs.widths(1):
        pairs, buffers = -(-runs.count // (2 * width)), runs.turn()
        for done in range(0, min(2 * width, runs.count), _ITEMS_PER_LAUNCH):
            program.merge_pairs(pairs, *buffers, runs.count, width, done, _ITEMS_PER_LAUNCH)


VARIANT: Variant = Variant(
    algorithm="sort",
    name="chunk",
    summary="Bottom-up; one work-item merges one pair of runs.",
    run=partial(sort_with, method=_sort),
)
