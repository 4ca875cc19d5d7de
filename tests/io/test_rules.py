"""The rules for reading a table, each with the inputs that it was written for.

In these tables, " / " separates the lines of a file.
"""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import ClgraphWarning, Graph, InputError, read_graph
from support import arcs, public

pytestmark = pytest.mark.usefixtures("in_flags")

SQUARE = {(0, 1): 2, (1, 2): 1, (2, 0): 1, (0, 2): 5}
ROUTES = {("a", "b"): 5, ("b", "c"): 5, ("a", "c"): 30}
TOWNS = ["St Ives", "Ely", "Le Mans"]
STREETS = "u,v,oneway,travel_time / 1,2,False,10 / 2,1,False,30 / 2,3,True,7"


@pytest.fixture
def read(write):
    def read(text, name="graph.txt", **how):
        return read_graph(write(text.replace(" / ", "\n") + "\n", name), **how)

    return read


def unweighted(*pairs):
    return dict.fromkeys(pairs)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *(
            (f"{names} / 0,1,2 / 1,2,1 / 2,0,1 / 0,2,5", SQUARE)
            for names in ("row,col,value", "index,neighbor,similarity", "row,col,weight")
        ),
        *(
            (f"from,to,{name} / a,b,5 / b,c,5 / a,c,30", ROUTES)
            for name in ("time", "time_s", "drive_time", "trips_per_day", "tons_per_year")
        ),
        (
            "from,to,bandwidth / a,b,1000000000 / b,c,2000000000",
            {("a", "b"): 1e9, ("b", "c"): 2e9},
        ),
        ("from,to,time / a,b,20200131 / b,c,20200201", unweighted(("a", "b"), ("b", "c"))),
        (
            "HTR1A\tHTR2A\t0.9 / HTR2A\tDRD2\t0.8 / DRD2\tHTR1A\t0.7",
            {("HTR1A", "HTR2A"): 0.9, ("HTR2A", "DRD2"): 0.8, ("DRD2", "HTR1A"): 0.7},
        ),
        ("x y / 1 x / 2 y", unweighted(("x", "y"), ("1", "x"), ("2", "y"))),
        ("gene1,gene2 / TP53,MDM2", unweighted(("TP53", "MDM2"))),
        ("source,target / source,a / a,sink", unweighted(("source", "a"), ("a", "sink"))),
        (
            'source,target / "1","1.0" / "1.0","2.0" / "2.0","3.0"',
            unweighted(("1", "1.0"), ("1.0", "2.0"), ("2.0", "3.0")),
        ),
        ("1 2 / 1.0 2", unweighted(("1", "2"), ("1.0", "2"))),
        (
            "ann 1 / bob 1 / cy 2 / di 2 / ed 3",
            unweighted(("ann", "1"), ("bob", "1"), ("cy", "2"), ("di", "2"), ("ed", "3")),
        ),
        (
            " / ".join(f"wife{i} husband{i}" for i in range(30)),
            unweighted(*((f"wife{i}", f"husband{i}") for i in range(30))),
        ),
        ("<a> <b> / <b> <c>", unweighted(("<a>", "<b>"), ("<b>", "<c>"))),
        ("subject,predicate,object / 10,1,11 / 11,2,12", unweighted((10, 11), (11, 12))),
        (
            "who,whom_for,label / ann,likes,bob / bob,knows,cy",
            unweighted(("ann", "bob"), ("bob", "cy")),
        ),
        ("from_stop_id,to_stop_id,pathway_mode,traversal_time / 1,2,1,30", {(1, 2): 30}),
        (
            "personId:START_ID(Person),role,movieId:END_ID(Movie) / ann,Neo,tt1 / bob,Tank,tt1",
            unweighted(("ann", "tt1"), ("bob", "tt1")),
        ),
        (
            'from,to,remark,km / a,b,"old\nc,d,new,9",1 / b,c,,2',
            {("a", "b"): 1, ("b", "c"): 2},
        ),
        ("boss,hand,hours,remark / a,b,5,x / b,c,7,y", {("a", "b"): 5, ("b", "c"): 7}),
        ("from,to / a,b,5 / b,c,7", {("a", "b"): 5, ("b", "c"): 7}),
    ],
)
def test_contents_outrank_names(read, text, expected):
    assert arcs(read(text)) == expected


def test_a_line_break_far_down_keeps_the_lines_numbered(read):
    rows = ["from,to,remark", *(f"{i},{i + 1},x" for i in range(300)), '7,9,"one\n1,3,two"']
    graph = read(" / ".join(rows))
    assert (graph.num_edges, (1, 3) in arcs(graph)) == (301, False)
    with pytest.raises(InputError, match="line 304: field 1 is empty"):
        read(" / ".join([*rows, ",4,x"]))


