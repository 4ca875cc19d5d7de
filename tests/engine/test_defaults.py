"""What an algorithm gets without writing it: the base of results, and the verifier."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pytest

import clgraph
from clgraph import Graph, VerificationError
from clgraph.plugin import GRAPH, Algorithm, Array, Column, VertexResult

GRAPH_OF_FOUR = Graph.from_edges([*"abc"], [*"bcd"])


@dataclass(eq=False)
class Scores(VertexResult):
    scores: Annotated[Array, Column("score")]
    parents: Annotated[Array | None, Column("parent", positions=True)] = None


def scores(values, parents=(-1, 0, 1, 2)):
    return Scores(GRAPH_OF_FOUR, None, np.array(values), np.array(parents))


def test_a_result_gets_its_table_array_top_and_repr():
    result = scores([1.0, np.nan, 3.0, 3.0])
    assert result.array() is result.scores
    assert result.columns()["parent"].tolist() == [None, "a", "b", "c"]
    assert result.top() == [("c", 3), ("d", 3), ("a", 1)]
    assert result.answer()["top"][0] == {"vertex": "c", "score": 3}
    assert repr(result).splitlines()[1].split() == ["top", "1", "3", "c"]


def test_top_lists_the_largest_groups_and_the_farthest_vertices_reached():
    graph = Graph.from_edges([*"abcx"], [*"bcdy"], directed=False)
    assert clgraph.components(graph, device="host").top(3) == [("a", 4), ("x", 2)]
    for search in (clgraph.sssp, clgraph.bfs):
        assert search(graph, "a", device="host").top(2) == [("d", 3), ("c", 2)]
        assert search(graph, "x", device="host").top(5) == [("y", 1), ("x", 0)]
    communities = clgraph.label_propagation(graph, device="host")
    assert sum(size for _, size in communities.top(6)) == 6


@pytest.mark.parametrize(
    ("result", "fault"),
    [
        (scores([1, 2.0001, np.inf, 4]), None),
        (scores([1, 2.01, np.inf, 4]), "the score of vertex 'b' is 2.01, and the reference has 2"),
        (scores([1, 2, 1e300, 4]), "score of vertex 'c'"),
        (scores([1, 2, np.inf, np.nan]), "score of vertex 'd' is nan"),
        (scores([1, 2, np.inf, 4], (0, 0, 1, 2)), "parent of vertex 'a'"),
        (scores([1, 2, np.inf]), "score has the shape"),
    ],
)
def test_the_default_verifier_compares_with_the_reference(result, fault):
    algorithm = Algorithm(
        name="scores", summary="", input=GRAPH, reference=lambda *_: scores([1, 2, np.inf, 4])
    )
    if fault is None:
        assert algorithm.verify(GRAPH_OF_FOUR, None, result) is None
    else:
        with pytest.raises(VerificationError, match=fault):
            algorithm.verify(GRAPH_OF_FOUR, None, result)
