"""Contracting a graph in the CPU shape with no sort, which leaves the new rows in no order."""

import numpy as np

from clgraph.arrays import ceil_div
from clgraph.ops.arrays import ArrayOperators
from clgraph.ops.device_csr import DeviceCsr
from clgraph.ops.rows import KERNELS
from clgraph.ops.transpose import grouped
from clgraph.runtime.arguments import c_type
from clgraph.runtime.buffer import Buffer
from clgraph.runtime.job import Job

_TASKS_PER_CORE, _ARCS_PER_CORE = 32, 2**14


def contracted_by_tables(
    job: Job, arcs: DeviceCsr, weights: Buffer | None, labels: Buffer, count: int
) -> DeviceCsr:
    """Add up the integer weights between labels, or count the arcs, and drop those inside one.
    Every label must be from 0 up to `count`."""
    dtype, size = np.dtype(np.int32) if weights is None else weights.dtype, arcs.targets.size
    program = job.build(KERNELS / "contract_cpu.cl", WEIGHT=c_type(dtype), **arcs.defines)
    starts, members = grouped(job, labels, count, None, np.dtype(np.int32))[0]
    # Each core has an entry per label, and together they must not outweigh the arcs.
    cores = min(job.device.compute_units, 2 + size // max(count, 1), 1 + size // _ARCS_PER_CORE)
    span = ceil_div(labels.size + 1, cores * _TASKS_PER_CORE)
    tasks = (span, ceil_div(labels.size + 1, span), job.full(1, 0, np.uint32))
    given = (arcs.offsets, arcs.targets, labels, count, starts, members, *tasks)

    sizes = job.empty(count, np.int32)
    program.count_new_arcs(cores, *given, job.full(cores * count, -1, np.int32), sizes)
    offsets = ArrayOperators(job).scan(sizes, arcs.offsets.dtype)
    del sizes
    targets = job.empty(job.last(offsets), np.int32)
    sums, tables = job.full(targets.size, 0, dtype), job.full(cores * count, -1, np.int32)
    program.write_new_arcs(cores, *given, tables, weights, offsets, targets, sums)
    return DeviceCsr(offsets, targets, sums)
