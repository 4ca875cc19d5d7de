"""Small verified runs that between them launch every kernel of a plugin.

`python tests/workloads.py NAME` runs one on the first GPU, which is Oclgrind in the tests, and
prints what it built and launched as JSON.
"""

import copy
import json
import sys
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np

import clgraph
import edge_operator_checks
import operator_checks
from clgraph.authoring.cases import cases_of
from clgraph.engine.registry import registry
from clgraph.errors import NoFloat64Error
from clgraph.ops import key_sums, reduction, sorting
from clgraph.plugin import select_device
from clgraph.runtime import job, program
from clgraph_analytics.betweenness import gpu as levels
from clgraph_analytics.components import tarjan
from clgraph_fw_loop import base_cases
from support import random_graph

SHAPES = ["gpu"] if "--gpu-shapes-only" in sys.argv else ["cpu", "gpu"]
ALGORITHMS_RUN = set()


def gpu():
    return select_device("gpu")


def run(name, data, **options):
    ALGORITHMS_RUN.add(name)
    if options.get("tuned_for", "gpu") in SHAPES:
        with nullcontext() if gpu().fp64 else suppress(NoFloat64Error):
            return clgraph.run(name, data, gpu(), verify=True, **options)
    return None


def bfs():
    # Two hubs, past the sizes at which groups of 16 share a vertex's edges, and a tail.
    rng = np.random.default_rng(1)
    sources = [*[1] * 70, *range(2, 72), 0, *range(72, 80), *rng.integers(2, 72, 120)]
    targets = [*range(2, 72), *[72] * 70, 1, *range(73, 81), *rng.integers(2, 72, 120)]
    graph = clgraph.Graph.from_edges(sources, targets, vertices=83)
    for variant in registry().variants["bfs"]:
        run("bfs", graph, variant=variant, source=[0, 5], target=76)
    grid = clgraph.generate("grid:rows=6")
    for _ in range(2):  # The second search has the table of slots.
        run("bfs", grid, tuned_for="cpu", parents=True, alpha=1)
    dense = clgraph.generate("uniform:n=70,degree=24,directed")
    for _ in range(2):  # The second search has the transpose and the hints.
        run("bfs", dense, tuned_for="cpu", parents=True, alpha=999)
    for shape in ("cpu", "gpu"):
        graph = copy.copy(graph)  # Each shape builds its own transpose.
        for tuning in ({}, {"small_level": 0, "alpha": 1}, {"small_level": 1, "alpha": 999}):
            for parents in (False, True):
                run("bfs", graph, tuned_for=shape, parents=parents, **tuning)


def fw_loop():
    graph = random_graph(19, negative=True)
    run("apsp", graph, variant="fw-loop")
    x, other = np.random.default_rng(1).random((2, 20, 20))
    for shape in ("cpu", "gpu"):
        for blocks in ((x, x, x), (x, other, x), (x, x, other), (x, other, other)):
            run("fw-base", blocks, tuned_for=shape)
        for variant in ("fw-recursive-local", "fw-recursive-global"):
            run("apsp", graph, variant=variant, tuned_for=shape, tilesize=(3,))
        run("apsp", graph, variant="fw-recursive-local", tuned_for=shape, memory_limit=3072)
    base_cases._ONE_GROUP_SIDE = 1  # Case A by many work-groups.
    run("fw-base", (x, x, x))


def tropical():
    a = np.random.default_rng(1).random((18, 21))
    for shape in ("cpu", "gpu"):
        run("minplus", (a, a.T), tuned_for=shape)
        run("apsp", random_graph(35), variant="tropical", tuned_for=shape)
        run("apsp", random_graph(18), variant="tropical-quadtree", tuned_for=shape)


