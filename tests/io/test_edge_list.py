import bz2
import gzip
import lzma

import pytest

from clgraph import InputError, read_graph
from support import arcs, public

pytestmark = pytest.mark.usefixtures("in_flags")

NUMBERED = {(1, 2): 0.5, (2, 30): 0, (30, 1): 7}
NAMED = {("Zürich", "New York"): 1.5, ("New York", "NA"): 2}


@pytest.fixture(params=["whole", "in blocks"])
def read(request, write, monkeypatch):
    if request.param == "in blocks":
        monkeypatch.setattr("clgraph.io.text.blocks._BLOCK_BYTES", 1)
    return lambda content, **how: read_graph(write(content), **how)


@pytest.mark.parametrize(
    "content",
    [
        "1 2 0.5\n2 30 0\n30 1 7",
        "# a comment\r\n1\t2\t.5\r\n2\t30\t0\r\n\r\n#2 5 1\r\n30\t1\t7e0\r\n",
        "  1   2 0.5\r2\t 30  0 # free\r30 1 7  \r",
        "1,2,0.5,\n2, 30, 0,\n,,,\n30,1,7,\n",
        "From;To;Weight\n1;2;0,5\n2;30;0\n30;1;7\n",
        "1 2 0,5\n2 30 0\n30 1 7\n",
        "Road survey\n\nweight,TARGET,source,note\n0.5,2,1,a b\n0,30,2\n7,1,30,c\n",
        '"u","v","w"\n"1","2","0.5"\n"2","30","0"\n"30","1","7"\n',
        ",a,b,c\n0,1,2,0.5\n1,2,30,0\n2,30,1,7\n",
        "% asym posweighted\n% 3 3 3\n1 2 0.5 99\n2 30 0 99\n30 1 7 99\n",
        gzip.compress(b"1 2 0.5\n2 30 0\n30 1 7\n", mtime=0),
        bz2.compress(b"1 2 0.5\n2 30 0\n30 1 7\n", 1),
        lzma.compress(b"1 2 0.5\n2 30 0\n30 1 7\n"),
    ],
)
def test_one_graph_however_it_is_typed(read, content):
    assert arcs(read(content)) == NUMBERED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
def test_names_however_they_are_saved(read, encoding, delimiter):
    text = "source,target,km\nZürich,New York,1.5\nNew York,NA,2\n".replace(",", delimiter)
    assert arcs(read(text.encode(encoding))) == NAMED


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        ("10 9\n-3 100\n", [-3, 9, 10, 100]),
        ("7 8\n007 8\n", ["007", "7", "8"]),
        ("0 1\n-0 1\n", ["-0", "0", "1"]),
        ("1 16\n0x10 +1\n", ["+1", "0x10", "1", "16"]),
        ("1 2\n1.0 1e3\n", ["1", "1.0", "1e3", "2"]),
        ("1 2\n18446744073709551615 1\n", [1, 2, 2**64 - 1]),
        ("1 2\n18446744073709551616 1\n", ["1", "18446744073709551616", "2"]),
        ('"a,b",c\n"say ""hi""",c\n', ["a,b", "c", 'say "hi"']),
        ('"a b" c\nc d\n', ["a b", "c", "d"]),
        ("# links\n%C3%A9\tC#\nC#\t#tag\n#tag\tx\n", ["#tag", "%C3%A9", "C#", "x"]),
    ],
)
def test_labels_are_as_typed(read, content, labels):
    assert read(content).vertices.tolist() == labels


def test_direction(read):
    assert read("1 2\n").directed
    assert not read("1 2\n", directed=False).directed
    assert not read("% sym unweighted\n1 2\n").directed
    assert not read("# Undirected graph: roads\n1 2\n").directed
    assert set(arcs(read("% sym unweighted\n1 2\n", directed=True))) == {(1, 2), (2, 1)}


def test_doubts_are_said_and_can_be_settled(read):
    content = "boss,worker\nann,bob\nbob,cy\n"
    assert "--header" in read(content).notes[0]
    assert read(content, header=True).vertices.tolist() == ["ann", "bob", "cy"]
    assert "--no-header" in read("a b\n1 2\n").notes[0]
    assert read("a b\n1 2\n", header=False).num_edges == 2
    assert "read as the counts" in read("3 2\n0 1\n1 2\n").notes[0]
    assert not read("source,target,timestamp\n1,2,1700000000\n").weighted
    assert "comments, from line 2" in read("1 2\n#N/A 3\n").notes[0]
    assert "since 'n/a' is not" in read("1 2\nn/a 3\n").notes[0]


def test_columns(read):
    content = "id,a,b,km,kind\n1,x,y,3,road\n2,y,z,4,rail\n"
    with pytest.raises(InputError, match=r"5 columns.*--columns"):
        read(content)
    assert arcs(read(content, columns="B,a,km")) == {("y", "x"): 3, ("z", "y"): 4}
    assert arcs(read(content, columns="2,3")) == {("x", "y"): None, ("y", "z"): None}
    with pytest.raises(InputError, match="unknown column 'c'"):
        read(content, columns="a,c")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# c\n1 2\n\n3\n4 5\n", "line 4: 1 field, where 2"),
        ("1 2\n2 3\n3 4 5\n", "line 3: 3 fields, where 2"),
        ("1,2,1\n2,3,1\n,4,1\n", "line 3: field 1 is empty"),
        ("1 2 1\n2 3 heavy\n3 4 1\n", "line 2: the weight 'heavy' is not a number"),
        ("1 2 1\n2 3 nan\n", "line 2: 'nan' is not a number"),
        ("a;b;1,234\nb;c;5\n", "line 1: this comma may mark decimals or thousands"),
        ("one\ntwo\n", "line 1: an edge needs two vertices"),
        ("source,weight\na,1\n", "line 1: there are 2 columns"),
        ("é,a\nb,".encode() + b"\xff\n", "line 2: a byte is not UTF-8"),
        (b"a,b\0\nsome,more\nrows,here\n", "binary"),
        ("", "no edges"),
        ("source,target\n", "no edges"),
        (b"\x00\x01\x02\x00\x00\x00", "binary"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "cut-off gzip"),
    ],
)
def test_faults_name_their_line(read, content, message):
    with pytest.raises(InputError, match=f"graph.txt.*{message}"):
        read(content)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent.txt: No such file"):
        read_graph(tmp_path / "absent.txt")


@pytest.mark.parametrize(
    ("name", "vertices", "edges", "directed"),
    [
        ("snap/wiki-Vote.txt", 7115, 103_689, True),
        ("snap/as20graph.txt", 6474, 26_467, True),
        ("snap/facebook_combined.txt.gz", 4039, 88_234, True),
        ("konect/out.moreno_lesmis", 77, 254, False),
        ("konect/foodweb-baydry.konect", 128, 2137, True),
        ("csv/flights-airport.csv", 305, 5366, True),
    ],
)
def test_public_files(name, vertices, edges, directed):
    graph = read_graph(public(name))
    assert (graph.num_vertices, graph.num_edges, graph.directed) == (vertices, edges, directed)
