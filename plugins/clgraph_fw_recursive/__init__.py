"""`fw-recursive-local` and `fw-recursive-global`: Floyd-Warshall by r-way divide and conquer.

At depth d a block splits r = tilesize[d] ways in each direction, until r exceeds the block and a
looping base case takes over. By default the first level cuts to n_g, of which three blocks fit
device memory, and the second to n_s, of which three fit local memory. A matrix larger than n_g
stays on the host, and its blocks stream through the device.
"""

from collections.abc import Iterator
from functools import partial

from clgraph import Device, Graph
from clgraph.plugin import Array, Estimate, Job, Variant, hookimpl
from clgraph.plugin.dense import View
from clgraph_fw_loop import BaseCases
from clgraph_fw_recursive.plan import plan
from clgraph_fw_recursive.recursion import Recursion
from clgraph_fw_recursive.streaming import stream
from clgraph_shortest_paths import ApspOptions, estimate_dense, solve_dense

__all__: list[str] = []

# It takes a little longer than the bare min-plus tile, and makes a few more launches.
_SLOWDOWN, _EXTRA_SECONDS = 1.1, 1e-5


def _close(job: Job, matrix: Array, options: ApspOptions, staged: bool) -> dict[str, str]:
    count = len(matrix)
    cuts = plan(job, count, matrix.dtype, options.tilesize)
    with job.pacer("fw-recursive", count**3) as pacer:
        recursion = Recursion(BaseCases(job, pacer, matrix.dtype, staged), cuts.sides)
        if cuts.streamed:
            stream(job, matrix, recursion, cuts.sides[0])
        else:
            with job.borrowed(matrix) as cells:
                recursion.a(View(cells, count), range(count), depth=0)
    where = f"streamed in blocks of {cuts.sides[0]:,}" if cuts.streamed else "on the device"
    return {"tilesize": f"{','.join(f'{r:.0f}' for r in cuts.tilesize)}; the matrix is {where}"}


def _estimate(graph: Graph, options: ApspOptions, device: Device) -> Estimate | None:
    tile = estimate_dense(graph, options, device, spare_rows=None)
    return tile and Estimate(tile.seconds * _SLOWDOWN + _EXTRA_SECONDS, tile.reason)


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    yield Variant(
        algorithm="apsp",
        name="fw-recursive-local",
        summary="r-way recursive Floyd-Warshall through local memory; it can stream.",
        run=partial(solve_dense, close=partial(_close, staged=True), tiled=True),
        estimate=_estimate,
    )
    yield Variant(
        algorithm="apsp",
        name="fw-recursive-global",
        summary="The same schedule, reading global memory only.",
        run=partial(solve_dense, close=partial(_close, staged=False), tiled=True),
    )
