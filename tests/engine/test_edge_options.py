"""Options that are pairs or values per edge, and results that hold a value per edge."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import ClgraphError, ClgraphWarning, Graph, InputError
from clgraph.engine.options import checked
from clgraph.plugin import Array, Column, EdgeResult, EdgeValues, PairResult, Pairs, option

ROWS = {"source": [*"aabc"], "target": [*"bbca"], "km": [5, 3, 1, 4], "lanes": [1, 2, 3, 4]}
GRAPH = Graph.from_pandas(pd.DataFrame(ROWS), weight="km", directed=False)


@dataclass(frozen=True)
class Options:
    pairs: Pairs | None = option(None, "Some pairs.")
    values: EdgeValues | None = option(None, "A value per edge.")
    by_row: bool = option(False, "List the rows.")


def given(name, value, graph=GRAPH):
    return getattr(checked(Options, {name: value}, graph), name).tolist()


def test_pairs_from_python(tmp_path):
    frame = pd.DataFrame({"note": [1, 2], "to": ["a", "b"], "from": ["c", "b"]})
    frame.to_parquet(tmp_path / "pairs.parquet")
    listed = [("c", "a"), ["b", "b"]]
    for value in (listed, iter(listed), np.array(listed), frame, tmp_path / "pairs.parquet"):
        assert given("pairs", value) == [[2, 0], [1, 1]]
    assert given("pairs", []) == []
    np.save(tmp_path / "pairs.npy", [[7, 5]])
    assert given("pairs", tmp_path / "pairs.npy", Graph.from_edges([5], [7])) == [[1, 0]]
    assert given("pairs", [((0, 1), 2)], Graph.from_edges([(0, 1)], [2])) == [[0, 1]]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("c a\nb b\n", ""),
        ("# pairs\r\nc,a\r\nb,b\r\n", ""),
        ("target;source\na;c\nb;b", ""),
        ("id\tfrom\tto\n1\tc\ta\n2\tb\tb\n", ""),
        ('x,y,z\n"a",0,c\nb,1,b\n', ":z,x"),
        ("a 0.5 c\nb 0.5 b\n", ":3,1"),
    ],
)
def test_pairs_from_text(write, text, columns):
    assert given("pairs", f"{write(text)}{columns}") == [[2, 0], [1, 1]]


def test_a_header_that_is_a_guess_is_a_warning(write):
    with pytest.warns(ClgraphWarning, match="line 1 was read as a header"):
        assert given("pairs", write("left right\nc a\n")) == [[2, 0]]
    with pytest.warns(ClgraphWarning, match="above line 2 was skipped as a title"):
        assert given("pairs", write("Some pairs\nto,from\na,c\na,b\n")) == [[2, 0], [1, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a x\nb c\n", "1.*'x' is not in the graph"),
        ("a b\nb c\nc z\n", "3.*'z' is not in the graph"),
        ("a b c\n", "FILE:A,B"),
        ("a\nb\n", "two vertices"),
        ("a b\nc\n", "2"),
        ("", "no pair|empty"),
    ],
)
def test_a_bad_file_of_pairs_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        given("pairs", write(text))


@pytest.mark.parametrize("value", [("a", "b"), [("a", "b", "c")], 5, [("a", "x")]])
def test_bad_pairs_are_refused(value):
    with pytest.raises(InputError, match=r"no pair|not in the graph"):
        given("pairs", value)


def test_pairs_on_the_command_line(write, cli):
    graph, pairs = write('"x,1",y\ny,z\n"x,1",w\nw,z\n', "g.csv"), write("y w\n", "pairs.txt")
    line = ("run", "similarity", graph, "--device", "host", "--format", "csv")
    status, out, _ = cli(*line, "--pairs", "x,1,z", "--pairs", pairs, "--pairs", f"@{pairs}")
    assert (status, out.split()[1:]) == (0, ['"x,1","z",1', *['"y","w",1'] * 2])
    for text, message in (("y,q", "'q' is not in the graph"), ("y,z,w", "not one pair")):
        assert message in cli(*line, "--pairs", text)[2]


def test_values_per_edge(write):
    """The edges are a-b, a-c and b-c."""
    assert given("values", "lanes") == given("values", [1, 2, 3, 4]) == [1, 4, 3]
    series = pd.Series({("c", "a"): 7, ("a", "b"): 2})
    file = write("from,to,toll\nc,a,7\na,b,2\nb,a,2\n")
    for value in (series, series.to_dict(), file, str(file), pd.read_csv(file)):
        assert given("values", value) == [2, 7, 0]
    closed = clgraph.similarity(GRAPH.with_weights([1, 1, np.inf, 1]), device="host").graph
    assert given("values", "lanes", closed) == [1, 4]
    for value, message in (
        ("lane", "lanes"),
        ([1, 2], "4 rows"),
        ({("a", "a"): 1}, "no edge from 'a' to 'a'"),
        ({("a", "b"): 1, ("b", "a"): 2}, "two different values"),
    ):
        with pytest.raises(InputError, match=message):
            given("values", value)


@dataclass(eq=False)
class Flows(EdgeResult):
    km: Annotated[Array, Column("km")]
    flows: Annotated[Array, Column("flow", shared=True)]


def test_a_value_per_edge():
    result = Flows(GRAPH, Options(), np.array([1, 2, 3]), np.array([10.0, 20, 30]))
    assert result.to_frame().to_numpy().tolist()[1] == ["a", "c", 2, 20]
    assert (result.by_row().tolist(), result.top(1)) == ([1, 1, 3, 2], [("b", "c", 3)])
    result.options = Options(by_row=True)
    table = result.to_frame()
    assert (table.km.tolist(), table.km_1.tolist()) == (ROWS["km"], [1, 1, 3, 2])
    assert table.flow.tolist() == [0, 10, 30, 20]


def test_a_wrong_length_or_shape_is_named():
    with pytest.raises(ClgraphError, match="each of the 3 edges"):
        Flows(GRAPH, Options(), np.zeros(6), np.zeros(3))._check_fields()
    with pytest.raises(ClgraphError, match="two columns"):
        PairResult(GRAPH, Options(), np.zeros(6, int))._check_fields()
