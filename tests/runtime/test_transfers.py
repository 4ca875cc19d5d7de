"""What reaches the driver when memory moves, and how a run counts it."""

import json
import threading
from dataclasses import dataclass

import numpy as np
import pyopencl as cl
import pytest

import clgraph
from clgraph.plugin import Counters, Result, aligned_empty
from clgraph.runtime import job as jobs
from clgraph.runtime import staging
from clgraph.runtime.job import started
from support import as_gpu, plain_distances, random_graph

DOUBLE = """kernel void twice(global int *values, uint size) {
    if (get_global_id(0) < size)
        values[get_global_id(0)] *= 2;
}"""


@pytest.fixture
def card(device, monkeypatch):
    """A GPU with memory of its own, to which even a few kilobytes are a large transfer."""
    monkeypatch.setattr(staging, "LEAST_BYTES", 2**12)
    monkeypatch.setattr(staging, "_SLOT_BYTES", 2**10)
    return as_gpu(device, name="card with small pinned buffers")


@pytest.fixture
def copies(monkeypatch):
    """The host's side of each copy that the driver is given."""
    seen, copy = [], cl.enqueue_copy

    def recording(queue, to, source, **how):
        seen.extend(side for side in (to, source) if isinstance(side, np.ndarray))
        return copy(queue, to, source, **how)

    monkeypatch.setattr(cl, "enqueue_copy", recording)
    return seen


def is_pinned(job, array):
    return any(np.shares_memory(array, slot) for slot in job._queue._staging._slots)


@pytest.mark.parametrize("size", [1024, 1025, 5000])
def test_large_copies_go_through_pinned_buffers(card, copies, write, size):
    values = np.arange(size, dtype=np.int32)
    with started(card) as job:
        twice = job.build(write(DOUBLE, "twice.cl")).twice
        own = job.copy_of(values)
        twice(size, own, size)
        assert np.array_equal(job.take(own), 2 * values)
        assert np.array_equal(job.download(job.upload(values)), values)
        with job.borrowed(values) as lent:
            twice(size, lent, size)
        assert np.array_equal(values, 2 * np.arange(size))
        assert sum(copy.nbytes for copy in copies) == 6 * values.nbytes
        assert all(is_pinned(job, copy) for copy in copies)
        assert all(own.flags & cl.mem_flags.ALLOC_HOST_PTR for own in job._queue._staging._pinned)


@pytest.mark.parametrize("columns", [range(3, 40), range(1, 600)])
def test_blocks_go_through_pinned_buffers(card, copies, write, columns):
    matrix, rows = np.arange(12000, dtype=np.int32).reshape(20, 600), range(2, 19)
    expected, cells = matrix.copy(), len(rows) * len(columns)
    expected[2:19, columns.start : columns.stop] *= 2
    with started(card) as job:
        with job.copier(matrix) as copier:
            block = job.empty(cells, np.int32)
            copier.need(copier.send(block, rows, columns))
            job.build(write(DOUBLE, "twice.cl")).twice(cells, block, cells)
            copier.fetch(block, rows, columns)
        assert [is_pinned(job, copy) for copy in copies] == [True] * max(len(copies), 2)
    assert np.array_equal(matrix, expected)


def test_an_upload_does_not_wait_for_kernels(card):
    """The queue is held up by an event that is set only after the upload, or after a long time."""
    with started(card) as job:
        gate, late = cl.UserEvent(job._queue.context), []
        timer = threading.Timer(30, lambda: late.append(gate.set_status(0)))
        timer.start()
        cl.enqueue_barrier(job._queue.handle, wait_for=[gate])
        job.full(1, 0, np.int32)
        large, small = job.upload(np.arange(5000)), job.upload(np.arange(5))
        timer.cancel()
        assert not late
        gate.set_status(cl.command_execution_status.COMPLETE)
        assert (job.read(large)[-1], job.read(small)[-1]) == (4999, 4)


def test_a_streamed_matrix_is_right_through_pinned_buffers(card):
    graph = random_graph(70)
    result = clgraph.apsp(graph, device=card, variant="fw-recursive-local", memory_limit=2**14)
    assert np.array_equal(result.distances, plain_distances(graph))


def test_an_integrated_gpu_can_use_arrays_in_place(device):
    values = aligned_empty(21, np.int32)
    values[:] = range(21)
    with started(as_gpu(device, shared_memory=True)) as job:
        given, own = job.upload(values), job.full(21, 7, np.int32)
        assert given._memory.flags & cl.mem_flags.HOST_READ_ONLY
        assert (given._memory.size, own._memory.size) == (128, 128)
        assert (job.read(given), job.take(own).tolist()) == (list(range(21)), [7] * 21)


def test_a_large_fill_is_made_in_pieces(device, monkeypatch):
    sizes, fill = [], cl.enqueue_fill_buffer
    assert jobs._LARGEST_FILL < 2**31
    monkeypatch.setattr(jobs, "_LARGEST_FILL", 64)
    monkeypatch.setattr(cl, "enqueue_fill_buffer", lambda *a: (sizes.append(a[-1]), fill(*a)))
    with started(device) as job:
        halves = job.empty(21, np.float64)
        job.fill(halves, 0.5)
        assert job.read(halves) == [0.5] * 21
    assert sizes == [64, 64, 40]


@pytest.mark.parametrize("shared", [False, True])
def test_the_counters(device, write, shared):
    with started(as_gpu(device, shared_memory=shared)) as job:
        program = job.build(write(DOUBLE, "twice.cl"), 16)
        values = job.copy_of(np.ones(20, np.int32))
        for _ in range(3):
            program.twice(20, values, 20)
        job.read(values)
        job.upload(np.ones(3, np.int64))
        assert job._counters() == Counters(3, 1, 96, 104, 80)


def test_every_result_has_counters(device, cli):
    graph = clgraph.generate("grid:rows=9")
    first, warm = (clgraph.bfs(graph, device=device).counters for _ in range(2))
    assert first.bytes_to_device >= graph.outgoing.targets.nbytes > warm.bytes_to_device
    assert min(warm.launches, warm.waits, warm.work_items) > 0
    assert warm.bytes_from_device >= 4 * 81
    assert clgraph.bfs(graph, device="host").counters == Counters()
    streamed = cli("run", "apsp", "grid:rows=9", "--format", "json")[1]
    assert json.loads(streamed)["counters"]["launches"] > 0


def test_a_result_keeps_a_field_of_its_own_called_counters():
    @dataclass(eq=False)
    class Own(Result):
        counters: list
        other: int

    result = Own([1], 2)
    result.add_run(clgraph.bfs(clgraph.generate("grid:rows=2")))
    assert (result.counters, result.other) == ([1], 2)
