"""Every kernel under Oclgrind, and every GPU-shaped one through NVIDIA's and AMD's compilers."""

import json
import re

import pytest

from gpu_tools import resources, simulate
from support import ROOT
from workloads import WORKLOADS

PLUGINS = sorted({path.parent.name for path in (ROOT / "plugins").glob("*/*.cl")})
RUNS_CORE_KERNELS = "clgraph_bfs"
MAX_LOCAL_BYTES = 32 * 1024

LAUNCH = """
import sys, numpy as np, clgraph
from pathlib import Path
from clgraph.runtime.job import started
with started(clgraph.devices()[0]) as job:
    job.build(Path(sys.argv[1])).k(32, job.full(32, 1, np.int32))
"""


@pytest.fixture(
    scope="module", params=[pytest.param(p, marks=pytest.mark.xdist_group(p)) for p in PLUGINS]
)
def simulated(request, tmp_path_factory):
    assert request.param in WORKLOADS
    log = tmp_path_factory.mktemp("oclgrind") / "log"
    out, reports = simulate(log, ROOT / "tests" / "workloads.py", request.param)
    return request.param, json.loads(out), reports


def test_oclgrind_reports_nothing(simulated):
    _, _, reports = simulated
    assert not reports, "\n".join(reports[:3])


def test_no_uninitialized_value_is_used(tmp_path):
    """That check crashes on shuffles that narrow a vector, which the CPU shape has, and on the
    `freeze` instruction, which LLVM makes of a / b beside a % b in other plugins."""
    line = (ROOT / "tests" / "workloads.py", "clgraph_bfs", "--gpu-shapes-only")
    _, reports = simulate(tmp_path / "log", *line, uninitialized=True)
    assert not reports, "\n".join(reports[:3])


def test_every_kernel_was_simulated(simulated):
    plugin, record, _ = simulated
    core = (ROOT / "kernels").rglob("transpose*.cl") if plugin == RUNS_CORE_KERNELS else ()
    for path in (*(ROOT / "plugins" / plugin).glob("*.cl"), *core):
        built = any(build["path"] == str(path) for build in record["builds"])
        for name in re.findall(r"kernel void (\w+)", path.read_text()):
            ending = f"{path if built else ''}:{name}"  # A header's kernels run in other files.
            assert any(entry.endswith(ending) for entry in record["launched"]), (path.name, name)


def test_gpu_shapes_fit_nvidia_and_amd(simulated):
    plugin, record, _ = simulated
    builds = [
        build
        for build in record["builds"]
        if "SHAPE_GPU" in build["defines"]
        and (plugin in build["path"] or plugin == RUNS_CORE_KERNELS)
    ]
    assert builds
    for build in builds:
        for vendor, (spilled, local) in resources(build["path"], build["defines"]).items():
            assert spilled == 0, (vendor, build)
            assert local <= MAX_LOCAL_BYTES, (vendor, build)


@pytest.mark.parametrize(
    ("body", "report"),
    [
        ("a[0] = get_global_id(0); // harmless race: not-on-the-list", "data race"),
        ("a[get_global_id(0) + 1] = 0; // harmless race: test-before-claim", "Invalid write"),
    ],
)
def test_the_simulation_can_fail(write, tmp_path, body, report):
    path = write(f"kernel void k(global int *a) {{\n{body}\n}}", "faulty.cl")
    assert report in simulate(tmp_path / "log", "-c", LAUNCH, path)[1][0]


def test_the_compilers_see_spills_and_local_memory(write):
    source = """kernel void k(global float *a, int n) {
        local float big[9000];
        float held[270];
        _Pragma("unroll") for (int i = 0; i < 270; i++) held[i] = a[i * n + get_global_id(0)];
        big[get_local_id(0)] = 1;
        barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
        _Pragma("unroll") for (int i = 0; i < 270; i++) a[i + get_global_id(0)] = held[i] * big[n];
    }"""
    for spilled, local in resources(write(source, "greedy.cl"), {"GROUP": 256}).values():
        assert spilled > 0
        assert local == 36_000
