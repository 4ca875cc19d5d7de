"""`spmv` and `spmv-vector`: each level is one Boolean product y = (A^T x) and not visited.

x is the frontier, and A^T is the CSR of incoming edges. `spmv` gives a row to one work-item;
`spmv-vector` spreads a row's edges over a work-group. These are the scalar and vector CSR kernels
of Bell and Garland, "Implementing sparse matrix-vector multiplication on throughput-oriented
processors" (SC 2009), over the semiring (or, and).
"""

from functools import partial

import numpy as np

from clgraph import Graph
from clgraph.plugin import DeviceCsr, Job, Tunable, Variant
from clgraph_bfs.problem import BfsOptions, BfsResult
from clgraph_bfs.textbook.search import KERNELS, Search

_GROUPS_PER_UNIT = 256


def _run(job: Job, graph: Graph, options: BfsOptions, vector: bool) -> BfsResult:
    rows, search = DeviceCsr.incoming(job, graph), Search(job, graph, options)
    count = graph.num_vertices
    if vector:
        program = job.build(KERNELS / "spmv.cl", group=job.tuning["row_width"], **rows.defines)
        groups = min(count, job.device.compute_units * _GROUPS_PER_UNIT)
        multiply, items = program.multiply_vector, groups * program.group
    else:
        program = job.build(KERNELS / "spmv.cl", **rows.defines)
        multiply, items = program.multiply_scalar, count

    x, y = job.full(count, 0, np.uint8), job.empty(count, np.uint8)
    program.seed(search.sources.size, search.sources, search.sources.size, x, search.distances)
    for _ in search.levels():
        multiply(items, rows.offsets, rows.targets, count, x, y, **search.arguments)
        x, y = y, x
    return search.result()


SCALAR = Variant(
    algorithm="bfs",
    name="spmv",
    summary="A Boolean matrix-vector product per level, one work-item per row.",
    run=partial(_run, vector=False),
)
VECTOR = Variant(
    algorithm="bfs",
    name="spmv-vector",
    summary="The same product, with a row's edges spread over a work-group.",
    run=partial(_run, vector=True),
    defaults=KERNELS.parent / "defaults.toml",
    tunables={"row_width": Tunable(32, "Work-items that share a row.", maximum=256, define=False)},
)
