import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import clgraph
from clgraph import Graph, InputError, VerificationError
from clgraph.engine.registry import registry
from support import as_gpu

BY_SETS = {
    "jaccard": lambda a, b, _: len(a & b) / (len(a | b) or 1),
    "overlap": lambda a, b, _: len(a & b) / (min(len(a), len(b)) or 1),
    "cosine": lambda a, b, _: len(a & b) / (math.sqrt(len(a) * len(b)) or 1),
    "adamic-adar": lambda a, b, sets: sum(1 / math.log(len(sets[v])) for v in a & b),
    "common-neighbours": lambda a, b, _: len(a & b),
}
SMALL = Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3], directed=False, vertices=6)


@pytest.fixture(params=["cpu", "gpu", "no float64"])
def how(request, device):
    if request.param == "no float64":
        return {"device": as_gpu(device, fp64=False), "verify": True}
    return {"device": device, "tuned_for": request.param, "verify": True}


def test_the_sets_leave_out_loops_and_directions(how):
    looped = Graph.from_edges([0, 1, 0, 3, 0, 4], [1, 2, 2, 2, 0, 4], vertices=6)
    for graph in (SMALL, looped):
        result = clgraph.similarity(graph, pairs=[(0, 1), (0, 3), (4, 5), (2, 2), (0, 1)], **how)
        assert result.scores.tolist() == [1 / 3, 1 / 2, 0, 1, 1 / 3]


@pytest.mark.parametrize("metric", BY_SETS)
def test_the_reference_agrees_with_sets(metric):
    graph = clgraph.generate("rmat:scale=7,directed")
    sets = [
        {*graph.outgoing.row(v), *graph.incoming.row(v)} - {v} for v in range(graph.num_vertices)
    ]
    scores = [[BY_SETS[metric](a, b, sets) if a is not b else 0 for b in sets] for a in sets]
    edges = clgraph.similarity(graph, metric=metric, device="host")
    for (first, second), score in zip(edges.pairs, edges.scores, strict=True):
        assert first == second or score == pytest.approx(scores[first][second], 1e-13)
    best = clgraph.similarity(graph, metric=metric, top_k=4, device="host")
    expected = [score for row in scores for score in sorted(row)[::-1][:4] if score]
    assert best.scores.tolist() == pytest.approx(expected, 1e-13)


@pytest.mark.parametrize(
    "metric", ["jaccard", *(pytest.param(m, marks=pytest.mark.slow) for m in [*BY_SETS][1:])]
)
def test_every_device_gives_the_same_bits(how, metric):
    graph = clgraph.generate("rmat:scale=8")
    for options in ({}, {"top_k": 1}, {"top_k": 5}, {"top_k": 10**12}):
        found = clgraph.similarity(graph, metric=metric, **options, **how)
        expected = clgraph.similarity(graph, metric=metric, device="host", **options)
        assert_array_equal(found.pairs, expected.pairs)
        assert_array_equal(found.scores, expected.scores)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_the_best_matches_of_a_star_need_little_memory(shape):
    """Its 2,000 leaves make four million pairs."""
    star = Graph.from_edges([0] * 2000, range(1, 2001), directed=False)
    result = clgraph.similarity(star, top_k=2, tuned_for=shape)
    assert result.pairs[:6].tolist() == [[1, 2], [1, 3], [2, 1], [2, 3], [3, 1], [3, 2]]
    assert result.device_memory < 200 * 2000


def test_each_row_gets_its_pairs_score(write):
    table = "from,to,km\na,b,5\nb,a,3\nb,c,1\nc,a,4\nc,d,1\na,d,inf\n"
    result = clgraph.similarity(clgraph.read_graph(write(table, "rows.csv"), directed=False))
    assert_array_equal(result.by_row(), [1 / 3, 1 / 3, 1 / 4, 1 / 4, 0, np.nan])
    assert (result["c", "a"], result.to_series()["a", "b"]) == (1 / 4, 1 / 3)
    assert result.summary()["top 1"].endswith("a -- b")


def test_options_that_exclude_each_other():
    for options in ({"pairs": [(0, 1)], "top_k": 1}, {"top_k": 1, "by_row": True}):
        with pytest.raises(InputError, match="top_k"):
            clgraph.similarity(SMALL, **options)


@pytest.mark.parametrize(
    ("options", "pairs", "scores", "message"),
    [
        ({}, None, [1 / 3, 1 / 4, 1 / 4, 1e-6], "2 and 3 is 1e-06"),
        ({}, [[0, 1], [0, 2], [1, 2], [0, 3]], None, "asked for"),
        (
            {"top_k": 1},
            [[0, 1], [1, 3], [2, 0], [3, 0]],
            [1 / 3, 1 / 2, 1 / 4, 1 / 2],
            "that place",
        ),
        ({"top_k": 1}, [[0, 1], [1, 3], [2, 0], [3, 0]], None, "should be 0.33"),
        ({"top_k": 1}, [[0, 0], [1, 3], [2, 0], [3, 0]], None, "itself"),
        ({"top_k": 1}, [[0, 3], [1, 3], [2, 0]], [1 / 2, 1 / 2, 1 / 4], "not the 4"),
    ],
)
def test_the_verifier_catches_wrong_answers(options, pairs, scores, message):
    result = clgraph.similarity(SMALL, verify=True, **options)
    wrong = {name: np.array(own) for name, own in (("pairs", pairs), ("scores", scores)) if own}
    with pytest.raises(VerificationError, match=message):
        registry().algorithm("similarity").verify(SMALL, result.options, replace(result, **wrong))
