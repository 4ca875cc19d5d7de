"""`analyze` and `info`, and the flags that derive a graph while it is read."""

import io
import json
from decimal import Decimal

import networkx as nx
import pandas as pd
import pytest

import clgraph
from clgraph import ClgraphWarning, InputError

EDGES = "from,to,rating\n=a,b,4\nb,c,2\nc,=a,1\nc,d,-5\nx,y,3\n"
NODES = "name,zip,degree\n=a,007,BSc\nb,010,\nlone,020,PhD\n"
HOST = ("--device", "host")


@pytest.fixture
def files(write):
    return write(EDGES, "edges.csv"), write(NODES, "nodes.csv")


def test_one_table_with_the_attributes(files):
    graph = clgraph.read_graph(files[0]).with_vertices(files[1])
    table = clgraph.analyze(
        graph, ["degree", "hits:weighted=false", "betweenness:samples=2,seed=3"], device="host"
    )
    assert list(table) == ["zip", "degree_1", "degree", "hits", "hits_authority", "betweenness"]
    assert table.degree.to_dict() == {"=a": 2, "b": 2, "c": 3, "d": 1, "x": 1, "y": 1, "lone": 0}
    alone = clgraph.betweenness(graph, samples=2, seed=3, device="host")
    assert table.betweenness.equals(alone.to_series())


def test_the_ways_to_list_measures(files):
    text = "degree:direction=in,degree:weighted,direction=out,core_number,components:strong"
    table = clgraph.analyze(files[0], text, device="host")
    titles = ["degree:direction=in", "degree:weighted=true,direction=out", "core-number"]
    assert list(table) == [*titles, "components"]
    assert table.loc["c"].tolist() == [1, -4, 2, "=a"]


@pytest.mark.parametrize(
    ("measures", "message"),
    [
        ("degre", "did you mean 'degree'"),
        ("degree:directon=in", "did you mean 'direction'"),
        ("betweenness:samples", "needs a value"),
        ("sort", "does not take a graph"),
        ([], "at least one"),
    ],
)
def test_a_wrong_measure_is_refused_before_the_file_is_read(measures, message):
    with pytest.raises(InputError, match=message):
        clgraph.analyze("absent.csv", measures)


def test_a_measure_that_fails_leaves_the_others(files, cli, tmp_path):
    measures = "degree,closeness:weighted,apsp:unweighted,pagerank"
    with pytest.warns(ClgraphWarning, match="failed"):
        table = clgraph.analyze(files[0], measures, device="host")
    assert (list(table), list(table.attrs["failures"])) == (
        ["degree", "pagerank"],
        ["closeness", "apsp"],
    )
    output = tmp_path / "ranks.parquet"
    status, _, err = cli("analyze", files[0], "--measures", measures, "--output", output, *HOST)
    assert (status, "closeness failed" in err) == (1, True)
    assert list(pd.read_parquet(output)) == ["vertex", "degree", "pagerank"]


@pytest.mark.parametrize("kind", ["csv", "parquet", "gexf", "graphml"])
def test_labels_and_attributes_stay_text(files, cli, tmp_path, kind):
    output, flags = tmp_path / f"ranks.{kind}", ["--nodes", files[1], "--where", "rating > 0"]
    line = [files[0], *flags, "--largest-component", "--measures", "pagerank", "--output", output]
    assert cli("analyze", *line, "--verify")[0] == 0
    if kind == "csv":
        assert output.read_text().splitlines()[1].startswith("'=a,007,BSc,0.333")
    elif kind == "parquet":
        assert pd.read_parquet(output).iloc[0].tolist()[:2] == ["=a", "007"]
    else:
        peer = getattr(nx, f"read_{kind}")(output)
        assert (len(peer), peer.nodes["=a"]["zip"], peer["b"]["c"]["rating"]) == (3, "007", 2)
        assert peer.nodes["c"]["pagerank"] == pytest.approx(1 / 3)


def test_ranking_is_by_the_first_measure_alone(files, cli):
    def order(measures):
        out = cli("analyze", files[0], "--measures", measures, "--rank", "--format", "json", *HOST)
        return out[0], [row["vertex"] for row in json.loads(out[1])]

    assert order("degree,pagerank") == (0, ["c", "=a", "b", "d", "x", "y"])
    assert order("closeness:weighted,degree") == (1, ["=a", "b", "c", "d", "x", "y"])


def test_what_is_printed(files, cli, tmp_path):
    nodes = tmp_path / "nodes.parquet"
    pd.DataFrame({"name": ["b"], "joined": pd.to_datetime(["2020-01-31"])}).to_parquet(nodes)
    line = ["analyze", files[0], "--where", "rating > 0", "--measures", "sssp:source=b", *HOST]
    assert cli(*line)[1].partition("\n\n")[2].splitlines()[:5] == [
        "vertex  sssp",
        "=a         3",
        "b          0",
        "c          2",
        "d        inf",
    ]
    rows = json.loads(cli(*line, "--nodes", nodes, "--format", "json")[1])
    assert (rows[3]["sssp"], rows[3]["joined"], rows[1]["joined"][:10]) == (
        None,
        None,
        "2020-01-31",
    )


@pytest.mark.parametrize("kind", ["csv", "json", "parquet", "gexf", "graphml", "clg"])
def test_attributes_of_any_type_are_written(files, cli, tmp_path, kind):
    days = pd.to_datetime(["2020-01-31", None])
    columns = {
        "name": ["b", "c"],
        "day": days.as_unit("ns"),
        "zoned": days.tz_localize("UTC"),
        "price": [Decimal("1.5"), None],
        "wait": pd.to_timedelta([3, None], unit="s"),
        "kind": pd.Categorical(["x", None]),
        "tags": [[1, 2], None],
        "paid": [True, None],
    }
    pd.DataFrame(columns).to_parquet(nodes := tmp_path / "nodes.parquet")
    flags = ["--nodes", nodes, "--output", output := tmp_path / f"out.{kind}", *HOST]
    assert cli("analyze", files[0], "--measures", "degree", *flags)[0] == 0
    if kind == "clg":
        back = clgraph.read_graph(output).vertex_table()
        assert (back.day["b"], list(back.tags["b"])) == (days[0], [1, 2])
    elif kind == "parquet":
        assert pd.to_datetime(pd.read_parquet(output).day).dropna().tolist() == [days[0]]
    else:
        assert output.read_text().count("2020-01-31") == 2


def test_the_flags_of_run(files, cli):
    flags = ["--where", "rating > 0", "--where", "source != x", "--reverse", "--source", "c,x"]
    out = cli("run", "sssp", files[0], *flags, "--nearest", "--format", "csv", "--raw-labels")[1]
    table = pd.read_csv(io.StringIO(out), index_col="vertex")
    assert table.distance.dropna().to_dict()["=a"] == 6
    assert table.nearest.dropna().to_dict() == {"=a": "c", "b": "c", "c": "c", "x": "x"}


def test_info(files, cli):
    peer = nx.gnp_random_graph(40, 0.04, seed=2, directed=True)
    found = clgraph.info(peer)
    assert (found["density"], found["reciprocity"]) == (nx.density(peer), nx.reciprocity(peer))
    assert found["components"] == nx.number_weakly_connected_components(peer)
    assert found["largest_strong_component"] == max(
        map(len, nx.strongly_connected_components(peer))
    )
    assert clgraph.info(peer, directed=False)["density"] == nx.density(peer.to_undirected())
    shown = json.loads(cli("info", files[0], "--format", "json")[1])
    assert (shown["components"], shown["largest_component"]) == (2, 4)
    assert "2; the largest has 4 vertices" in cli("info", files[0])[1]
