"""Graphs made from graphs, against a plain model that keeps a list of rows."""

import copy
import pickle
from collections import defaultdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import ClgraphWarning, Graph, InputError
from support import arcs

INF = np.inf
TRADES = pd.DataFrame(
    {
        "source": ["ann", "bob", "ann", "cy"],
        "target": ["bob", "cy", "bob", "di"],
        "rating": [4, -2, 1, 9],
        "street name": ["Mill Lane", None, "Mill Lane", "007"],
        "paid": [True, False, True, True],
        "day": pd.to_datetime(["2020-01-01", "2020-06-01", "2021-01-01", None]),
    }
)


@pytest.fixture
def trades():
    return Graph.from_pandas(TRADES, weight="rating")


def model_arcs(rows, directed, rule, weighted):
    """`rows` have two labels and a weight. A closed row counts only if its edge has no other."""
    found = defaultdict(list)
    for u, v, weight in rows:
        for ends in {(u, v)} if directed else {(u, v), (v, u)}:
            found[ends].append(weight)
    merge = min if rule == "min" else lambda own: sum([w for w in own if w < INF] or [INF])
    return {ends: merge(own) if weighted else None for ends, own in found.items()}


@settings(max_examples=300)
@given(data=st.data())
def test_any_chain_of_operations(data):
    vertex, weight = st.integers(10, 15), st.sampled_from([0, 1, 2.5, 0.1, INF])
    rows = data.draw(
        st.lists(st.tuples(vertex, vertex, st.integers(1, 3)), min_size=1, max_size=12)
    )
    directed, keeps_rows = data.draw(st.booleans()), data.draw(st.booleans())
    rule, weighted = data.draw(st.sampled_from(["min", "sum"])), True
    if keeps_rows:
        frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
        graph = Graph.from_pandas(frame, weight="weight", directed=directed, duplicates=rule)
    else:
        graph = Graph.from_edges(*zip(*rows, strict=True), directed, duplicates=rule)
    vertices = graph.vertices.tolist()
    steps = ["where", "subgraph", "weights", "no weights", "reversed", "copy"]
    for step in data.draw(st.lists(st.sampled_from(steps + ["undirected"] * (rule == "min")))):
        if not keeps_rows:
            rows = [(*row, 1)[:3] for row in graph.to_pandas().itertuples(index=False)]
        if step == "where":
            mask = [data.draw(st.booleans()) for _ in rows]
            graph, rows = graph.where(mask), [row for row, m in zip(rows, mask, strict=True) if m]
        elif step == "subgraph":
            vertices = [own for own in vertices if data.draw(st.booleans())]
            graph = graph.subgraph(vertices[::-1])
            rows = [row for row in rows if {*row[:2]} <= {*vertices}]
        elif step == "weights":
            rows, weighted = [(u, v, data.draw(weight)) for u, v, _ in rows], True
            graph = graph.with_weights([row[2] for row in rows])
        elif step == "no weights":
            graph, weighted = graph.with_weights(None), False
        elif step == "reversed":
            graph, rows = graph.reversed(), [(v, u, w) for u, v, w in rows]
        elif step == "undirected":
            graph, directed = graph.undirected(), False
        else:
            graph = pickle.loads(pickle.dumps(copy.copy(graph)))
        expected = model_arcs(rows, directed, rule, weighted)
        assert arcs(graph) == pytest.approx(expected) if weighted else arcs(graph) == expected
        assert graph.vertices.tolist() == vertices
        assert graph.num_edges == len({e if directed else frozenset(e) for e in expected})
        if keeps_rows:
            table = graph.to_pandas()
            assert list(zip(table.source, table.target, strict=True)) == [row[:2] for row in rows]


def test_the_rows_are_kept_and_are_safe_from_later_changes():
    frame = TRADES.copy()
    graph = Graph.from_pandas(frame, weight="rating")
    frame.loc[0, ["rating", "paid"]] = 99, False
    table = graph.to_pandas()
    table.iloc[0, 2] = 98
    pd.testing.assert_frame_equal(graph.to_pandas(), TRADES)
    assert graph.with_weights("paid").to_pandas().equals(TRADES)


