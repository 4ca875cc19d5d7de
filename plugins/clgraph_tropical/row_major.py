"""`tropical`: the Kleene recursion on views of one row-major matrix, which stays on the device.

No quadrant is copied out. An in-place product sets aside one thin panel at a time, so that no
work-group reads what another writes.
"""

from functools import partial

from clgraph.plugin import Array, Job, Pacer, Variant
from clgraph.plugin.dense import TILE_TUNABLES, Multiplier, View
from clgraph_fw_loop import BaseCases, local_side
from clgraph_shortest_paths import ApspOptions, estimate_dense, require_whole, solve_dense
from clgraph_tropical.kleene import close

# The depth of the panel that an in-place product sets aside.
PANEL = 256
_LARGEST_LEAF = 128


class _RowMajor:
    def __init__(self, job: Job, pacer: Pacer, matrix: View) -> None:
        count, dtype = matrix.stride, matrix.buffer.dtype
        self.leaf = min(local_side(job, dtype), _LARGEST_LEAF)
        self._matrix, self._products = matrix, Multiplier(job, pacer, dtype)
        self._leaves = BaseCases(job, pacer, dtype, staged=True)
        self._panel = job.empty(min(PANEL, count) * count * (count > self.leaf), dtype)

    def close_leaf(self, block: range) -> None:
        self._leaves.a(self._matrix, block)

    def multiply(self, rows: range, through: range, columns: range) -> None:
        matrix, products = self._matrix, self._products
        if through not in (rows, columns):
            products.multiply(matrix, matrix, matrix, rows, through, columns)
            return
        for start in range(0, len(through), PANEL):
            steps = through[start : start + PANEL]
            down, along = (steps, columns) if through == rows else (rows, steps)
            panel = View(self._panel, len(along), down.start, along.start)
            products.copy(panel, matrix, down, along)
            factors = (matrix, panel) if through == rows else (panel, matrix)
            products.multiply(matrix, *factors, rows, steps, columns)


def _close(job: Job, matrix: Array, options: ApspOptions) -> None:
    require_whole(job, matrix.nbytes)
    count = len(matrix)
    with job.borrowed(matrix) as cells, job.pacer("tropical", count**3) as pacer:
        close(_RowMajor(job, pacer, View(cells, count)), range(count))


VARIANT = Variant(
    algorithm="apsp",
    name="tropical",
    summary="The Kleene recursion by (min, +) products, on a row-major matrix.",
    run=partial(solve_dense, close=_close),
    estimate=partial(estimate_dense, spare_rows=PANEL),
    tunables=TILE_TUNABLES,
)
