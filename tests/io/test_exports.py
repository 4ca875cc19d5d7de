"""Files as particular programs export them: JSON, GraphML, Pajek, Parquet and Feather."""

import json
import tracemalloc
from decimal import Decimal

import igraph
import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from clgraph import InputError, read_graph
from support import arcs

FRAME = pd.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1], "weight": [0.5, 2, 4]})
ARCS = {(1, 2): 0.5, (2, 3): 2, (3, 1): 4}
PAIR = '<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/>{}</graph></graphml>'
EDGE = '<edge source="a" target="b"/>'
YED = """<graphml xmlns:y="http://www.yworks.com/xml/graphml">
<key for="node" id="d6" yfiles.type="nodegraphics"/><graph edgedefault="directed">
<node id="n0"><data key="d6"><y:ShapeNode><y:NodeLabel>Pump<y:LabelModel/>
</y:NodeLabel></y:ShapeNode></data></node>
<node id="n1" yfiles.foldertype="group"><data key="d6"><y:NodeLabel>Hall</y:NodeLabel>
<y:NodeLabel>Folder 1</y:NodeLabel></data><graph edgedefault="directed" id="n1:">
<node id="n1::n0"><data key="d6"><y:NodeLabel>{}</y:NodeLabel></data></node></graph></node>
<edge source="n0" target="n1::n0"><data key="d9"><y:EdgeLabel>7</y:EdgeLabel></data></edge>
</graph></graphml>"""


@pytest.fixture
def from_json(write):
    return lambda document: read_graph(write(json.dumps(document)))


@pytest.mark.parametrize("edges", [[(2, 0), (0, 1)], [(20, 5), (5, 7)], [("b", "a"), ("a", "c")]])
def test_cytoscape_data_from_networkx(from_json, edges):
    assert set(arcs(from_json(nx.cytoscape_data(nx.DiGraph(edges))))) == set(edges)


def test_the_flat_list_of_cytoscape_js(from_json):
    elements = [{"data": {"id": "a"}}, {"group": "nodes", "data": {"id": "b"}}]
    elements.insert(1, {"data": {"id": "e", "source": "b", "target": "a", "weight": 3}})
    for document in (elements, {"elements": elements}):
        assert arcs(from_json(document)) == {("b", "a"): 3}


@pytest.mark.parametrize(("kind", "directed"), [("undirected", False), ("directed", True)])
def test_graphology(from_json, kind, directed):
    nodes, edges = [{"key": "a"}, {"key": "b"}], [{"source": "a", "target": "b"}]
    graph = from_json({"options": {"type": kind}, "nodes": nodes, "edges": edges})
    assert (graph.directed, graph.num_edges) == (directed, 1)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_each_vertex_with_its_neighbours(from_json, kind):
    peer = nx.from_pandas_edgelist(FRAME, edge_attr=True, create_using=kind)
    peer.add_node(9)
    graph = from_json(nx.to_dict_of_dicts(peer))
    assert (arcs(graph), graph.num_vertices) == (ARCS, 4)
    assert arcs(from_json(nx.to_dict_of_lists(peer))) == dict.fromkeys(ARCS)


def peak_bytes(read):
    tracemalloc.start()
    try:
        read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_neighbours_never_become_a_square_table(from_json):
    document = nx.to_dict_of_dicts(nx.path_graph(4000))
    from_json(document)  # Imports take memory too.
    assert peak_bytes(lambda: from_json(document)) < 10 * 2**20


def test_graphml_is_not_held_as_a_tree(write):
    edges = '<edge source="a" target="b">\n  <data key="weight">2.5</data>\n</edge>\n' * 20_000
    path = write(PAIR.format(edges))
    read_graph(path)
    assert peak_bytes(lambda: read_graph(path)) < 4 * len(edges)


def test_long_runs_of_one_mark(write):
    """A pattern that starts again at each of these would take minutes."""
    with pytest.raises(InputError, match="damaged or cut off"):
        read_graph(write(PAIR.format("<!--" * 200_000)))
    line = '{"from": 1, "to": 2}'
    assert read_graph(write(line + "\n" * 800_000 + line)).num_edges == 1


