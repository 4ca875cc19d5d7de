"""How many cores a process may use, and how many of them a step gets."""

import os

import numpy as np
import pytest

from clgraph import cores
from clgraph.runtime.job import started
from support import python

CHOOSE = """
#include "clgraph/schedule.cl"
SERIAL kernel void choose(global crew_t *crews, uint round_trip, uint vertices, uint work,
                          global uint *out) {
    if (get_global_id(0) == 0) {
        crews->round_trip = round_trip;
        out[0] = crew_cores(crews, vertices, work, 100);
        out[1] = crew_cores_for_writing(crews, vertices, work, 100);
    }
}
"""


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "400000 100000"}, 4),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        ("0::/not/mounted", {"cpu.max": "400000 100000"}, 4),
        ("", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ("3:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": "50", "cpu/a/cpu.cfs_period_us": "10"}, 5),
    ],
)
def test_a_quota(own, files, expected, tmp_path, monkeypatch):
    for name, text in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    assert cores.usable_cores() == expected


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity mask here")
def test_a_crew_keeps_within_the_affinity_mask(device):
    program = f"""
import os, clgraph, clgraph.plugin
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with clgraph.plugin.open_job(clgraph.devices()[{device.index}]) as job:
    print(job.crew_size(10**9))
"""
    assert python("-c", program, POCL_MAX_PTHREAD_COUNT="64").stdout == "1\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity mask here")
def test_pocl_starts_no_more_threads_than_there_are_cores_to_use(device):
    if device.platform != "PoCL":
        pytest.skip("only PoCL needs this")
    program = f"""
import os, clgraph
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(clgraph.devices()[{device.index}].compute_units, "POCL_MAX_PTHREAD_COUNT" in os.environ)
"""
    assert python("-c", program).stdout == "1 False\n"
    assert python("-c", program, POCL_MAX_PTHREAD_COUNT="3").stdout == "3 True\n"


@pytest.mark.parametrize(
    ("round_trip", "vertices", "work", "expected"),
    [
        (0, 1000, 99, [1, 1]),
        (70, 1000, 250, [3, 3]),
        (70, 1000, 10**6, [8, 8]),
        (250, 1000, 250, [1, 1]),
        (250, 1000, 4000, [2, 1]),
        (250, 1000, 10_000, [4, 4]),
        (250, 10**7, 250, [3, 3]),
    ],
)
def test_the_cores_of_a_step(device, write, round_trip, vertices, work, expected):
    with started(device) as job:
        crew, out = job.full(64, 0, np.uint32), job.empty(2, np.uint32)
        job.build(write(CHOOSE, "choose.cl")).choose(8, crew, round_trip, vertices, work, out)
        assert job.read(out) == expected
