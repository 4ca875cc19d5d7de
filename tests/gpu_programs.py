"""Every program that clgraph builds for a GPU, found by running on one.

`python tests/gpu_programs.py --gpu-shapes-only [--without-float64] [--wide-offsets]` runs the
workloads, each variant's cases and the starters on a CPU that stands in for a GPU. It
prints the source and the options that the driver was given, as JSON.
"""

import json
import runpy
import sys
import warnings
from contextlib import suppress

import numpy as np

import clgraph
import workloads
from clgraph import Graph
from clgraph.authoring.cases import cases_of
from clgraph.engine.registry import registry
from clgraph.errors import NoFloat64Error
from clgraph.graph import csr
from clgraph.measure.calibration import Calibration
from clgraph.plugin import DeviceCsr, open_job, plan
from clgraph.runtime import program
from clgraph.runtime.drivers import probe
from clgraph.runtime.signature import with_probe
from clgraph.runtime.source import SHARED_KERNELS
from support import ROOT, as_gpu, random_graph, working_devices


def in_float64():
    """The cross-compilers lack 64-bit atomics, so the workloads leave these out."""
    graph = random_graph(13, negative=True, whole=False)
    workloads.run("sssp", graph, dtype="float64", parents=True)
    for variant in registry().variants["apsp"]:
        if variant == "buckets":  # It takes no negative weights, and always works in float64.
            continue
        unweighted = variant.startswith("bfs")
        how = {"unweighted": True} if unweighted else {"dtype": "float64"}
        workloads.run("apsp", graph, variant=variant, predecessors=True, **how)
    for variant in registry().variants["pagerank"]:
        triangle = Graph.from_edges([0, 1, 2], [1, 2, 0], np.array([0.1, 0.2, 0.3]))
        for weighted in (False, True):
            with suppress(clgraph.InputError):  # The tolerance is too fine without float64.
                how = {"variant": variant, "weighted": weighted, "tolerance": 1e-9}
                workloads.run("pagerank", triangle, **how)


def cases():
    for name, variants in registry().variants.items():
        for case in cases_of(name, 0, simulated=True):
            for variant in variants:
                with suppress(clgraph.InputError):  # A variant may decline a case.
                    workloads.run(name, case.data, variant=variant, **case.options)


def starters():
    for path in (ROOT / "plugins").rglob("starter/plugin.py"):
        (variant,) = runpy.run_path(str(path))["clgraph_variants"]()
        for case in cases_of(variant.algorithm, 0, simulated=True):
            asked = plan(variant.algorithm, case.data, {**case.options, "device": "host"})
            with suppress(NoFloat64Error), open_job(workloads.gpu()) as job:
                variant.run(job, asked.data, asked.options)


def others():
    assert probe._wrong_answer(workloads.gpu()) == ""
    Calibration().seconds(workloads.gpu())
    with open_job(workloads.gpu()) as job:
        job.build(SHARED_KERNELS / "dense" / "gather.cl")
        arcs = DeviceCsr.outgoing(job, random_graph(3))
        job.build(ROOT / "clgraph" / "authoring" / "templates" / "kernel.cl", **arcs.defines)


def main():
    programs, compiled = {}, program.compiled

    def recording(queue, path, source, options, cached):
        if "-DSHAPE_GPU=1" in options:
            programs[path, *sorted(options)] = with_probe(source), [*options, "-cl-kernel-arg-info"]
        return compiled(queue, path, source, options, cached)

    program.compiled = recording
    warnings.simplefilter("ignore")
    fp64 = "--without-float64" not in sys.argv
    device = as_gpu(working_devices()[0], fp64=fp64, local_memory=2**15, vector_width=1)
    workloads.gpu = lambda: device
    if "--wide-offsets" in sys.argv:
        csr._MAX_NARROW_ARCS = -1
    for work in (*workloads.WORKLOADS.values(), in_float64, cases, starters, others):
        work()
    print(json.dumps([[str(key[0]), *built] for key, built in programs.items()]))


if __name__ == "__main__":
    main()