def shortest_paths():
    graph = random_graph(13, negative=True)
    star = clgraph.Graph.from_edges([0] * 70, range(1, 71), np.arange(70) % 2, directed=False)
    for shape in ("cpu", "gpu"):
        # Reweighting works in float64, and the cross-compiler has no 64-bit atomics.
        own = graph if shape == "cpu" else random_graph(13)
        run("apsp", own, variant="lanes", tuned_for=shape, predecessors=True)
        rows = {"variant": "near-far", "tuned_for": shape, "cutoff": 30}
        run("apsp", own, sources=[0, 3, 5], **rows)
        tied = {"tuned_for": shape, "sources": [1, 5], "predecessors": True}
        run("apsp", star, variant="lanes", **tied)
        run("apsp", star, variant="bfs-bitset", unweighted=True, **tied)
        run("apsp", random_graph(13), sources=[0, 3, 5], targets=[2, 4], **rows)
        for ratio in (1, 99):
            how = {"tuned_for": shape, "unweighted": True, "pull_ratio": ratio, "dtype": "uint8"}
            run("apsp", random_graph(35, degree=2), variant="bfs-bitset", **how)
        for small_step in (0, 99):
            how = {"tuned_for": shape, "small_step": small_step, "parents": True}
            run("sssp", random_graph(30), source=[0, 1], **how)
    run("apsp", graph, variant="bfs-queue", unweighted=True, predecessors=True)
    summary_alone = {"device": gpu(), "variant": "bfs-bitset"}
    registry().algorithm("apsp").streamed(clgraph.generate("grid:rows=6"), summary_alone).answer()

    without_float64 = replace(gpu(), fp64=False)
    large = clgraph.Graph.from_edges([0, 1, 2, 0], [1, 2, 1, 3], [2**35 + 1, 0, 0, 3])
    clgraph.run("sssp", large, without_float64, verify=True, parents=True)
    for variant in ("lanes", "near-far"):
        clgraph.run("apsp", large, without_float64, variant, verify=True, predecessors=True)


def pagerank():
    sources = [*range(1, 150), *range(20)]  # A hub that spans work-groups, and takes two slots.
    graph = clgraph.Graph.from_edges(sources, [3] * 149 + [*range(5, 25)], sources, vertices=160)
    for variant, shape in (("pull", "gpu"), ("blocked", "gpu"), ("blocked", "cpu")):
        how = {"variant": variant, "tuned_for": shape, "iterations": 2}
        run("pagerank", graph, weighted=shape == "gpu", personalization={1: 1}, **how)
    for shape in ("cpu", "gpu"):
        how = {"variant": "gauss-seidel", "tuned_for": shape, "window_bits": 5, "tolerance": 1e-3}
        run("pagerank", graph, weighted=shape == "cpu", personalization={1: 1}, **how)


def routing():
    """Cycles of length zero, a loop, and a vertex with no edges."""
    edges = ([0, 1, 1, 1, 2, 3, 4, 2], [1, 0, 1, 2, 3, 0, 2, 5], [0, 0, 0, 2, 1, 7, 3, 4])
    for shape in SHAPES:
        for directed in (True, False):
            graph, how = clgraph.Graph.from_edges(*edges, directed, 7), {"tuned_for": shape}
            how["index"] = run("route-index", graph, **how)
            run("routes", graph, pairs=[[0, 5], [5, 0], [4, 1], [6, 6]], paths=True, **how)
            run("apsp", graph, sources=[0, 4], targets=[5, 6, 3] * 7, **how)
        run("isochrones", graph, sources=[0, 4], cutoff=3, tuned_for=shape)


def merge_sort():
    keys = np.random.default_rng(1).standard_normal(150)
    for variant in registry().variants["sort"]:
        run("sort", keys.astype(np.float32), variant=variant)
    run("sort", keys, order=True)
    run("sort", np.tile(keys, 2).astype(np.float32), tuned_for="cpu", tile_bits=9)


def analytics():
    for shape in SHAPES:
        graph = operator_checks.uneven(90, 70)
        run("core-number", graph, tuned_for=shape)
        run("components", graph, tuned_for=shape)
        run("components", clgraph.generate("uniform:n=50,degree=2"), tuned_for=shape)
        pairs = np.arange(0, 24, 2)
        chain = clgraph.Graph.from_edges(
            np.r_[pairs, pairs + 1, pairs + 1], np.r_[pairs + 1, pairs, pairs + 2]
        )
        for own in (graph, chain):
            run("components", own, strong=True, variant="forward-backward", tuned_for=shape)
        for own in (graph, clgraph.generate("uniform:n=20,degree=5,directed")):
            run("triangles", own, tuned_for=shape)
            run("clustering", own, tuned_for=shape)
        run("label-propagation", operator_checks.uneven(350, 300), iterations=2, tuned_for=shape)
    with mock.patch.multiple(tarjan, _CPU_BUDGET=3, _GPU_BUDGET=3):
        run("components", clgraph.generate("grid:rows=3"), variant="tarjan")
    betweenness()
    graph = random_graph(21)
    for shape in SHAPES:
        for weighted in (False, True):
            run("degree", graph, weighted=weighted, tuned_for=shape)
            run("katz", graph, weighted=weighted, alpha=1e-4, tuned_for=shape)


