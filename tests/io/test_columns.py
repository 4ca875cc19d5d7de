"""Which columns become the source, the target, the weight and the direction, and how ids are read.

In these tables, " / " separates the lines of a file.
"""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, read_graph, write_graph
from support import arcs

pytestmark = pytest.mark.usefixtures("in_flags")

CHAIN = {(10, 20): None, (20, 30): None}
WEIGHTED = {(10, 20): 0.5, (20, 30): 1.5}


@pytest.fixture
def read(write):
    return lambda text, **how: read_graph(write(text.replace(" / ", "\n") + "\n"), **how)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"from" "to" "weight" / "1" 10 20 0.5 / "2" 20 30 1.5', WEIGHTED),
        ("from\tto\tweight / 1\t10\t20\t0.5 / 2\t20\t30\t1.5", WEIGHTED),
        ('"V1" "V2" / "1" 10 20 / "2" 20 30', CHAIN),
        ('"","from","to" / "1",10,20 / "2",20,30', CHAIN),
        ("id,source,target / 7,10,20 / 8,20,30", CHAIN),
        ("Unnamed: 0,source,target / 7,10,20 / 8,20,30", CHAIN),
        ("source,target,key / 10,20,0 / 20,30,0", CHAIN),
        ("source,target,edge_id / 10,20,4 / 20,30,5", CHAIN),
        ("source,target,year / 10,20,1999 / 20,30,2004", CHAIN),
        ("source,target,last_seen / 10,20,1600000000 / 20,30,1600000050", CHAIN),
        ("source,target,type / 10,20,1 / 20,30,2", CHAIN),
        ("source,target,remark / 10,20,old / 20,30,new", CHAIN),
        ("Source,Target,Type / 10,20,Directed / 20,30,Directed", CHAIN),
        ("source,target,affinity / 10,20,0.5 / 20,30,1.5", WEIGHTED),
        ("id,cost,to,from,year / 1,0.5,20,10,1999 / 2,1.5,30,20,2004", WEIGHTED),
        ("u,v,key,osmid,length / 10,20,0,77,0.5 / 20,30,0,78,1.5", WEIGHTED),
        ("to_stop_id,from_stop_id,km / 20,10,0.5 / 30,20,1.5", WEIGHTED),
        (",0,1 / 0,10,20 / 1,20,30", CHAIN),
        ("10 20 {} / 20 30 {}", CHAIN),
        ("10 20 {'weight': 0.5, 'a': 'b c'} / 20 30 {'weight': np.float64(1.5)}", WEIGHTED),
        ("0,1 / a,b / b,c", {("a", "b"): None, ("b", "c"): None}),
        ('a,b,"1,270.25" / b,c,"2,000"', {("a", "b"): 1270.25, ("b", "c"): 2000}),
        ("a;b;1.270,25 / b;c;2.000", {("a", "b"): 1270.25, ("b", "c"): 2000}),
    ],
)
def test_the_edges(read, text, expected):
    assert arcs(read(text)) == expected


def test_a_direction_column(read):
    text = "Source,Target,Type,Weight / b,a,Undirected,1 / b,c,{},2"
    assert str(read(text.format("Undirected"))) == "3 vertices, 2 edges, undirected, weighted"
    mixed = read(text.format("Directed"))
    assert (mixed.directed, arcs(mixed)) == (True, {("b", "a"): 1, ("a", "b"): 1, ("b", "c"): 2})
    assert not read("source,target,directed / a,b,False / b,c,False").directed
    with pytest.raises(InputError, match=r"line 3: .*Sideways"):
        read(text.format("Sideways"))


def test_times_in_an_unnamed_column_are_pointed_out(read):
    text = "1 2 1600000000 / 2 3 1600000050"
    with pytest.warns(ClgraphWarning, match=r"looks like times \(else: --columns 1,2\)"):
        assert read(text).weighted
    assert not read(text, columns="1,2").weighted


def test_a_header_behind_a_comment_mark(read):
    text = "#node1\tnode2\tnode1_string_id\tcombined_score / a\tb\t9606.A\t0.5 / b\tc\t9606.B\t0.25"
    expected = {("a", "b"): 0.5, ("b", "c"): 0.25}
    assert arcs(read(text, columns="node1,node2,combined_score")) == arcs(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "source,target,flow,load / a,b,1,2 / b,c,3,4",
        "source,target,weight / a,b,heavy / b,c,light",
        "1 2 3 4 5 / 2 3 4 5 6",
        "from to / 7 10 20 / 9 20 30",
        "a b x / b c y",
    ],
)
def test_an_error_about_a_column_names_the_flag(read, text):
    with pytest.raises(InputError, match="--columns"):
        read(text)


