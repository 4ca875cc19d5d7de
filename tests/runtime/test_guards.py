"""Weights that were not asked for, and writes to an upload."""

import numpy as np
import pytest

import clgraph
from clgraph import ClgraphError
from clgraph.plugin import DeviceCsr, Operators, open_job
from support import as_gpu

GRAPH = clgraph.generate("grid:rows=3,weighted")
WEIGHTS = """
#include "clgraph/operators.cl"
#define WEIGHTED 0

kernel void plain(uint count, global const float *weights, global float *out) {
    if (get_global_id(0) < count)
        out[get_global_id(0)] = weights[get_global_id(0)];
}
kernel void tested(uint count, global const float *weights, global float *out) {
    out[0] = weights ? weights[0] : 1;
}
kernel void switched(uint mode, global const float *weights, global float *out) {
    out[0] = mode == 2 ? weights[0] : 1;
}
kernel void by_macro(uint count, global const float *weights, global float *out) {
    out[0] = WEIGHTED ? weights[0] : 1;
}
kernel void unused(uint count, global const float *weights, global float *out) {
    out[0] = 1;
}
kernel void by_data(uint count, global const float *weights, global float *out) {
    out[0] = out[0] > 5 ? weights[0] : 1;
}

INLINE float length_of(uint vertex, uint neighbour, arc_t arc, global const float *w) {
    return neighbour > vertex && w[arc] < INFINITY ? w[arc] : 0;
}
#include "clgraph/reduce_neighbours.cl"
"""
WRITES = """
void bump(global int *values) {
    values[0]++;
}
kernel void direct(global int *values, int now) {
    if (now && get_global_id(0) == 0)
        values[0] = 7;
}
kernel void hidden(global int *values, int now) {
    if (get_global_id(0) == 0)
        bump(values);
}
kernel void reads(global int *values, global int *out) {
    out[0] = values[0];
}
"""


def test_weights_that_were_not_asked_for_are_an_error():
    with open_job("auto") as job:
        arcs, out = DeviceCsr.outgoing(job, GRAPH), job.full(9, 0, np.float32)
        program = job.build(WEIGHTS, **arcs.defines)
        for _ in range(2):
            with pytest.raises(ClgraphError, match=r"plain reads `weights`.*DeviceCsr.outgoing"):
                program.plain(9, 9, arcs.weights, out)
        with pytest.raises(ClgraphError, match="length_of reads `w`"):
            Operators(job, GRAPH).reduce_neighbours(program.length_of, arcs, out, arcs.weights)


@pytest.mark.parametrize("name", ["tested", "switched", "by_macro", "unused", "by_data"])
def test_a_null_pointer_on_purpose_works(name):
    with open_job("auto") as job:
        arcs, out = DeviceCsr.outgoing(job, GRAPH), job.full(9, 0, np.float32)
        kernel = getattr(job.build(WEIGHTS, **arcs.defines), name)
        kernel(1, 9, None if name == "by_data" else arcs.weights, out)
        assert job.read(out)[0] == 1


@pytest.mark.parametrize("own_memory", [False, True])
def test_a_write_to_an_upload_is_an_error_and_changes_nothing(device, own_memory):
    mine = np.arange(4, dtype=np.int32)
    with open_job(as_gpu(device) if own_memory else device) as job:
        program, upload = job.build(WRITES), job.upload(mine)
        program.direct(1, upload, 0)
        for kernel in (program.direct, program.hidden, program.hidden):
            with pytest.raises(ClgraphError, match=r"writes to `values`.*job.copy_of"):
                kernel(1, upload, 1)
        with pytest.raises(ClgraphError, match="read-only"):
            job.fill(upload, 3)
        assert job.read(upload) == mine.tolist() == [0, 1, 2, 3]


def test_a_pointer_that_only_lacks_const_is_checked_once():
    with open_job("auto") as job:
        program, out = job.build(WRITES), job.full(1, 0, np.int32)
        program.reads(1, job.upload(np.int32([4])), out)
        waits = job._counters().waits
        program.reads(1, job.upload(np.int32([5])), out)
        assert job._counters().waits == waits
        assert job.read(out) == [5]