def test_what_may_be_something_else_is_read_with_a_note(read, tmp_path):
    one_out = read(" / ".join(f"{i} {(7 * i + 1) % 30} {100 + i}" for i in range(30)))
    assert (arcs(one_out)[1, 8], "may be an index" in one_out.notes[0]) == (101, True)
    pairs = read("a b / b c", "graph.sif")
    assert (pairs.num_edges, "read as an edge list" in pairs.notes[0]) == (2, True)
    np.save(tmp_path / "ones.npy", np.ones((3, 3)))
    ones = read_graph(tmp_path / "ones.npy")
    assert (ones.num_edges, "read as a matrix" in ones.notes[0]) == (9, True)


@pytest.mark.parametrize(
    ("text", "doubt", "way_out", "expected"),
    [
        (
            "from,to,cost,distance / a,b,1,2",
            "not 'distance'",
            {"columns": "1,2,4"},
            {("a", "b"): 2},
        ),
        ("0,5,6 / 1,6,5", "may be an index", {"columns": "2,3"}, unweighted((5, 6), (6, 5))),
        ("0,1 / 5,6 / 6,7", "--header", {"header": True}, unweighted((5, 6), (6, 7))),
        ("boss,hand / a,b / b,a", "--header", {"header": True}, unweighted(("a", "b"), ("b", "a"))),
        (
            "start end / end x / x start",
            "--header",
            {"header": False},
            unweighted(("start", "end"), ("end", "x"), ("x", "start")),
        ),
        (
            "userId,movieId,rating / 1,1,5 / 1,2,4 / 2,1,3",
            "both 'userId' and 'movieId' was read as one vertex",
            {"columns": "userId,movieId,rating"},
            {(1, 1): 5, (1, 2): 4, (2, 1): 3},
        ),
        ("1 to 2 / 2 to 3", "kinds of edge", {"columns": "1,3"}, unweighted((1, 2), (2, 3))),
        ("# a / b 2", "LGL", {"format": "lgl"}, {("a", "b"): 2, ("b", "a"): 2}),
    ],
)
def test_a_guess_is_a_warning_that_can_be_settled(read, text, doubt, way_out, expected):
    with pytest.warns(ClgraphWarning, match=doubt):
        read(text)
    assert arcs(read(text, **way_out)) == expected


@pytest.mark.parametrize(
    ("text", "cause", "way_out", "edges"),
    [
        (
            "station1,station2,line,time / 1,2,9,2 / 2,3,9,4",
            "'line', 'time' could be the weight; choose with --columns",
            {"columns": "station1,station2,time"},
            {(1, 2): 2, (2, 3): 4},
        ),
        *(
            (
                f"{corner},e1,e2 / ann,1,0 / bob,0,1 / cy,1,1",
                "different labels; read it with --input-format adjacency-matrix",
                {"format": "adjacency-matrix"},
                unweighted(("ann", "e1"), ("bob", "e2"), ("cy", "e1"), ("cy", "e2")),
            )
            for corner in ("", "person")
        ),
        ("a,b,1 / b,c,", "line 2: field 3 is empty.*--columns", {"columns": "1,2"}, None),
        (
            "from,to,oneway / a,b,no / b,c,sometimes",
            "line 3: 'sometimes'.*--directed",
            {"directed": True},
            None,
        ),
        ("a: b / c: d", "settings.*--input-format edge-list", {"format": "edge-list"}, None),
    ],
)
def test_a_refusal_names_its_cause_and_a_way_out(read, text, cause, way_out, edges):
    with pytest.raises(InputError, match=cause):
        read(text)
    graph = read(text, **way_out)
    assert graph.num_edges == 2 if edges is None else arcs(graph) == edges


def test_a_matrix_beside_an_empty_column_is_not_read_as_edges(read):
    with pytest.raises(InputError, match="may be a matrix"):
        read(",,a,b,c / ,a,0,5,7 / ,b,5,0,9 / ,c,7,9,0")


def test_a_matrix_as_r_names_its_columns(read):
    graph = read(",St.Ives,Ely,Le.Mans / St Ives,0,5,7 / Ely,5,0,9 / Le Mans,7,9,0")
    assert (graph.vertices.tolist(), arcs(graph)["Ely", "Le Mans"]) == (TOWNS, 9)
    assert read(",X1,X2,X3 / 1,0,5,7 / 2,5,0,9 / 3,7,9,0").vertices.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,cc / a,0,5,7 / b,5,0,9 / c,7,9,0",
        "km,a,b,cc / a,0,5,7 / b,5,0,9 / c,7,9,0",
        ",a,cc / a,0,5 / c,5,0",
    ],
)
def test_a_matrix_with_one_mistyped_label(read, text):
    with pytest.raises(InputError, match="no column is labelled 'c', and no row 'cc'"):
        read(text)


