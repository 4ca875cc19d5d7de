"""What `gauss-seidel` promises beyond the other variants."""

import copy
from dataclasses import replace

import numpy as np
import pytest

import clgraph
from clgraph import ClgraphWarning, Graph
from clgraph.plugin import plan
from clgraph_pagerank import choice


def shuffled_grid():
    edges = clgraph.generate("grid:rows=250").to_scipy().tocoo()
    kept = (edges.row < edges.col) & (np.random.default_rng(1).random(edges.nnz) < 0.7)
    names = np.random.default_rng(2).permutation(250**2)
    return Graph.from_edges(names[edges.row[kept]], names[edges.col[kept]], None, False, 250**2)


GRAPHS = {
    "road-like": shuffled_grid,
    "directed": lambda: clgraph.generate("rmat:scale=15,edge_factor=4,directed,weighted"),
    "cycle": lambda: Graph.from_edges([*range(1, 999), 0, 999], [*range(999), 0]),
}


@pytest.fixture(params=["cpu", "gpu"])
def rank(request, device):
    how = {"device": device, "variant": "gauss-seidel", "tuned_for": request.param}
    return lambda graph, **options: clgraph.pagerank(graph, **(how | options))


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"damping": 0.97},
        {"tolerance": 1e-3},
        {"tolerance": 1e-11},
        {"weighted": True, "personalization": {0: 1, 77: 3}, "dangling": {5: 1}},
    ],
    ids=str,
)
def test_one_more_power_step_changes_less_than_the_tolerance(rank, device, kind, options):
    if options.get("tolerance", 1) < 5e-7 and not device.fp64:
        pytest.skip("this device has no float64")
    graph = GRAPHS[kind]()
    result = rank(graph, **options)
    assert result.converged
    assert result.scores.min() >= 0
    step = clgraph.pagerank(graph, device="host", start=result.scores, iterations=1, **options)
    assert step.change < result.options.tolerance


def test_it_takes_under_half_the_sweeps(rank):
    graph = shuffled_grid()
    assert 2 * rank(graph).iterations < rank(graph, variant="pull").iterations


def test_every_run_gives_the_same_scores(rank):
    graph = clgraph.generate("uniform:n=200000,degree=4")
    first = rank(graph).scores
    rank(graph, personalization={3: 1})  # It leaves other values in the kept buffers.
    for again in (graph, graph, copy.copy(graph)):
        assert np.array_equal(rank(again).scores, first)


def test_a_run_that_does_not_converge_gives_the_power_iteration(rank):
    graph = GRAPHS["directed"]()
    expected = clgraph.pagerank(graph, device="host", iterations=3).scores
    assert np.abs(rank(graph, iterations=3).scores - expected).sum() < 1e-6
    with pytest.warns(ClgraphWarning, match="did not converge"):
        result = rank(graph, max_iterations=3)
    assert result.iterations == 3
    assert np.abs(result.scores - expected).sum() < 1e-6


def test_auto_takes_it_for_a_limit(device, monkeypatch):
    def chosen(graph, **options):
        return plan("pagerank", graph, {"device": replace(device, type="cpu"), **options}).variant

    graph = clgraph.generate("uniform:n=1000,degree=30")
    assert chosen(graph) == chosen(graph, tolerance=1e-12) == "gauss-seidel"
    for options in ({"iterations": 50}, {"damping": 1}, {"tolerance": 0}, {"max_iterations": 3}):
        assert chosen(graph, **options) == "pull"
    monkeypatch.setattr(choice, "_FAR_BEYOND_CACHE", 0)
    monkeypatch.setattr(choice, "far_share", lambda *_: 1)
    assert chosen(graph) == "blocked"
