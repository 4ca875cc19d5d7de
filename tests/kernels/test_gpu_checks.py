"""Every kernel under Oclgrind, and every GPU-shaped one through NVIDIA's and AMD's compilers."""

import json
import re

import pytest

from gpu_tools import resources, simulate
from support import ROOT

pytestmark = pytest.mark.slow

FOLDERS = {
    folder.name: folder
    for folder in sorted([*(ROOT / "plugins").iterdir(), *(ROOT / "kernels").iterdir()])
    if any(folder.rglob("*.cl"))
}
MAX_LOCAL_BYTES = 32 * 1024

LAUNCH = """
import sys, numpy as np, clgraph
from pathlib import Path
from clgraph.runtime.job import started
with started(clgraph.devices()[0]) as job:
    job.build(Path(sys.argv[1])).k(32, job.full(32, 1, np.int32))
"""


@pytest.fixture(
    scope="module", params=[pytest.param(p, marks=pytest.mark.xdist_group(p)) for p in FOLDERS]
)
def simulated(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("oclgrind")
    out, reports = simulate(folder, ROOT / "tests" / "workloads.py", request.param)
    return request.param, json.loads(out), reports


def test_oclgrind_reports_nothing(simulated):
    _, _, reports = simulated
    assert not reports, "\n".join(reports[:3])


@pytest.mark.parametrize(
    "line",
    [
        ["clgraph_kernels"],
        ["clgraph_analytics", "--without-lanes", "--without-cases"],
        ["clgraph_pagerank", "--gpu-shapes-only"],
        ["clgraph_merge_sort", "--gpu-shapes-only"],
        ["clgraph_bfs", "--gpu-shapes-only"],
    ],
    ids=lambda line: line[0],
)
def test_no_uninitialized_value_is_used(tmp_path, line):
    """These workloads are the ones that Oclgrind can follow to the end. The authors' kit also
    tries every variant on its own, in tests/authoring."""
    script = ROOT / "tests" / "workloads.py"
    _, reports = simulate(tmp_path, script, *line, uninitialized=True)
    assert not reports, "\n".join(reports[:3])


def test_every_kernel_was_simulated(simulated):
    """A starter's kernel is checked in tests/authoring, and the dense product by its users."""
    plugin, record, _ = simulated
    for path in FOLDERS[plugin].rglob("*.cl"):
        if path.parent.name in ("starter", "dense"):
            continue
        built = any(build["path"] == str(path) for build in record["builds"])
        for name in re.findall(r"kernel void (?:OWN\(|OPS_NAME\()?(\w+)", path.read_text()):
            ending = f"{path}:{name}" if built else name  # A header's kernels run in other files.
            assert any(entry.endswith(ending) for entry in record["launched"]), (path.name, name)


def test_gpu_shapes_fit_nvidia_and_amd(simulated):
    plugin, record, _ = simulated
    own = (plugin, "/dense/") if plugin != "clgraph_kernels" else ("",)
    builds = [
        build
        for build in record["builds"]
        if "SHAPE_GPU" in build["defines"] and any(part in build["path"] for part in own)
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
    assert report in simulate(tmp_path, "-c", LAUNCH, path)[1][0]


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
