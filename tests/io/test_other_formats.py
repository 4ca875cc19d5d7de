"""Text that is no edge list is read as what it is, or refused by its name."""

import json

import pytest

from clgraph import InputError, read_graph
from support import arcs

pytestmark = pytest.mark.usefixtures("in_flags")

TNTP = (
    "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n"
    "~\tinit_node\tterm_node\tcapacity\tlength\t;\n\t1\t2\t900\t6\t;\n\t2\t3\t900\t4\t;\n"
)
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed">
<nodes><node id="a" label="A"/><node id="b" label="B"/><node id="c" label="C"/></nodes>
<edges><edge source="a" target="b" weight="2.5"/><edge source="b" target="c" type="undirected"/>
</edges></graph></gexf>"""
MIXED_GRAPHML = """<graphml><graph edgedefault="undirected">
<node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b" directed="true"/><edge source="b" target="c"/></graph></graphml>"""
D3 = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}
CYTOSCAPE = {
    "elements": {
        "nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}],
        "edges": [{"data": {"id": "e", "source": "b", "target": "a", "weight": 3}}],
    }
}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (TNTP, {(1, 2): 6, (2, 3): 4}),
        ("1 pp 2\n2 pp 3\n", {(1, 2): None, (2, 3): None}),
        ("a b\tpd\tc\td\nlone\n", {("a b", "c"): None, ("a b", "d"): None}),
        ("# a\nb 2\nc 3\n# b\n", {("a", "b"): 2, ("a", "c"): 3, ("b", "a"): 2, ("c", "a"): 3}),
        (GEXF, {("a", "b"): 2.5, ("b", "c"): 1, ("c", "b"): 1}),
        (MIXED_GRAPHML, {("a", "b"): None, ("b", "c"): None, ("c", "b"): None}),
        (json.dumps(D3), {("b", "a"): 3}),
        (json.dumps(CYTOSCAPE), {("b", "a"): 3}),
        ('{"from": 1, "to": 2}\n{"from": 2, "to": 3}\n', {(1, 2): None, (2, 3): None}),
    ],
    ids=["tntp", "sif", "tabs", "lgl", "gexf", "graphml", "d3", "cytoscape", "json lines"],
)
def test_it_is_read(write, content, expected):
    assert arcs(read_graph(write(content))) == expected


def test_another_column_or_attribute_can_be_the_weight(write):
    assert arcs(read_graph(write(TNTP), columns="init_node,term_node,capacity"))[1, 2] == 900
    listed = write("a b {'weight': 2, 'toll': 7}\n")
    assert arcs(read_graph(listed, columns="source,target,toll")) == {("a", "b"): 7}
    assert not read_graph(listed, columns="source,target").weighted


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("digraph G {\na -> b;\nb -> c;\n}\n", "DOT.*gv2gml"),
        ("// roads\nstrict graph {\na -- b\n}\n", "DOT"),
        ("nodedef>name,label\na,First\nb,Second\nedgedef>node1,node2\na,b\n", "GDF.*Gephi"),
        ("NAME: t\nTYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n2 0\nEOF\n", "TSPLIB"),
        ("dl n=2\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("# a\nb\nc\n", "LGL.*--input-format lgl"),
        ("a binds b\nb binds c\n", "SIF.*--input-format sif"),
        ("name: demo\nversion: two\nlicence: MIT\n", "settings.*--input-format edge-list"),
        ('[{"numberVerification": [{"longNumber": 1}]}, {"nodes": []}]', "CX.*Cytoscape"),
        ("DQc\n", "graph6.*read_graph6"),
        (":Fa@x^\n", "sparse6"),
        ('{"name": "demo", "version": 2}', "not node-link"),
    ],
)
def test_it_is_refused_by_name_and_not_called_damaged(write, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_graph(write(content))
    assert "damaged" not in str(refusal.value).rpartition("graph.txt")[2]


def test_the_user_can_insist_on_an_edge_list(write):
    path = write("a: b\nc: d\ne: f\n")
    assert read_graph(path, format="edge-list").num_edges == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TNTP.rpartition("\t2\t3")[0], "promises 2 links, but 1 follow"),
        (GEXF.replace('target="c"', 'target="d"'), "'d', which is no node"),
        (json.dumps(D3)[:-9], "cut-off JSON"),
        ("1 pp 2\n2 pp 3\n" * 150 + "3 pp\n", "line 301: .*needs a target"),
        ("a b {}\nb c\n", "line 2: expected two vertices and a dictionary"),
    ],
    ids=["tntp", "gexf", "json", "sif", "dictionaries"],
)
def test_damage_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_graph(write(content))
