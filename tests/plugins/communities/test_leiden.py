import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, VerificationError
from clgraph.engine.registry import registry
from clgraph.progress import Progress
from support import as_gpu, public

T = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
TRIANGLES = [0, 0, 0, 1, 1, 1]


def graph_of(edges, directed=False, vertices=None, **how):
    weights = [(*edge, 1)[2] for edge in edges] if any(len(edge) > 2 for edge in edges) else None
    ends = ([edge[side] for edge in edges] for side in (0, 1))
    return Graph.from_edges(*ends, weights, directed, vertices, **how)


@pytest.fixture(params=["cpu", "gpu", "host"])
def how(request, device):
    if request.param == "host":
        return {"device": "host"}
    own = device if request.param == "cpu" else as_gpu(device, fp64=False)
    return {"device": own, "verify": True}


@pytest.mark.parametrize(
    ("graph", "options", "communities", "modularity"),
    [
        (graph_of([(i, (i + 1) % 6, 0.1) for i in range(6)]), {"iterations": -1}, None, 1 / 6),
        (graph_of([*T, (2, 3)], directed=True), {}, TRIANGLES, 18 / 49),
        (graph_of([*T, (2, 3), (0, 0)]), {}, TRIANGLES, 47 / 128),
        (graph_of([*T, (2, 3)]), {"resolution": 0.1}, [0] * 6, 0.9),
        (graph_of([*T, (2, 3)]), {"refine": False}, TRIANGLES, 5 / 14),
        (graph_of([*T, (2, 3)]), {"resolution": 10}, range(6), None),
        (graph_of([*T, (2, 3)]), {"resolution": 10, "initial": [0] * 6}, range(6), None),
        (graph_of([*T, (2, 3)], vertices=7), {}, [*TRIANGLES, 2], 5 / 14),
        (graph_of([(0, 1, 0), (1, 2, 0)]), {}, range(3), math.nan),
        (graph_of([*T, (6, 7, 1e9)]), {"initial": [0] * 8}, [*TRIANGLES, 2, 2], None),
        (graph_of([(*edge, 1e-300) for edge in T]), {}, TRIANGLES, 1 / 2),
        (graph_of([(*edge, 1e308) for edge in T]), {}, TRIANGLES, 1 / 2),
        (
            graph_of([*[(0, 1), (2, 3)] * 4, (1, 2, 2), (3, 0, 2)], duplicates="sum"),
            {},
            [0, 0, 1, 1],
            1 / 6,
        ),
        (Graph.from_edges([], []), {}, [], math.nan),
    ],
)
def test_the_hard_cases(how, graph, options, communities, modularity):
    result = clgraph.leiden(graph, **options, **how)
    assert communities is None or result.communities.tolist() == list(communities)
    assert modularity is None or result.modularity == pytest.approx(modularity, nan_ok=True)


def test_weights_that_cannot_count_are_named(how):
    with pytest.raises(InputError, match="from 1 to 2 weighs -1"):
        clgraph.leiden(graph_of([(0, 1, 1), (1, 2, -1)]), **how)
    assert clgraph.leiden(graph_of([(0, 1, 1), (1, 2, -1)]), weighted=False, **how).count == 1
    with pytest.warns(ClgraphWarning, match="from 0 to 1 weighs 1, which is too little"):
        clgraph.leiden(graph_of([*T, (6, 7, 2.0**55)]), **how)


def test_merged_parallel_edges_are_a_warning():
    graph = graph_of([*[(0, 1), (2, 3)] * 4, (1, 2, 2), (3, 0, 2)])
    with pytest.warns(ClgraphWarning, match="duplicates"):
        clgraph.leiden(graph)


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("rmat:scale=10,directed", {"seed": 5}),
        ("rmat:scale=11,weighted", {"resolution": 1.7, "iterations": 1}),
        ("road:scale=11,weighted", {"refine": False}),
        pytest.param("rmat:scale=14,directed", {}, marks=pytest.mark.slow),
        pytest.param("road:scale=15", {"iterations": -1}, marks=pytest.mark.slow),
    ],
)
def test_one_seed_gives_one_partition(device, spec, options):
    graph = clgraph.generate(spec)
    if graph.weighted:
        graph = graph.with_weights(graph.to_pandas().weight / 7)
    expected = clgraph.leiden(graph, device="host", **options)
    for how in ({}, {"compute_units": 1}, {"tuned_for": "gpu"}):
        found = clgraph.leiden(graph, device=device, **options, **how)
        assert_array_equal(found.communities, expected.communities)
        assert found.modularity == pytest.approx(expected.modularity, abs=1e-12)
    other = clgraph.leiden(graph, device=device, **options | {"seed": 6})
    assert not np.array_equal(other.communities, expected.communities)


