"""Bounds on the work of each tuned GPU shape. Oclgrind runs them, so every count repeats exactly.

The bounds are about half as much again as today's counts, to allow for another compiler.
"""

import json
import subprocess

import numpy as np
import pytest

import clgraph
from counted import HUB_DEGREE
from support import ROOT, as_gpu, missing, python, tool

pytestmark = pytest.mark.slow

TESTS = ROOT / "tests"
GRAPHS = ("deep", "hub", "ordinary")
# On each of GRAPHS: launches, waits, and global loads per vertex and arc.
BOUNDS = {
    "bfs": [(3, 6, 35), (12, 8, 9), (3, 6, 6)],
    "sssp": [(5, 8, 75), (30, 10, 30), (5, 8, 24)],
    "pagerank": [(120, 7, 120), (120, 6, 135), (120, 6, 100)],
    "core-number": [(3, 5, 40), (21, 6, 24), (18, 12, 95)],
    "components": [(12, 7, 8), (12, 7, 9), (12, 7, 5)],
    "strong": [(20, 18, 75), (38, 24, 27), (35, 25, 90)],
    "triangles": [(5, 6, 3), (64, 25, 90), (20, 12, 82)],
    "clustering": [(8, 9, 5), (67, 28, 92), (23, 15, 84)],
    "label-propagation": [(6, 6, 8), (15, 6, 21), (6, 6, 11)],
    "betweenness": [(4, 5, 590), (48, 10, 74), (4, 5, 54)],
    "spanning-forest": [(81, 28, 50), (57, 18, 50), (57, 18, 58)],
    "similarity": [(14, 14, 30), (14, 11, 35), (26, 17, 130)],
    "leiden": [(190, 66, 300), (405, 72, 150), (210, 69, 310)],
    "bfs-bitset": [(370, 14, 150), (45, 5, 18), (33, 5, 11)],
    "lanes": [(180, 14, 1300), (27, 5, 90), (48, 8, 330)],
    "near-far": [(2, 3, 300), (4 * 31, 4 * 10, 120), (2, 3, 100)],
    "predecessors": [(360, 32, 1500), (54, 14, 140), (96, 20, 380)],
}


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    built = tmp_path_factory.mktemp("accesses") / "accesses.so"
    flags = ["-std=c++17", "-O1", "-shared", "-fPIC", "-fno-rtti", "-DCL_TARGET_OPENCL_VERSION=300"]
    line = [tool("g++"), *flags, TESTS / "kernels" / "accesses.cpp", "-o", built, "-loclgrind"]
    tool("oclgrind")
    done = subprocess.run(line, capture_output=True, text=True)
    if "No such file" in done.stderr:
        missing("liboclgrind-dev or opencl-c-headers")
    assert done.returncode == 0, done.stderr
    return built


@pytest.fixture(
    scope="module",
    params=[pytest.param(work, marks=pytest.mark.xdist_group("counts")) for work in BOUNDS],
)
def counts(request, plugin):
    under = ["oclgrind", "--plugins", plugin, "--max-wgsize", 64, "--compute-units", 8]
    log = plugin.with_name("log")
    done = python(TESTS / "counted.py", request.param, *GRAPHS, under=under, ACCESS_COUNTS=log)
    assert done.returncode == 0, done.stderr[-3000:]
    return request.param, json.loads(done.stdout)


@pytest.mark.parametrize("graph", GRAPHS)
def test_launches_waits_and_loads(counts, graph):
    work, found = counts[0], counts[1][graph]
    launches, waits, loads = BOUNDS[work][GRAPHS.index(graph)]
    assert 0 < len(found["kernels"]) == found["launches"] <= launches
    assert found["waits"] <= waits
    assert sum(kernel["loads"] for kernel in found["kernels"]) <= loads * found["size"]


def test_a_hub_is_shared_out(counts):
    """Following its edges takes at least one load each, and no work-item may do that alone. Nor may
    one work-group do most of a launch that is large enough to hold them."""
    for kernel in counts[1]["hub"]["kernels"]:
        assert kernel["busiest_item"] < 0.6 * HUB_DEGREE, kernel
        if kernel["loads"] > 5 * HUB_DEGREE:
            assert kernel["busiest_group"] < kernel["loads"] / 2, kernel


def test_rows_are_written_in_whole_sectors(counts):
    work, found = counts
    rows = [kernel for kernel in found["hub"]["kernels"] if kernel["kernel"] == "write_rows"]
    assert bool(rows) == (work in ("bfs-bitset", "lanes", "near-far", "predecessors"))
    for kernel in rows:  # A row need not start on a sector, so 4 of them may touch 5.
        assert 32 * kernel["stored_sectors"] <= 1.3 * kernel["stored_bytes"]


def test_weighted_rows_launch_work_for_the_frontier_alone(device):
    """Ten times the length takes ten times the rounds. Without a frontier, each round would also
    launch ten times the work-items."""

    def work_items(length):
        graph = clgraph.generate(f"grid:rows=4,cols={length},weighted")
        how = {"variant": "lanes", "tuned_for": "gpu", "sources": [0, 1, 2]}
        return clgraph.apsp(graph, device=device, verify=True, **how).counters.work_items

    assert work_items(3000) < 12 * work_items(300)


@pytest.mark.parametrize("variant", ["gauss-seidel", "blocked", "pull"])
def test_pagerank_waits_once_in_four_steps_at_most(device, variant):
    graph = clgraph.generate("grid:rows=30,cols=7")
    how = {"device": as_gpu(device, fp64=False), "variant": variant, "damping": 0.99}
    clgraph.pagerank(graph, **how)
    result = clgraph.pagerank(graph, verify=True, tolerance=2e-6, **how)
    assert 0 < 4 * result.counters.waits <= result.iterations


def test_a_large_sort_takes_few_passes(device):
    """After the tiles, a pass is two launches. Each eightfold growth adds one, so 2^25 keys take
    two more than 2^19."""
    keys, passes = np.random.default_rng(1).integers(0, 2**31, 2**19, np.int32), []
    for some in (keys[: 2**16], keys):
        result = clgraph.run("sort", some, as_gpu(device), "merge-path", verify=True)
        passes.append((result.counters.launches - 1) / 2)
    assert passes[1] == passes[0] + 1 <= 8 - 2