def betweenness():
    rng = np.random.default_rng(1)
    ends = np.r_[[0] * 70, rng.integers(0, 72, 50)], np.r_[1:71, rng.integers(0, 72, 50)]
    graph = clgraph.Graph.from_edges(*ends, rng.integers(1, 4, 120), directed=False)
    for shape in SHAPES:
        for weighted in (False, True):
            how = {"tuned_for": shape, "weighted": weighted, "edges": weighted}
            run(
                "betweenness",
                graph,
                samples=3 if shape == "cpu" and "--without-lanes" in sys.argv else 21,
                **how,
            )
        how = {"device": replace(gpu(), fp64=False), "tuned_for": shape, "verify": True}
        with mock.patch.object(levels, "_SMALL_STEP", 32):  # Some steps are wide.
            clgraph.betweenness(graph, samples=2, weighted=True, **how)


def benchmark():
    from clgraph_benchmark import ceilings

    ceilings._TABLE_BYTES, ceilings._TRANSFER_BYTES, ceilings._GPU_ITEMS_PER_UNIT = (2**11,), 64, 16
    ceilings._LONG_ENOUGH_SECONDS, ceilings._QUEUED_LAUNCHES = 0, 2
    for shape in SHAPES:
        with mock.patch.object(ceilings, "open_job", partial(job.started, shape=shape)):
            ceilings.measure(gpu())


def kernels():
    """The operators. The hubs have several pieces and runs where a work-group holds 16."""
    sorting._RUN["cpu"], reduction._CPU_SHARE, key_sums._CPU_TASK = 32, 64, 256
    for shape in SHAPES:
        with job.started(gpu(), shape) as own:
            for check in operator_checks.CHECKS:
                check(own, operator_checks.uneven(90, 75))
            edge_operator_checks.key_sums_in_turns(own, operator_checks.uneven(40, 25))
            with mock.patch.object(key_sums, "_MOST_VERTICES_IN_ONE_GROUP", 0):  # It has a team.
                edge_operator_checks.key_sums_in_turns(own, operator_checks.uneven(40, 25))


WORKLOADS = {
    f"clgraph_{work.__name__}": work
    for work in (
        bfs,
        fw_loop,
        tropical,
        shortest_paths,
        pagerank,
        routing,
        merge_sort,
        analytics,
        benchmark,
        kernels,
    )
}


def cases_of_the_rest(package):
    """An algorithm needs no workload here if its own cases for Oclgrind launch all its kernels."""
    for name, variants in registry().variants.items():
        own = [v for v in variants.values() if getattr(v.run, "__module__", "").startswith(package)]
        for variant in own if name not in ALGORITHMS_RUN else ():
            for case in cases_of(name, 0, simulated=True):
                for shape in SHAPES:
                    run(name, case.data, variant=variant.name, tuned_for=shape, **case.options)


def main():
    builds, launched = [], set()
    build, launch = job.build, program.Kernel.__call__

    def recording_build(queue, path, defines, group, cached):
        built = build(queue, path, defines, group, cached)
        builds.append({"path": str(path), "defines": {**defines, "GROUP": group}})
        for kernel in built._kernels.values():
            kernel.path = path
        queue.never_freed = queue.never_freed or []
        return built

    def recording_launch(kernel, items, *arguments, **named):
        if items:
            launched.add(f"{kernel.path}:{kernel.name}")
        launch(kernel, items, *arguments, **named)

    job.build, program.Kernel.__call__ = recording_build, recording_launch
    if sys.argv[1] in WORKLOADS:
        WORKLOADS[sys.argv[1]]()
    if "--without-cases" not in sys.argv:
        cases_of_the_rest(sys.argv[1])
    print(json.dumps({"builds": builds, "launched": sorted(launched)}))


if __name__ == "__main__":
    main()