@pytest.mark.parametrize(("name", "optimum"), [("karate", 0.4198), ("football", 0.6046)])
def test_the_best_of_ten_seeds_is_the_optimum(name, optimum):
    graph = nx.karate_club_graph() if name == "karate" else public("gml/football.gml")
    graph = Graph.from_networkx(graph) if name == "karate" else clgraph.read_graph(graph)
    found = (clgraph.leiden(graph, seed=seed, weighted=False).modularity for seed in range(10))
    assert round(max(found), 4) == optimum


@pytest.mark.parametrize("directed", [False, True])
def test_modularity_is_that_of_networkx(how, directed):
    rng = np.random.default_rng(1)
    graph = Graph.from_edges(
        *rng.integers(0, 30, (2, 200)), rng.random(200), directed, 30, duplicates="sum"
    )
    groups, peer = rng.integers(0, 4, 30), graph.to_networkx()
    sets = [set(np.flatnonzero(groups == group).tolist()) for group in range(4)]
    for weight in ("weight", None):
        found = clgraph.modularity(
            graph, communities=sets, weighted=bool(weight), resolution=2, **how
        )
        assert found.value == pytest.approx(
            nx.community.modularity(peer, sets, weight, 2), abs=1e-14
        )


def test_the_ways_to_give_a_partition(write, tmp_path):
    graph = Graph.from_edges([*"abcdefc"], [*"bcaefdd"], directed=False)
    groups, result = dict(zip("fedcba", "xxxaaa", strict=True)), clgraph.leiden(graph)
    result.to_frame().to_parquet(tmp_path / "found.parquet")
    graph = graph.with_vertices(pd.DataFrame({"id": [*groups], "side": [*groups.values()]}))
    rows = "".join(f"{vertex},{group}\n" for vertex, group in groups.items())
    files = (
        write(rows, "bare.csv"),
        write("a 1\nb 1.0\nc 1\nd 2\ne 2\nf 2\n", "numbers.txt"),
        write(f"who,club\n{rows}", "headed.csv"),
        tmp_path / "found.parquet",
    )
    for given in (
        groups,
        pd.Series(groups),
        [*"aaaxxx"],
        [{*"abc"}, {*"def"}],
        "side",
        result,
        *files,
    ):
        assert clgraph.modularity(graph, communities=given).value == pytest.approx(5 / 14)
    for given, message in (
        ({"a": 1}, "'b' is in no group"),
        ([{*"abc"}, {*"cdef"}], "'c' is listed more than once"),
        ([1, 2, 3, 4, 5, None], "'f' is in no group"),
        ([1, 2], "each of 6 vertices"),
        ("sied", "side"),
        (write("a 1\nb 1\nc n/a\nd 2\ne 2\nf 2\n", "gap.txt"), "vertex 'c' is 'n/a'"),
        (None, "give the"),
    ):
        with pytest.raises(InputError, match=message):
            clgraph.modularity(graph, communities=given)


def test_the_summary_the_graph_of_communities_and_analyze():
    graph = graph_of([*T, (2, 3), (3, 6)])
    result = clgraph.leiden(graph)
    assert result.summary() == {"communities": "2", "modularity": "0.367188", "largest": "4, 3"}
    small = result.to_graph()
    assert small.to_scipy().toarray().tolist() == [[4, 1], [1, 3]]
    assert small.vertex_table()["size"].tolist() == [4, 3]
    assert clgraph.analyze(graph, "leiden:seed=2").leiden.tolist() == [1, 1, 1, 0, 0, 0, 0]
    assert "modularity" in clgraph.label_propagation(graph).summary()


@pytest.mark.parametrize(
    ("communities", "modularity", "message"),
    [
        ([0, 0, 0, 1, 1, 1], 0.36, "given as 0.36"),
        ([0, 0, 1, 1, 0, 0], -2 / 49, "no path from 0 to 4"),
        ([0, 1, 1, 1, 1, 1], -2 / 49, "largest first"),
        ([0, 0, 0, 0, 0, 0], 0, "reference reaches 0.3571"),
    ],
)
def test_the_verifier_catches_wrong_answers(communities, modularity, message):
    graph = graph_of([*T, (2, 3)])
    result = clgraph.leiden(graph)
    wrong = replace(result, communities=np.array(communities), modularity=modularity)
    with pytest.raises(VerificationError, match=message):
        registry().algorithm("leiden").verify(graph, result.options, wrong)


def test_a_small_level_takes_few_launches_on_a_gpu(device):
    """A sweep is two launches and one wait."""
    result = clgraph.leiden(nx.karate_club_graph(), iterations=1, device=as_gpu(device))
    assert result.counters.launches <= 100
    assert result.counters.waits <= 40


def test_it_reports_progress_and_can_be_interrupted(monkeypatch):
    def interrupt(progress, work):
        raise KeyboardInterrupt

    graph = clgraph.generate("web:scale=10")
    with monkeypatch.context() as patch:
        patch.setattr(Progress, "advance", interrupt)
        with pytest.raises(KeyboardInterrupt):
            clgraph.leiden(graph)
    assert clgraph.leiden(graph, verify=True).verified
