"""`fw-loop`: the triple loop, with k in order and every (i, j) in parallel.

From Floyd, "Algorithm 97: Shortest path" (CACM, 1962). Each step passes over the whole matrix, so
memory sets its speed. It is the baseline for the blocked variants.
"""

from functools import partial
from pathlib import Path

from clgraph.plugin import Array, Job, Variant, ceil_div
from clgraph_shortest_paths import ApspOptions, require_whole, solve_dense


def _close(job: Job, matrix: Array, options: ApspOptions) -> None:
    require_whole(job, matrix.nbytes)
    program = job.build(Path(__file__).with_suffix(".cl"), **job.value_defines(matrix.dtype))
    count = len(matrix)
    across = ceil_div(count, program.group)
    with job.borrowed(matrix) as cells, job.pacer("fw-loop", count**3) as pacer:
        for k in range(count):
            pacer.launch(program.relax_through, count * across, count**2, cells, count, across, k)


VARIANT = Variant(
    algorithm="apsp",
    name="fw-loop",
    summary="Floyd-Warshall's plain triple loop.",
    run=partial(solve_dense, close=_close),
)