@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ("rating > 0", [0, 2, 3]),
        ("rating<=-2", [1]),
        (" rating = 4.0 ", [0]),
        ("street name == Mill Lane", [0, 2]),
        ("`street name` != 'Mill Lane'", [1, 3]),
        ('"street name" == 007', [3]),
        ("paid == false", [1]),
        ("day >= 2020-03-01", [1, 2]),
        ("source != ann", [1, 3]),
        ("target > bob", [1, 3]),
    ],
)
def test_a_condition(trades, condition, kept):
    graph = trades.where(condition)
    assert graph.to_pandas().equals(TRADES.iloc[kept].reset_index(drop=True))
    assert graph.num_vertices == 4


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("ratng > 0", "unknown column 'ratng' .did you mean 'rating'"),
        ("source == an", "vertex 'an' is not in the graph .did you mean 'ann'"),
        ("rating > 0 and rating < 5", "is not a condition"),
        ("__import__('os').abort()", "is not a condition"),
        ("rating > __import__('os').abort()", "holds numbers"),
        ("rating > nan", "holds numbers"),
        ("paid == maybe", "holds True and False"),
        ("street name > 3", "holds 'Mill Lane', which is not a number"),
        ([True, False], "4 rows, and the mask has 2"),
        ([0, 1, 2, 3], "True or False"),
    ],
)
def test_a_wrong_condition(trades, condition, message):
    with pytest.raises(InputError, match=message):
        trades.where(condition)


def test_a_value_that_no_row_has_is_a_warning(trades):
    with pytest.warns(ClgraphWarning, match="did you mean 'Mill Lane'"):
        assert len(trades.where("street name != Mil Lane").to_pandas()) == 4


def test_wrong_weights(trades):
    for weights, message in (
        ("ratings", "did you mean 'rating'"),
        ("street name", "from 'bob' to 'cy' has no 'street name'"),
        ([1, 2], "4 rows, and weights has 2"),
        ([1, 2, np.nan, 4], "NaN"),
    ):
        with pytest.raises(InputError, match=message):
            trades.with_weights(weights)


def test_a_subgraph_of_a_series_goes_by_its_labels(trades):
    wanted = pd.Series({"di": True, "bob": False, "ann": True, "cy": True})
    assert trades.subgraph(wanted).vertices.tolist() == ["ann", "cy", "di"]
    assert trades.subgraph([False, True, True, False]).vertices.tolist() == ["bob", "cy"]
    with pytest.raises(InputError, match="did you mean 'bob'"):
        trades.subgraph(["ann", "bbo"])


@pytest.mark.parametrize(
    "name",
    [
        *("bfs", "sssp", "pagerank", "components", "triangles", "clustering", "core-number"),
        *("label-propagation", "betweenness", "degree", "closeness", "eigenvector", "katz", "hits"),
    ],
)
def test_an_edge_of_infinite_weight_is_closed_in_every_algorithm(name, device):
    graph = Graph.from_edges([0, 1, 2, 2, 3], [1, 2, 0, 3, 4], [1, 2, 3, 4, 5], directed=False)
    is_closed = np.isin(graph.to_pandas().weight, [2, 4])
    closed = graph.with_weights(np.where(is_closed, INF, graph.to_pandas().weight))
    found = clgraph.run(name, closed, device, verify=True)
    assert found.array() == pytest.approx(clgraph.run(name, graph.where(~is_closed)).array())
    assert len(found.graph.to_pandas()) == 5


def test_a_closure_keeps_the_sample(trades):
    def sample(graph):
        return clgraph.betweenness(graph, samples=2, device="host").options.starts(graph).tolist()

    assert sample(trades) == sample(trades.where("rating > 5"))


def test_the_largest_component_keeps_both_tables(trades):
    people = pd.DataFrame({"age": [30, 40, 50, 60]}, index=["ann", "bob", "cy", "di"])
    graph = trades.with_vertices(people).with_weights([1, INF, INF, 1]).where("source != cy")
    largest = clgraph.components(graph, device="host").largest()
    assert largest.vertex_table().age.to_dict() == {"ann": 30, "bob": 40}
    assert largest.to_pandas().rating.tolist() == [4, 1]


