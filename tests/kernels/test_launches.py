"""Launches and waits of the GPU shapes at the settings that ship, bounded by their methods."""

import numpy as np
import pytest

import clgraph
from clgraph.ops import intersection
from clgraph.runtime import program
from clgraph_analytics.components import tarjan
from support import as_gpu, public, working_devices

pytestmark = pytest.mark.slow

GRID = clgraph.generate("grid:rows=100,weighted")


@pytest.fixture
def gpu():
    return as_gpu(working_devices()[0])


@pytest.fixture
def launches(monkeypatch):
    """The name and the work-items of each launch."""
    seen, launch = [], program.Kernel.__call__

    def noting(kernel, items, *arguments, **named):
        seen.extend([(kernel.name.rpartition("__")[2], items)] * bool(items))
        launch(kernel, items, *arguments, **named)

    monkeypatch.setattr(program.Kernel, "__call__", noting)
    return seen


def test_a_search_counts_the_rounds_that_its_launch_hides(gpu):
    """A grid of 100 by 100 has 199 levels from a corner, and each fits one round."""
    counters = clgraph.bfs(GRID, 0, device=gpu).counters
    assert counters.launches <= 3
    assert 199 <= counters.lone_rounds <= 2 * 199
    assert min(counters.fills, counters.allocations) > 0


@pytest.mark.parametrize("shape", [(200, 50), (50, 200)])
def test_a_table_is_one_batch_of_searches(gpu, shape):
    """It takes a launch to search and one to write, and a wait for each and for the copy."""
    sources, targets = (np.random.default_rng(size).integers(0, 10**4, size) for size in shape)
    how = {"variant": "near-far", "device": gpu, "verify": True}
    counters = clgraph.apsp(GRID, sources, targets=targets, **how).counters
    assert counters.launches <= 2
    assert counters.waits <= 3


def test_each_search_stops_at_its_targets(gpu):
    def rounds(target):
        how = {"targets": [2, target], "variant": "near-far", "device": gpu, "verify": True}
        return clgraph.apsp(GRID, [0, 1], **how).counters.lone_rounds

    assert 10 * rounds(101) < rounds(9999)


def test_searches_go_on_over_several_launches(gpu):
    """A launch ends after 8,192 rounds, and each of this path's 6,000 steps counts as two."""
    path = clgraph.generate("grid:rows=1,cols=6000,weighted")
    result = clgraph.apsp(path, [0, 5999, 17], variant="near-far", device=gpu, verify=True)
    assert result.counters.launches > 2


@pytest.mark.parametrize(("weighted", "most"), [(False, 4), (True, 7)])
def test_the_small_levels_of_betweenness_share_a_launch(gpu, weighted, most):
    """Each stage is one launch. So is each planting, the counting of links, and the final sum."""
    result = clgraph.betweenness(GRID, sources=[0], weighted=weighted, device=gpu, verify=True)
    assert result.counters.launches <= most


def test_betweenness_on_a_continent(gpu):
    """Two batches go there and back. A stage has about 8,000 rounds, and a launch takes 4,096."""
    graph = clgraph.read_graph(public("real/NE.gr.xz"), directed=False)
    assert clgraph.betweenness(graph, samples=16, device=gpu).counters.launches <= 2 * (2 * 4 + 2)


def test_pagerank_takes_five_launches_per_sweep(gpu):
    """Two phases gather and update, and one launch mixes. Up to four sweeps come after the end."""
    graph = clgraph.read_graph(public("real/git_edges.csv.xz"), directed=False)
    first, warm = (clgraph.pagerank(graph, device=gpu, verify=True) for _ in range(2))
    assert warm.counters.launches <= 5 * (warm.iterations + 4) + 5
    assert first.counters.launches <= 120


def test_middling_vertices_share_a_work_group(gpu, launches):
    """Every vertex has 18 neighbours, and gets a team of eight work-items."""
    ring = np.arange(640).repeat(9)
    graph = clgraph.Graph.from_edges(
        ring, (ring + np.tile(range(1, 10), 640)) % 640, directed=False
    )
    clgraph.run("label-propagation", graph, gpu, iterations=1, verify=True)
    assert ("sum_in_teams", 8 * 640) in launches
    assert "sum_pieces" not in dict(launches)


def test_a_cliques_intersections_are_cut_into_short_launches(gpu, launches, monkeypatch):
    monkeypatch.setattr(intersection, "_MOST_PIECES", 2**11)
    monkeypatch.setattr(intersection, "_MOST_SHORT_PAIRS", 2**12)
    clique = clgraph.Graph.from_edges(*np.triu_indices(200, 1), directed=False)
    assert clgraph.triangles(clique, device=gpu).total == 200 * 199 * 198 // 6
    assert max(items for name, items in launches if name == "intersect_long") == 64 * 2**11
    assert max(items for name, items in launches if name == "intersect_short") == 2**12


def test_tarjan_pauses_inside_a_hub_and_hands_over_a_large_component(gpu, launches, monkeypatch):
    """The hub's last 5,000 arcs lead to visited vertices, and all are in one component."""
    monkeypatch.setattr(tarjan, "_GPU_BUDGET", 500)
    rim = np.arange(1, 5001)
    wheel = clgraph.Graph.from_edges(np.r_[0 * rim, rim], np.r_[rim, (rim + 1) % 5001])
    clgraph.components(wheel, strong=True, variant="tarjan", device=gpu, verify=True)
    names = [name for name, _ in launches]
    assert names.count("search") >= 4 * 5000 // 500
    assert ("give_name", 5001) in launches


def test_only_the_arguments_that_changed_are_set(gpu, monkeypatch):
    with clgraph.plugin.open_job(gpu) as job:
        kernel = job.build("kernel void add(global int *a, int b, int c) { a[0] += b + c; }", 1).add
        total, sent, send = job.full(1, 0, np.int32), [], kernel._set_bytes
        monkeypatch.setattr(kernel, "_set_bytes", lambda *own: (sent.append(own[0]), send(*own)))
        for b, c in [(1, 10), (1, 10), (2, 10)]:
            kernel(1, total, b, c)
        assert (sent, job.read(total)) == ([1, 2, 1], [34])
