"""The verifier accepts every right answer and no wrong one."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph, VerificationError
from clgraph_bfs.reference import verify
from support import graphs

# 0 -> 1, 2 -> 3, with an edge within a level, one back, and an unreachable vertex 4.
DIAMOND = Graph.from_edges([0, 0, 1, 2, 1, 3, 4], [1, 2, 3, 3, 2, 0, 3])


def accepts(graph, result, **changes):
    changed = replace(result, **{k: np.array(v, np.int32) for k, v in changes.items()})
    try:
        verify(graph, result.options, changed)
    except VerificationError:
        return False
    return True


def test_exactly_the_valid_trees_pass():
    result = clgraph.bfs(DIAMOND, 0, parents=True, device="host")
    trees = itertools.product(range(-1, 5), repeat=5)
    passed = [tree for tree in trees if accepts(DIAMOND, result, parents=tree)]
    assert passed == [(-1, 0, 0, 1, -1), (-1, 0, 0, 2, -1)]


@pytest.mark.parametrize(
    ("options", "right"),
    [
        ({"source": 0}, (0, 1, 1, 2, -1)),
        ({"source": [0, 4]}, (0, 1, 1, 1, 0)),
        ({"source": 0, "max_depth": 1}, (0, 1, 1, -1, -1)),
    ],
)
def test_exactly_the_right_distances_pass(options, right):
    result = clgraph.bfs(DIAMOND, device="host", **options)
    candidates = itertools.product(range(-1, 4), repeat=5)
    assert [d for d in candidates if accepts(DIAMOND, result, distances=d)] == [right]


def test_a_search_may_stop_neither_before_its_target_nor_after():
    result = clgraph.bfs(DIAMOND, 0, target=2, device="host")
    assert accepts(DIAMOND, result, distances=[0, 1, 1, -1, -1], parents=[-1, 0, 0, -1, -1])
    assert not accepts(DIAMOND, result, distances=[0, -1, -1, -1, -1], parents=[-1] * 5)
    assert not accepts(DIAMOND, result, distances=[0, 1, 1, 2, -1], parents=[-1, 0, 0, 1, -1])


def test_malformed_results_fail():
    result = clgraph.bfs(DIAMOND, 0, parents=True, device="host")
    assert not accepts(DIAMOND, result, distances=[0, 1, 1, 2])
    assert not accepts(DIAMOND, result, distances=[0, 1, 1, 2, -2])
    assert not accepts(DIAMOND, result, parents=[-1, 0, 0, 99, -1])
    with pytest.raises(VerificationError, match="parents"):
        verify(DIAMOND, result.options, replace(result, parents=None))


@settings(max_examples=100)
@given(graph=graphs(30), data=st.data())
def test_any_one_wrong_distance_fails(graph, data):
    result = clgraph.bfs(graph, 0, device="host", verify=True)
    wrong = result.distances.copy()
    wrong[data.draw(st.integers(0, len(wrong) - 1))] += data.draw(st.sampled_from([-2, -1, 1, 2]))
    assert not accepts(graph, result, distances=wrong)
