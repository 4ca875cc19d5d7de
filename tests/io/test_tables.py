"""The rows and attributes that a graph keeps from its file, and writes again."""

import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import Graph, InputError, read_graph, write_graph
from support import arcs, posix_only

TEXT = 'id,from,to,km,lanes,zip,toll,name\n7,b,a,2.5,2,007,true,"Mill, Lane"\n9,a,c,1,,010,false,\n'
ROWS = {
    "source": ["b", "a"],
    "target": ["a", "c"],
    "id": [7, 9],
    "km": [2.5, 1],
    "lanes": [2, None],
    "zip": ["007", "010"],
    "toll": [True, False],
    "name": ["Mill, Lane", None],
}


def cells(frame):
    return {name: [None if pd.isna(cell) else cell for cell in frame[name]] for name in frame}


@pytest.mark.parametrize("how", [{}, {"columns": "from,to"}, {"weight": "id"}])
def test_every_column_is_kept_whatever_was_chosen(write, how):
    assert cells(read_graph(write(TEXT), **how).to_pandas()) == ROWS


@pytest.mark.parametrize("name", ["g.parquet", "g.csv", "g.clg"])
def test_the_rows_are_written_and_read_back(write, tmp_path, name):
    write_graph(read_graph(write(TEXT)), tmp_path / name, rows=name != "g.clg")
    graph = read_graph(tmp_path / name)
    assert (cells(graph.to_pandas()), arcs(graph)) == (ROWS, {("b", "a"): 2.5, ("a", "c"): 1})
    assert arcs(read_graph(tmp_path / name, weight="id")) == {("b", "a"): 7, ("a", "c"): 9}


def test_unnamed_columns(write):
    graph = read_graph(write("a b 5 x\nb c 6 y\n"), columns="1,2,3")
    assert list(graph.to_pandas()) == ["source", "target", "weight", "column_4"]
    assert cells(read_graph(write("2 1\n1 2\n2 1\n")).to_pandas())["source"] == [1, 2]


def test_many_blocks(write, monkeypatch):
    monkeypatch.setattr("clgraph.io.text.blocks._BLOCK_BYTES", 5000)
    frame = pd.DataFrame({"u": range(3000), "v": 1, "km": 0.5, "code": range(3000), "x": "a"})
    frame.loc[2900:, "x"] = "b c"
    table = read_graph(write(frame.to_csv(index=False))).to_pandas()
    assert cells(table) == cells(frame.rename(columns={"u": "source", "v": "target"}))


@posix_only
def test_a_large_file_that_changes_before_its_columns_are_read(write, monkeypatch):
    monkeypatch.setattr("clgraph.io.source._MAPPED_BYTES", 1)
    path = write(TEXT)
    changed, deleted = read_graph(path), read_graph(write(TEXT, "other.csv"))
    path.write_text(TEXT + "1,x,y,1,1,1,true,\n")
    path.with_name("other.csv").unlink()
    with pytest.raises(InputError, match="has changed since it was read"):
        changed.to_pandas()
    assert cells(deleted.to_pandas()) == ROWS


def test_only_a_graph_with_tables_gets_version_2(write, tmp_path):
    for graph, version in ((clgraph.generate("grid:rows=2"), 1), (read_graph(write(TEXT)), 2)):
        write_graph(graph, tmp_path / "g.clg")
        assert (tmp_path / "g.clg").read_bytes()[8] == version


