"""Every variant, in both shapes, on every working device, and the host reference."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, VerificationError
from clgraph_pagerank.blocked.variant import choose_power_iteration as choose
from clgraph_pagerank.reference import verify
from support import graphalytics_answer, graphalytics_graph, graphs

ONE_EDGE = Graph.from_edges([0], [1])


@pytest.fixture(
    params=[f"{v}-{s}" for v in ("pull", "blocked", "gauss-seidel") for s in ("cpu", "gpu")]
)
def rank(request, device):
    variant, shape = request.param.rsplit("-", 1)
    how = {"device": device, "variant": variant, "tuned_for": shape, "verify": True}
    return lambda graph, **options: clgraph.pagerank(graph, **(how | options))


@pytest.mark.parametrize(
    ("graph", "answer", "directed", "steps"),
    [
        ("pr/dir-input", "pr/dir-output", True, 14),
        ("pr/undir-input", "pr/undir-output", False, 26),
        ("example/example-directed-input", "example/example-directed-PR", True, 2),
        ("example/example-undirected-input", "example/example-undirected-PR", False, 2),
    ],
)
def test_graphalytics(rank, graph, answer, directed, steps):
    graph = graphalytics_graph(graph, directed)
    found = dict(zip(graph.vertices.tolist(), rank(graph, iterations=steps).scores, strict=True))
    assert found == pytest.approx(graphalytics_answer(answer, float), rel=1e-4)


def test_cases(rank):
    scores = rank(Graph.from_edges([0, 1], [1, 2], vertices=2000)).scores
    assert scores[:3] == pytest.approx([0.00049940, 0.00092388, 0.00128469], abs=1e-8)
    assert rank(ONE_EDGE).scores == pytest.approx([20 / 57, 37 / 57], abs=1e-6)
    assert rank(Graph.from_edges([0, 5], [5, 0])).scores == pytest.approx([0.5, 0.5])
    with pytest.warns(ClgraphWarning, match="did not converge"):
        result = rank(ONE_EDGE, max_iterations=1)
    assert (result.converged, result.iterations) == (False, 1)
    assert result.scores == pytest.approx([0.2875, 0.7125])


def test_tiny_graphs(rank):
    assert rank(Graph.from_edges([], [])).scores.shape == (0,)
    assert rank(Graph.from_edges([], [], vertices=1)).scores == pytest.approx([1])
    assert rank(ONE_EDGE, iterations=0).scores.tolist() == [0.5, 0.5]


@settings(max_examples=15)
@given(graph=graphs(40, st.integers(0, 5)), data=st.data())
def test_against_networkx(rank, graph, data):
    vertex = st.integers(0, graph.num_vertices - 1)
    values = st.none() | st.dictionaries(vertex, st.integers(1, 9), min_size=1)
    restart, spread, start = (data.draw(values) for _ in range(3))
    weighted, damping = data.draw(st.booleans()), data.draw(st.sampled_from([0, 0.5, 0.85]))
    peer = nx.from_scipy_sparse_array(graph.to_scipy(), create_using=nx.DiGraph)
    expected = nx.pagerank(
        peer, damping, restart, 999, 1e-13, None, "weight" if weighted else None, spread
    )
    options = {"personalization": restart, "dangling": spread, "start": start, "weighted": weighted}
    result = rank(graph, damping=damping, **options)
    assert result.converged
    assert np.abs(result.scores - list(expected.values())).sum() < 1e-5


@pytest.mark.parametrize("weighted", [False, True])
def test_several_segments_blocks_and_hubs(rank, weighted):
    graph = clgraph.generate("rmat:scale=17,edge_factor=2,directed,weighted")
    assert rank(graph, weighted=weighted).converged


def test_float32_converges_on_a_hub_of_a_million_edges(rank):
    count = 10**6
    star = Graph.from_edges(np.arange(1, count + 1), np.zeros(count, int))
    start = np.append(0.4594, np.full(count, 0.5406 / count))  # Near, to save steps.
    result = rank(star, start=start)
    assert (result.converged, result.scores.dtype) == (True, np.float32)
    assert result.scores[0] == pytest.approx((1 + 0.85 * count) / (1 + 1.85 * count), rel=2e-6)


def test_float32_converges_on_ten_million_vertices(device):
    graph = Graph.from_edges([0, 1], [1, 2], vertices=10**7)
    result = clgraph.pagerank(graph, device=device, variant="pull", tolerance=5e-7)
    assert (result.converged, result.scores.dtype) == (True, np.float32)
    assert result.scores.sum(dtype=np.float64) == pytest.approx(1, abs=3e-7)
    assert result.scores[-1] == pytest.approx(1e-7, rel=1e-6)


def test_a_fine_tolerance_is_met_in_float64_or_explained(rank, device):
    if device.fp64:
        assert rank(ONE_EDGE, tolerance=1e-13).scores == pytest.approx(
            [20 / 57, 37 / 57], abs=1e-12
        )
    with pytest.warns(ClgraphWarning, match="precision of float32, and this device has no float64"):
        assert not rank(ONE_EDGE, tolerance=1e-13, device=replace(device, fp64=False)).converged


def test_a_warm_start_saves_steps(device):
    graph = clgraph.generate("rmat:scale=8,directed")
    cold = clgraph.pagerank(graph, device=device)
    assert (
        clgraph.pagerank(graph, start=cold.scores, device=device).iterations == 1 < cold.iterations
    )


def test_weights_of_any_size(rank):
    graph = Graph.from_edges([0, 0, 1, 2], [1, 2, 0, 0], [3e200, 1e200, 1e-200, 1])
    scores = rank(graph, weighted=True).scores
    assert (scores[1] - 0.05) / (scores[2] - 0.05) == pytest.approx(3, rel=1e-5)


def test_auto_builds_a_layout_only_where_it_is_repaid(device):
    cpu, options = replace(device, type="cpu"), clgraph.pagerank(ONE_EDGE, device="host").options
    scattered = clgraph.generate("uniform:n=600000,degree=1")
    assert choose(scattered, options, cpu)[0] == "blocked"
    assert choose(scattered, replace(options, iterations=2), cpu)[0] == "pull"
    assert choose(clgraph.generate("grid:rows=600"), options, cpu)[0] == "pull"
    assert choose(ONE_EDGE, options, cpu)[0] == "pull"
    assert choose(ONE_EDGE, options, replace(device, type="gpu"))[0] == "blocked"


@pytest.mark.parametrize("options", [{}, {"iterations": 3}])
def test_the_verifier_can_fail(options):
    result = clgraph.pagerank(ONE_EDGE, device="host", verify=True, **options)
    for error, message in (
        ([1e-4, -1e-4], "off by"),
        ([1e-4, 0], "sum to"),
        ([np.nan, 0], "sum to"),
    ):
        with pytest.raises(VerificationError, match=message):
            verify(ONE_EDGE, result.options, replace(result, scores=result.scores + error))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weighted": True}, "from 0 to 1 weighs -1"),
        ({"damping": 1.5}, "at most 1"),
        ({"tolerance": float("nan")}, "not a number"),
        ({"personalization": {7: 1}}, "vertex 7 is not"),
        ({"personalization": {0: 0}}, "zero for every vertex"),
        ({"dangling": {1: -1}}, "vertex 1 has -1"),
        ({"start": [1, 2, 3]}, "expected 2 numbers"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        clgraph.pagerank(Graph.from_edges([0], [1], [-1]), device="host", **options)


@pytest.mark.parametrize(
    "content",
    [
        "New York\n",
        "vertex,score\nNew York,2\nBern,0\n",
        "# seeds\nNew York;0,5\n",
        '"New York" 3\n',
    ],
)
@pytest.mark.filterwarnings("ignore:.*decimal marks")
def test_personalization_from_a_file(write, content):
    graph = Graph.from_edges(["Bern"], ["New York"])
    for given_as in (write(content), pd.Series({"New York": 1})):
        scores = clgraph.pagerank(graph, personalization=given_as, device="host").scores
        assert scores == pytest.approx([0, 1], abs=1e-5)


@pytest.mark.parametrize(
    ("content", "message"),
    [("0 1\n9 1\n", "line 2: vertex 9 is not"), ("9\n0\n", "line 1"), ("0\n0\n", "more than once")],
)
def test_faults_in_a_personalization_file(write, content, message):
    with pytest.raises(InputError, match=message):
        clgraph.pagerank(ONE_EDGE, personalization=write(content), device="host")


def test_command_line(cli, write, tmp_path):
    line = ("run", "pagerank", write("a b 2\n"), "--output", tmp_path / "s.csv")
    status, out, _ = cli(*line)
    assert status == 0
    assert "ignored; --weighted" in out
    assert next(row for row in out.splitlines() if row.startswith("top 1")).endswith(" b")
    assert list(pd.read_csv(tmp_path / "s.csv")) == ["vertex", "score"]
    status, out, err = cli(*line, "--max-iterations", 1, "--format", "json")
    assert (status, json.loads(out)["answer"]["converged"]) == (1, False)
    assert "did not converge" in err