@pytest.mark.parametrize("before", ["", "<?x <!-- ?>", f"<!-- {'x' * 5000} -->"])
def test_no_entity_is_expanded(write, before):
    text = f'{before}<!DOCTYPE graphml [<!ENTITY e "b">]><!-- -->{PAIR.format(EDGE)}'
    with pytest.raises(InputError, match="entities"):
        read_graph(write(text.replace('target="b"', 'target="&e;"')))


def test_graphml_after_a_long_comment(write):
    text = f'<?xml version="1.0"?>\n<!-- {"licence " * 2000} -->\n{PAIR.format(EDGE)}'
    assert arcs(read_graph(write(text))) == {("a", "b"): None}


def test_the_labels_and_groups_of_yed(write):
    graph = read_graph(write(YED.format("Valve")))
    assert (graph.vertices.tolist(), graph.position("n1::n0")) == (["Pump", "Hall", "Valve"], 2)
    assert arcs(graph) == {("Pump", "Valve"): None}
    twins = read_graph(write(YED.format("Pump")))
    assert (twins.label(0), "not by their labels" in twins.notes[0]) == ("n0", True)


def test_igraphs_names_are_the_labels_and_its_ids_still_work(cli, tmp_path):
    path = tmp_path / "g.graphml"
    igraph.Graph.TupleList([("ann", "bob"), ("bob", "n0")], directed=True).write_graphml(str(path))
    graph = read_graph(path)
    assert [graph.position(name) for name in ("ann", "n1", "n0")] == [0, 1, 2]
    _, out, _ = cli("run", "bfs", path, "--source", "n1", "--device", "host", "--format", "json")
    assert json.loads(out)["answer"]["sources"] == ["bob"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("*Vertices 3 1 / *Matrix / 1 1", dict.fromkeys([(1, 2), (1, 3), (2, 1), (3, 1)])),
        ("*Vertices 3 / *Arcs / 1: 1 2 / 2: 2 3 5", {(1, 2): 1, (2, 3): 5}),
        ("*Vertices 3 / *Arcs / 1 2 c Blue / 2 3 4 c Red", {(1, 2): 1, (2, 3): 4}),
        ("*Vertices 2 / *Arcs / 1 2 / *Partition x / *Vertices 2 / 1 / 2", {(1, 2): None}),
        ("*Network x / *Description of it / *Vertices 2 / *Arcs / 1 2", {(1, 2): None}),
    ],
)
def test_pajek(write, text, expected):
    assert arcs(read_graph(write(text.replace(" / ", "\n")))) == expected


@pytest.mark.parametrize("kind", [pa.decimal128(38, 0), pa.decimal128(22, 2)])
def test_long_decimal_ids_stay_exact(tmp_path, kind):
    ids = [1234567890123456789 + step for step in range(3)]
    column = pa.array(map(Decimal, ids), kind)
    table = pa.table({"source": column[:2], "target": column[1:]})
    pyarrow.parquet.write_table(table, tmp_path / "g.parquet")
    assert read_graph(tmp_path / "g.parquet").vertices.tolist() == ids


def test_feather(tmp_path):
    FRAME.to_feather(tmp_path / "g")
    assert arcs(read_graph(tmp_path / "g")) == ARCS


def test_a_folder_of_parquet_parts(tmp_path):
    FRAME.to_parquet(tmp_path / "by-source", partition_cols=["source"])
    assert arcs(read_graph(tmp_path / "by-source")) == ARCS
    (folder := tmp_path / "parts").mkdir()
    FRAME[:1].astype({"source": "int32"}).to_parquet(folder / "part-0.parquet")
    FRAME[1:].to_parquet(folder / "part-1.parquet")
    (folder / "_SUCCESS").touch()
    assert arcs(read_graph(folder)) == ARCS
    FRAME[["source", "target"]].to_parquet(folder / "part-2.parquet")
    with pytest.raises(InputError, match=r"part-2\.parquet has other columns"):
        read_graph(folder)