@pytest.mark.parametrize("kind", ["graphml", "gexf", "gml", "json"])
def test_attributes_come_along(tmp_path, kind):
    peer, path = nx.DiGraph([("a", "b", {"km": 2.5, "road": "007"})]), tmp_path / "g"
    peer.add_edge("b", "c", km=1.0, lanes=3)
    peer.add_node("d", age=41, town="Ely")
    if kind == "json":
        path.write_text(json.dumps(nx.node_link_data(peer)))
    else:
        getattr(nx, f"write_{kind}")(peer, path)
    graph = read_graph(path)
    rows, nodes = cells(graph.to_pandas()), cells(graph.vertex_table())
    assert (rows["km"], rows["road"], rows["lanes"]) == ([2.5, 1], ["007", None], [None, 3])
    assert nodes == {"age": [None] * 3 + [41], "town": [None] * 3 + ["Ely"]}


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
def test_other_libraries_read_what_is_written(tmp_path, kind):
    labels, path = ["007", '<a & "b">', "=1+1", "two\nlines é"], tmp_path / f"g.{kind}"
    rows = pd.DataFrame(
        {"source": labels[:3], "target": labels[1:], "km": [1.5, 2, np.inf], "key": 0}
    )
    nodes = pd.DataFrame({"zip": ["010", "</data>", None, "\x01"], "n": 1, "ok": True}, labels)
    graph = Graph.from_pandas(rows, weight="km").with_vertices(nodes)
    write_graph(graph, path)
    peer = getattr(nx, f"read_{kind}")(path)
    assert {(u, v): weight for u, v, weight in peer.edges(data="weight")} == arcs(graph)
    assert [peer.nodes[own].get("zip") for own in labels] == ["010", "</data>", None, "\\x01"]
    assert (peer.nodes["007"]["n"], peer.nodes["007"]["ok"]) == (1, True)
    assert arcs(read_graph(path)) == arcs(graph)
    if kind == "graphml":
        other = igraph.Graph.Read_GraphML(str(path))
        assert (other.vs["zip"][0], sorted(other.es["weight"])) == ("010", [1.5, 2, np.inf])


def test_two_modes(write, cli):
    path = write("userId,movieId,rating\n1,1,5\n1,2,4\n2,1,3\n")
    graph = read_graph(path, two_mode=True)
    assert graph.vertices.tolist() == ["userId:1", "userId:2", "movieId:1", "movieId:2"]
    assert arcs(graph)["userId:2", "movieId:1"] == 3
    assert cells(graph.vertex_table()) == {
        "mode": [*["userId"] * 2, *["movieId"] * 2],
        "id": [1, 2] * 2,
    }
    assert "--two-mode" in cli("info", path)[2]
    konect = read_graph(write("% bip unweighted\n% 2 2 1\n1 1\n2 1\n"), two_mode=True)
    assert str(konect) == "3 vertices, 2 edges, undirected"


@pytest.mark.parametrize(
    ("text", "how", "expected"),
    [
        ("u,v,km / b,a,2 / a,b,1 / a,b,1 / b,c,4", {"directed": False}, [0, 1, 1, 2]),
        ("u,v,km / a,b,1 / b,a,inf / b,c,4", {}, [2, 0, 2]),
        ("from,to / a,b / a,b / c,c", {}, [0.5, 0.5, 0]),
        ("u,v,km,oneway / a,b,1,no / c,b,1,-1", {}, [3, 2]),
        ("source,target,cost,reverse_cost / a,b,1,1 / c,b,-1,1 / a,c,-1,-1", {}, [3, 2, 0]),
    ],
)
def test_edge_scores_by_row(write, cli, text, how, expected):
    path = write(text.replace(" / ", "\n"))
    result = clgraph.betweenness(read_graph(path, **how), edges=True, device="host")
    assert result.by_row().tolist() == expected
    flags = ["--by-row", "--format", "csv", "--device", "host", *["--undirected"] * bool(how)]
    table = pd.read_csv(io.StringIO(cli("run", "betweenness", path, *flags)[1]))
    assert table.betweenness.tolist() == expected


def test_messages_name_parameters_in_python_and_flags_on_the_command_line(write, cli):
    path = write("from,to,flow,load\na,b,1,2\n")
    with pytest.raises(InputError, match='columns="FROM,TO') as refusal:
        read_graph(path)
    assert "--" not in str(refusal.value).rpartition("graph.txt")[2]
    assert "--columns FROM,TO" in cli("info", path)[2]
    graph = read_graph(path, weight="load")
    assert "weighted=True uses them" in repr(clgraph.pagerank(graph, device="host"))
    with pytest.raises(InputError, match="max_depth must be"):
        clgraph.bfs(graph, max_depth=-1)
    assert (
        "--max-depth must be" in cli("run", "bfs", path, "--weight", "load", "--max-depth", -1)[2]
    )
    both = ["--samples", 1, "--sources", "a", "--weight", "load"]
    assert "--sources or --samples" in cli("run", "betweenness", path, *both)[2]