@pytest.mark.parametrize("command", [["info"], ["run", "bfs", "--device", "host"]])
def test_the_columns_and_the_direction_are_shown(cli, write, command):
    path = write("Id,Source,Target,Type,Weight\n0,b,a,Undirected,1\n")
    out = " ".join(cli(*command, path)[1].split())
    assert "source 'Source', target 'Target', weight 'Weight'" in out
    assert "undirected, since the column 'Type' says so" in out
    out = " ".join(cli(*command, write("1 2\n2 3\n"))[1].split())
    assert "source column 1, target column 2, no weight" in out
    assert "directed, since the file does not say" in out
    found = json.loads(cli(*command, path, "--directed", "--format", "json")[1])
    assert found["direction"] == "directed, since --directed was given"


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("source,target / 1,2.0 / 2,3.0", [1, 2, 3]),
        ("1.000000000000000000e+00 2.000000000000000000e+00 / 2 1e+05", [1, 2, 100_000]),
        ("source,target / 1.1,1.10 / 1.10,2", ["1.1", "1.10", "2"]),
        ("source,target / 9007199254740993.0,1 / 1,2", ["1", "2", "9007199254740993.0"]),
        ("source,target / 9007199254740993,1.0 / 1,2", [1, 2, 9007199254740993]),
    ],
)
def test_ids_written_as_floats(read, text, labels):
    assert read(text).vertices.tolist() == labels


def test_labels_that_differ_only_in_case_get_a_note(read):
    graph = read("source,target / Lisbon,Porto / Porto,LISBON")
    assert graph.num_vertices == 3
    assert "'LISBON' and 'Lisbon' differ only in case" in " ".join(graph.notes)


@pytest.mark.parametrize("name", ["g.csv", "g.tsv", "g.txt", "g.parquet", "g.clg"])
@pytest.mark.parametrize(
    "labels",
    [
        ["=1+1", "'=1+1", "''@a", "'plain", "-x"],
        ["1.0", "2.0", "1", "3"],
        ["a", "b", "c", "d", "e", "f"],
        ["source", "target", "Directed", "pp"],
        ["{}", "x;", "<a>", "0"],
    ],
    ids=["formulas", "floats", "plain", "headings", "syntax"],
)
def test_what_is_written_reads_back(tmp_path, name, labels):
    graph = Graph.from_edges(labels[:-1:2] + labels[-2:-1], labels[1::2] + labels[-1:])
    with warnings.catch_warnings(action="ignore"):
        write_graph(graph, tmp_path / name)
    assert arcs(read_graph(tmp_path / name)) == arcs(graph)


def test_a_workbook_with_its_table_on_a_later_sheet(cli, tmp_path):
    path = tmp_path / "g.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Our roads"]}).to_excel(book, sheet_name="Read me", index=False)
        for name, ends in (("Roads", [10, 20, 30]), ("Rails", [1, 2, 3])):
            table = pd.DataFrame({"from": ends[:2], "to": ends[1:]})
            table.to_excel(book, sheet_name=name, index=False)
    graph = read_graph(path)
    assert (arcs(graph), "the sheet 'Roads' was read" in graph.notes[0]) == (CHAIN, True)
    assert read_graph(path, sheet="rails").vertices.tolist() == [1, 2, 3]
    status, _, err = cli("info", path, "--sheet", "Rail")
    assert (status, "Rails" in err) == (2, True)


def test_columns_of_a_list_can_be_picked(write):
    graph, path = Graph.from_edges(["a"], ["b"]), write("n,name,share\n1,a,0\n2,b,5\n", "p.csv")
    with pytest.raises(InputError, match=r"p\.csv:1,3"):
        clgraph.pagerank(graph, personalization=path, device="host")
    for picked in ("name,share", "2,3"):
        with warnings.catch_warnings(action="ignore"):
            found = clgraph.pagerank(graph, personalization=f"{path}:{picked}", device="host")
        assert found.scores == pytest.approx([0, 1], abs=1e-5)


def test_arrays_that_could_be_read_two_ways(tmp_path):
    def read(rows, **how):
        np.save(tmp_path / "g.npy", np.array(rows))
        return read_graph(tmp_path / "g.npy", **how)

    index, weighted = [[0, 1, 2], [1, 2, 3]], [[0, 1, 5], [1, 2, 5], [2, 3, 5]]
    for rows in (index, weighted):
        with pytest.warns(ClgraphWarning, match="--input-format"):
            read(rows)
    assert list(arcs(read(index, format="edge-index"))) == [(0, 1), (1, 2), (2, 3)]
    assert arcs(read(weighted, format="edge-list")) == {(0, 1): 5, (1, 2): 5, (2, 3): 5}
    assert read([[0, 1, 2, 3], [1, 2, 3, 4]]).num_edges == 4