def test_a_table_of_vertices(trades, write):
    path = write("age,who,zip\n41,bob,007\n,eve,010\n29,ann,\n", "people.csv")
    graph = trades.with_vertices(path)
    table = graph.vertex_table()
    assert table.index.tolist() == graph.vertices.tolist() == ["ann", "bob", "cy", "di", "eve"]
    assert (table.age.dropna().to_dict(), table.zip["bob"]) == ({"ann": 29, "bob": 41}, "007")
    assert "'who'; it adds 1 isolated vertex, such as 'eve'; it lacks 2 vertices" in graph.notes[-1]
    assert (arcs(graph), clgraph.degree(graph, device="host")["eve"]) == (arcs(trades), 0)
    assert trades.with_vertices(f"{path}:who").vertex_table().equals(table)
    more = graph.with_vertices(pd.DataFrame({"id": ["fay"], "rank": [1]}), key="id").vertex_table()
    assert (list(more), more.age["ann"], more["rank"]["fay"]) == (["age", "zip", "rank"], 29, 1)


@pytest.mark.parametrize(("title", "key"), [("id", None), ("version", "version")])
def test_labels_that_look_like_numbers_stay_as_typed(write, title, key):
    path = write(f"size,{title}\n2.5,1.10\n3.5,1.1\n", "nodes.csv")
    graph = Graph.from_edges(["1.1"], ["1.10"]).with_vertices(path, key=key)
    assert graph.vertex_table()["size"].to_dict() == {"1.1": 3.5, "1.10": 2.5}


def test_numbered_vertices_match_their_text():
    graph = Graph.from_edges([5, 7], [7, 9]).with_vertices(pd.DataFrame({"id": ["9", "2"], "x": 1}))
    assert (graph.vertices.tolist(), graph.vertex_table().x[9]) == ([5, 7, 9, 2], 1)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"name": ["ann", "ann"], "x": 1}), "lists 'ann' twice"),
        (pd.DataFrame({"name": ["ann", None], "x": 1}), "no label in row 2"),
        (pd.DataFrame({"name": ["Ann", "Bob"]}), "names none of the graph's"),
        ({"ann": 1}, "expected a DataFrame or a path"),
    ],
)
def test_a_wrong_table_of_vertices(trades, table, message):
    with pytest.raises(InputError, match=message):
        trades.with_vertices(table)


def test_other_libraries_keep_the_attributes():
    peer = nx.DiGraph([("a", "b", {"km": 2.5, "road": "A1"}), ("b", "c", {"lanes": 2})])
    peer.add_node("d", colour="red")
    graph = Graph.from_networkx(peer, "km")
    peer["a"]["b"]["road"] = "changed later"
    for own in (graph, Graph.from_igraph(graph.to_igraph())):
        back = own.to_networkx()
        assert back["a"]["b"] == {"weight": 2.5, "km": 2.5, "road": "A1"}
        assert (back["b"]["c"], back.nodes["d"]) == ({"weight": 1, "lanes": 2}, {"colour": "red"})
    assert arcs(graph.with_weights("lanes")) == {("a", "b"): 1, ("b", "c"): 2}


def test_a_merged_edge_is_exported_with_its_lightest_row(trades):
    assert trades.to_networkx()["ann"]["bob"]["day"].year == 2021


@pytest.mark.parametrize("form", ["frame", "networkx", "igraph", "path", "graph"])
def test_run_converts_with_a_weight_and_a_direction(form, write):
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 2], "flow": [5, 6], "toll": [1, 2]})
    graph = Graph.from_pandas(frame)
    data = {
        "frame": frame,
        "networkx": graph.to_networkx(),
        "igraph": graph.to_igraph(),
        "path": write(frame.to_csv(index=False)),
        "graph": graph,
    }[form]
    how = {"weight": "toll", "directed": False, "device": "host", "verify": True}
    assert clgraph.sssp(data, 2, **how).distances.tolist() == [3, 2, 0]
    assert clgraph.apsp(data, [0], **how | {"weight": "flow"}).distances.tolist() == [[0, 5, 11]]
    assert clgraph.sssp(data, 0, **how | {"weight": None}).distances.tolist() == [0, 1, 2]