def test_names_with_spaces_behind_a_comment_mark(read):
    text = (
        "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\tSystem / "
        "103\t6416\t2318\tTwo-hybrid / 117\t84665\t88\t{}"
    )
    for system in ("Two-hybrid", "Affinity Capture-MS"):
        names = "Entrez Gene Interactor A,Entrez Gene Interactor B"
        assert list(arcs(read(text.format(system), columns=names))) == [(6416, 2318), (84665, 88)]


DIRECTED_TABLES = [
    (STREETS, {(1, 2): 10, (2, 1): 30, (2, 3): 7}),
    (STREETS + " / 3,4,False,1", {(1, 2): 10, (2, 1): 30, (2, 3): 7, (3, 4): 1}),
    ("u,v,oneway,km / 1,2,False,10 / 2,1,False,30", {(1, 2): 10, (2, 1): 30}),
    ("from,to,length,oneway / a,b,4,no / b,c,5,-1", {("a", "b"): 4, ("b", "a"): 4, ("c", "b"): 5}),
    (
        "id,source,target,cost,reverse_cost / 1,1,2,4,4 / 2,2,3,-1,5",
        {(1, 2): 4, (2, 1): 4, (3, 2): 5},
    ),
    (
        "Source,Target,Type / a,b,Undirected / b,a,Undirected / b,c,Undirected / c,d,Directed",
        unweighted(("a", "b"), ("b", "a"), ("b", "c"), ("c", "b"), ("c", "d")),
    ),
]


@pytest.mark.parametrize(("text", "expected"), DIRECTED_TABLES)
def test_a_column_of_directions_in_every_kind_of_table(read, tmp_path, text, expected):
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")))
    frame.to_parquet(tmp_path / "g.parquet")
    frame.to_json(tmp_path / "g.json", orient="records")
    graphs = [read(text), *(read_graph(tmp_path / name) for name in ("g.parquet", "g.json"))]
    graphs.append(clgraph.bfs(frame, device="host", verify=True).graph)
    assert [arcs(graph) for graph in graphs] == [expected] * 4


@pytest.mark.parametrize("text", [text for text, _ in DIRECTED_TABLES])
def test_directed_mirrors_nothing(read, text):
    assert read(text, directed=True).num_edges == text.count(" / ")


def test_a_listed_reverse_keeps_its_weight(read):
    text = "u,v,oneway,km / 1,2,no,10 / 2,1,no,30 / 2,3,no,1 / 3,4,no,1 / 4,5,no,1"
    with pytest.warns(ClgraphWarning, match="kept its own weight"):
        found = arcs(read(text))
    assert (found[2, 1], found[3, 2]) == (30, 1)
    assert arcs(read(text, directed=False))[2, 1] == 10


@pytest.mark.parametrize("change", ["none", "slower", "deleted"])
def test_osmnx_edges_agree_with_networkx(cli, tmp_path, change):
    table = pd.read_csv(public("csv/osmnx-edges.csv"))
    row = table.index[~table.oneway][0]
    if change == "slower":
        table.loc[row, "travel_time"] *= 50
    source, table = table.u[row], table.drop(row) if change == "deleted" else table
    table.to_csv(tmp_path / "edges.csv", index=False)
    line = ["--columns", "u,v,travel_time", "--source", source, "--verify", "--format", "csv"]
    status, out, _ = cli("run", "sssp", tmp_path / "edges.csv", *line)
    found = pd.read_csv(io.StringIO(out), index_col="vertex").distance
    peer = nx.from_pandas_edgelist(table, "u", "v", "travel_time", nx.MultiDiGraph)
    expected = nx.single_source_dijkstra_path_length(peer, source, weight="travel_time")
    assert (status, found[found < np.inf].to_dict()) == (0, pytest.approx(expected, rel=1e-5))


def test_a_column_that_was_left_out_gets_a_note_and_then_a_warning():
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 2], "rating": [4, 2]})
    graph = Graph.from_pandas(frame)
    assert graph.notes == ("the column 'rating' was not used (else: weight='rating')",)
    for algorithm in (clgraph.pagerank, clgraph.betweenness):
        with pytest.warns(ClgraphWarning, match="has no weights.*weight='rating'"):
            algorithm(graph, weighted=True, device="host")
        with warnings.catch_warnings(action="error"):
            algorithm(graph, device="host")


def test_an_id_in_a_gap_is_explained():
    graph = Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 9])
    with pytest.raises(InputError, match="its 5 vertices run from 0 to 9, with gaps"):
        graph.position(5)
