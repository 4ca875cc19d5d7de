import os
import time

import numpy as np
import pytest

import clgraph
from clgraph import ClgraphError, DeviceError
from clgraph.arrays import aligned_copy
from clgraph.runtime.job import started

ADD = """
#include "amount.cl"
kernel void add(global const int *from, global int *to, uint count) {
    if (get_global_id(0) < count)
        to[get_global_id(0)] = from[get_global_id(0)] + AMOUNT;
}
"""


def add(device, path, as_a_new_process=True):
    with started(device) as job:
        programs = job._queue.programs
        if as_a_new_process:
            programs.pop(next((key for key in programs if key[0] == path), None), None)
        sums = job.empty(3, np.int32)
        job.build(path).add(3, job.upload(np.arange(3, dtype=np.int32)), sums, 3)
        return job.take(sums).tolist()


def test_builds_are_cached_until_a_header_changes(device, tmp_path, monkeypatch):
    monkeypatch.setenv("CLGRAPH_CACHE_DIR", str(tmp_path / "cache"))
    folder = tmp_path / "with space"
    folder.mkdir()
    (folder / "add.cl").write_text(ADD)
    (folder / "amount.cl").write_text("#define AMOUNT 1")
    assert add(device, folder / "add.cl") == [1, 2, 3]
    (entry,) = (tmp_path / "cache").glob("*/programs/*")
    written = entry.stat().st_ino
    assert add(device, folder / "add.cl") == [1, 2, 3]
    assert entry.stat().st_ino == written

    entry.write_bytes(entry.read_bytes()[:-50])
    assert add(device, folder / "add.cl") == [1, 2, 3]
    (folder / "amount.cl").write_text("#define AMOUNT 5")
    assert add(device, folder / "add.cl") == [5, 6, 7]


@pytest.mark.parametrize("age", [0, 100])
def test_an_edited_file_is_built_again_in_one_process(device, write, age):
    """An edit may keep the file's size, and on a coarse clock its time too."""
    path, written = write(ADD, "add.cl"), time.time() - age
    os.utime(path, (written, written))
    for amount in (1, 5):
        os.utime(write(f"#define AMOUNT {amount}", "amount.cl"), (written, written))
        assert add(device, path, as_a_new_process=False) == [amount, amount + 1, amount + 2]
    write(ADD.replace("+ AMOUNT", "- AMOUNT"), "add.cl")
    assert add(device, path, as_a_new_process=False) == [-5, -4, -3]
    path.unlink()
    assert add(device, path, as_a_new_process=False) == [-5, -4, -3]


def test_files_with_similar_names_are_all_included(device, write):
    write("#define ONE 1", "a-b.cl")
    write("#define TWO 2", "a_b.cl")
    write('#include "a-b.cl"\n#include "a_b.cl"\n#define AMOUNT (ONE + TWO)', "amount.cl")
    assert add(device, write(ADD, "add.cl")) == [3, 4, 5]


def test_a_build_failure_names_its_file_and_line(device, write):
    path = write('#include "clgraph/scan.cl"\n\nkernel void k() { oops = 1; }\n', "bad.cl")
    with pytest.raises(ClgraphError, match=r"(?s)bad.cl does not compile.*bad.cl:3:.*oops"):
        add(device, path)
    with pytest.raises(ClgraphError, match=r"absent.cl, included by .*lost.cl"):
        add(device, write('#include "absent.cl"', "lost.cl"))


def test_work_groups_shrink_to_fit_local_memory(device, write):
    source = """GROUPED kernel void k(global int *out) {
        local int big[GROUP * EACH];
        big[get_local_id(0) * out[1]] = get_local_size(0);
        barrier(CLK_LOCAL_MEM_FENCE);
        if (get_local_id(0) == 0) out[0] = big[out[1]];
    }"""
    with started(device) as job:
        program = job.build(write(source, "big.cl"), group=8, EACH=device.local_memory // 4 // 5)
        out = job.full(2, 1, np.int32)
        program.k(1, out)
        assert program.group == job.read(out)[0] == 4


def test_shared_memory_is_not_copied(device, write):
    if not device.shared_memory:
        pytest.skip("the device has its own memory")
    path = write(
        "kernel void at(global const int *a, global ulong *o) { o[0] = (ulong)a; }", "at.cl"
    )
    array = aligned_copy(np.arange(4096, dtype=np.int32))
    with started(device) as job:
        address = job.empty(1, np.uint64)
        job.build(path, group=1).at(1, job.upload(array), address)
        assert np.shares_memory(job.take(address), address._host)
        assert device.type != "cpu" or job.read(address) == [array.ctypes.data]
    assert array.flags.writeable


def test_a_buffer_past_the_limit_is_refused_with_the_figures(device):
    with pytest.raises(DeviceError, match=r"needs a buffer of .* allows"), started(device) as job:
        job.empty(device.max_buffer + 1, np.uint8)


def test_compute_units(device):
    if device.type != "cpu" or device.compute_units < 2:
        pytest.skip("the device cannot be divided")
    with started(device, compute_units=1) as job:
        assert job.device._handle.max_compute_units == 1
        assert job._queue.handle.device.max_compute_units == 1
    graph = clgraph.generate("rmat:scale=12")
    assert clgraph.bfs(graph, device=device, compute_units=1, verify=True).verified
    with pytest.raises(DeviceError, match="compute units, so not 9999"):
        clgraph.bfs(graph, device=device, compute_units=9999)


def test_a_graph_keeps_its_buffers(device):
    graph = clgraph.generate("rmat:scale=12")
    timings = [clgraph.bfs(graph, device=device).timings for _ in range(3)]
    assert timings[0]["prepare"] > 0
    assert timings[2]["prepare"] == timings[2]["build"] == 0
