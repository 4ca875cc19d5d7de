"""One small graph in every format; then each kind of damage, and random damage."""

import bz2
import gzip
import io
import lzma
import pickle
import struct
import tarfile
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import clgraph
from clgraph import ClgraphError, Graph, InputError, read_graph
from support import arcs, command, posix_only

pytestmark = pytest.mark.usefixtures("in_flags")

INF = np.inf
ARCS = {(0, 1): 2.5, (0, 2): 1, (0, 3): 4, (1, 2): 7, (1, 3): 2, (3, 0): 3}
LIST = "".join(f"{u} {v} {w}\n" for (u, v), w in ARCS.items()).encode()
FRAME = pd.DataFrame([(*ends, w) for ends, w in ARCS.items()], columns=["From", "To", "Weight"])
MATRIX = sparse.csr_array((FRAME.Weight, (FRAME.From, FRAME.To)), shape=(4, 4))
OFFSETS, TARGETS = [0, 3, 5, 5, 6], [1, 2, 3, 2, 3, 0]


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


def native(graph):
    with tempfile.TemporaryDirectory() as folder:
        clgraph.write_graph(graph, Path(folder, "g.clg"))
        return Path(folder, "g.clg").read_bytes()


def rows(pattern, first=0):
    return "".join(pattern.format(u + first, v + first, w) for (u, v), w in ARCS.items())


GRAPHML = (
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<key id="w" for="edge" attr.name="weight" attr.type="double"/><graph edgedefault="directed">\n'
    + "".join(f'<node id="{v}"/>' for v in range(4))
    + rows('<edge source="{}" target="{}"><data key="w">{}</data></edge>\n')
    + "</graph></graphml>"
)
GML = "graph [ directed 1\n" + "".join(f"node [ id {v} ]\n" for v in range(4))
GML += rows("edge [ source {} target {} weight {} ]\n") + "]"
SERIALISED = struct.pack("<?qq5q6i", True, 6, 4, *OFFSETS, *TARGETS)
SERIALISED += struct.pack("<5q6i", 0, 1, 2, 4, 6, 3, 0, 0, 1, 0, 1)
# The content, the first vertex's number, and whether it has the weights.
FILES = {
    "edge list": (LIST, 0, True),
    "counted": ("4 6\n" + rows("{} {} {}\n", 1), 1, True),
    "counted twice": ("4\n6\n" + rows("{} {}\n"), 0, False),
    "no banner": ("4 4 6\n" + rows("{} {} {}\n", 1), 1, True),
    "gzip": (gzip.compress(LIST, mtime=0), 0, True),
    "bz2": (bz2.compress(LIST), 0, True),
    "xz": (lzma.compress(LIST), 0, True),
    "zstd": (pa.compress(LIST, "zstd", asbytes=True), 0, True),
    "zip": (zipped({"../../x/g.txt": LIST, "README": b"Hi", "__MACOSX/._g.txt": b"\0"}), 0, True),
    "tar.gz": (gzip.compress(tarred({"/g/out.g": LIST, "g/meta.g": b"a: b"}), mtime=0), 0, True),
    "parquet": (saved(FRAME[["Weight", "To", "From"]].to_parquet), 0, True),
    "xlsx": (saved(lambda file: FRAME.to_excel(file, index=False, startrow=2)), 0, True),
    "npy": (saved(lambda file: np.save(file, MATRIX.toarray())), 0, True),
    "npy edges": (saved(lambda file: np.save(file, FRAME.to_numpy())), 0, True),
    "npz": (saved(lambda file: sparse.save_npz(file, MATRIX)), 0, True),
    "clg": (native(Graph.from_scipy(MATRIX)), 0, True),
    "mtx": (
        "%%MatrixMarket matrix coordinate real general\n4 4 6\n" + rows("{} {} {}\n", 1),
        1,
        True,
    ),
    "dimacs": ("p sp 4 6\n" + rows("a {} {} {}\n", 1), 1, True),
    "metis": ("% note\n4 6 1\n2 2.5 3 1 4 4\n% note\n3 7 4 2\n\n1 3\n", 1, True),
    "adjacency list": ("0 1 2 3\n1 2 3\n2\n3 0\n", 0, False),
    "with colons": ("0: 1 2 3\n1: 2 3\n3: 0\n", 0, False),
    "adjacency matrix": ("0 2.5 1 4\n0 0 7 2\n0 0 0 0\n3 0 0 0\n", 0, True),
    "distances": ("Km\n;3;1;2;0\n0;4;2,5;1;0\n1;2;0;7;\n2;;inf;0;-\n3;0;;;3\n", 0, True),
    "AdjacencyGraph": (
        "WeightedAdjacencyGraph\n4\n6\n0 3 5 5\n1 2 3 2 3 0\n2.5 1 4 7 2 3\n",
        0,
        True,
    ),
    "course": (struct.pack("<I12i", 0xDEADBEEF, 4, 6, *OFFSETS[:-1], *TARGETS), 0, False),
    "sg": (SERIALISED, 0, False),
    "graphml": (GRAPHML, 0, True),
    "gml": (GML, 0, True),
    "pajek": ("*Network x\n*Vertices 4\n*Arcs\n" + rows("{} {} {}\n", 1), 1, True),
}
BYTES = {name: c.encode() if isinstance(c, str) else c for name, (c, _, _) in FILES.items()}


@pytest.mark.parametrize("name", FILES)
def test_the_same_graph_whatever_the_name(write, name):
    content, first, weighted = FILES[name]
    expected = {(u + first, v + first): w if weighted else None for (u, v), w in ARCS.items()}
    path = write(content, "graph.dat")
    assert arcs(read_graph(path)) == expected
    assert list(path.parent.iterdir()) == [path]
    assert arcs(read_graph(write(gzip.compress(BYTES[name])))) == expected
    if isinstance(content, str):
        assert arcs(read_graph(write(content.replace("\n", "\r\n").encode("utf-16")))) == expected


@pytest.mark.parametrize(
    ("content", "format", "expected", "note"),
    [
        ("3 3\n2 3\n1 3\n1 2\n", None, "3 vertices, 3 edges, undirected", "read as METIS"),
        ("4 1\n2\n1\n", None, "4 vertices, 1 edge, undirected", ""),
        (
            "2 1 11 2\n5 5 2 9\n5 5 1 9\n",
            None,
            "2 vertices, 1 edge, undirected, weighted",
            "not used",
        ),
        ("5 2\n1 2\n2 3\n", None, "5 vertices, 2 edges, directed", "--no-header"),
        ("0 5\n5 0\n", None, "2 vertices, 2 edges, directed", ""),
        ("0 1 1\n1 0 0\n1 0 0\n", None, "3 vertices, 4 edges, directed", "read as a matrix"),
        ("0 1 2\n1 2 0\n2 0 1\n", None, "3 vertices, 3 edges, directed, weighted", ""),
        (
            "0 0 2\n1 0 inf\n1 1 0\n",
            None,
            "3 vertices, 5 edges, directed, weighted",
            "0 was read as an",
        ),
        ("0 0\n1 0\n", "distance-matrix", "2 vertices, 2 edges, directed, weighted", ""),
        ("a,b\na,0,2\nb,1,0\n", None, "2 vertices, 2 edges, directed, weighted", ""),
        ("1 2 3\n2 3\n", "adjacency-list", "3 vertices, 3 edges, directed", ""),
        ("% sym unweighted\n% 1 3 3\n1 2\n", None, "3 vertices, 1 edge, undirected", ""),
        (
            '*Vertices 2\n1 "a b"\n2 c\n*Arcs\n1 1\n*Edges\n1 2\n',
            None,
            "2 vertices, 3 edges, directed",
            "",
        ),
        (
            "*Vertices 3\n1 a\n2 a\n*Edgeslist\n1 2 3\n",
            None,
            "3 vertices, 2 edges, undirected",
            "numbers",
        ),
        (
            GML[:-1] + "edge [ source 0 target 1 ] ]",
            None,
            "4 vertices, 6 edges, directed, weighted",
            "weigh 1",
        ),
        ("1 2 9007199254740993\n", None, "2 vertices, 1 edge, directed, weighted", "2^53"),
    ],
)
def test_what_is_assumed_is_said(write, content, format, expected, note):
    graph = read_graph(write(content), format=format)
    assert (str(graph), note in " ".join(graph.notes)) == (expected, True)


def test_graphalytics_files_go_together(write):
    write("1\n2\n9\n", "g.v")
    path = write("1 2 0.5\n", "g.e")
    assert str(read_graph(path)) == "3 vertices, 1 edge, directed, weighted"
    archive = tarred(
        {"g.e": b"1 2\n", "g.v": b"1\n2\n3\n", "g.properties": b"graph.g.directed = false"}
    )
    assert str(read_graph(write(archive, "x.tar"))) == "3 vertices, 1 edge, undirected"
    with pytest.raises(InputError, match=r"line 2: vertex 3 is not in .*g\.v"):
        read_graph(write("1 2\n2 3\n", "g.e"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 1 0\n1 0 1\n0 1 1\n", "matrix or three edges.*--input-format"),
        ("4 7\n" + rows("{} {} {}\n"), "line 1: .* 7 edges, but 6 follow"),
        ("3 6\n" + rows("{} {} {}\n"), "line 1: .* 3 vertices, but the ids run from 0 to 3"),
        ("# Nodes: 4 Edges: 7\n" + rows("{} {}\n"), "line 1: .* 7 edges, but 6 follow"),
        ("% asym unweighted\n% 1 1 1\n1 3\n", "counts 1 vertices, but 2 occur"),
        ("9 9\n2 3 4\n1 3\n1\n1 2\n", "line 1: .*METIS.* 9 vertices, but 4 follow"),
        ("4 4\n2 3 9\n1 3\n1 2\n1\n", "line 2: vertex 9 is outside the range 1 to 4"),
        ("1 2\n2 3\n3\n4 5\n", "line 3: 1 field"),
        (",a,b,c\na,0,1,2\nb,1,0,x\nc,1,1,0\n", "line 3: 'x' is not a number"),
        (",a,b,c\na,0,1,2\nb,1,0,1\n", "3 columns but 2 rows"),
        ("0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1\n", "line 4: 3 cells"),
        ("AdjacencyGraph\n2\n2\n0\n1\n1\n", "line 2: .* take 4 numbers, but 3 follow"),
        ("AdjacencyGraph\n2\n1\n0\n1\n2\n", "line 6: vertex 2 is outside"),
        ("AdjacencyGraph\n3\n2\n0\n2\n1\n0\n0\n", "line 6: the offsets"),
        ("AdjacencyGraph\n2000000000\n90000000000000\n", "line 2: .*of memory"),
        (BYTES["course"][:-4], "cut off"),
        (BYTES["course"][:-4] + struct.pack("<i", 4), "edge 5 leads to 4"),
        (SERIALISED[:-4], "cut off"),
        (BYTES["clg"][:-4], "cut off"),
        (BYTES["clg"][:8192] + b"\2" + BYTES["clg"][8193:], "targets are damaged"),
        (BYTES["clg"][:8] + b"\3" + BYTES["clg"][9:], "format version 3"),
        (BYTES["parquet"][:-9], "cut-off Parquet"),
        (saved(FRAME.mask(FRAME == 7).to_parquet), "row 4 has no 'Weight'"),
        (BYTES["zstd"][:-3], "cut-off zstd"),
        (BYTES["zip"][:-30], "cut-off archive"),
        (zipped({"a.txt": LIST, "b.txt": LIST}), r"2 files \(a.txt, b.txt\)"),
        (GRAPHML.replace('target="1"', 'target="8"'), "is no node"),
        (GRAPHML[:-20], "line 8: damaged or cut off"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]>' + GRAPHML, "entities"),
        (GML.replace("weight 7", 'weight "x"'), "weight is not a number"),
        ("*Vertices 2\n*Arcs\n1 2 x\n", "line 3: 'x' is not a number"),
        (pickle.dumps([1]), "never loaded"),
        (saved(lambda file: np.save(file, np.array([[{}]], object))), "array of numbers"),
        (saved(lambda file: np.savez(file, a=np.array([{}]))), "not a SciPy sparse matrix"),
        (saved(lambda file: np.save(file, np.ones((5, 4)))), "5 by 4"),
        ("1 0.5\n2 0.25\n3 0.25\n", "one value for each vertex"),
        ("a.b = 1\nc = x y\n", "settings"),
        ("<!DOCTYPE html><p>Not found</p>", "web page"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_damage_is_named(write, content, message):
    with pytest.raises(InputError, match=rf"graph\.txt.*{message}"):
        read_graph(write(content))


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
@settings(max_examples=40)
@given(data=st.data())
def test_mutations_give_a_sound_graph_or_an_error(write, name, data):
    content = BYTES[name]
    pieces = st.sampled_from(
        [b"", b"\n", b" ", b",", b'"', b"-", b"0", b"9" * 12, b"e", b"\xff", b"\0", b"%"]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 1, 4, 10**6]))
        content = content[:start] + data.draw(pieces | st.binary(max_size=2)) + content[end:]
    try:
        graph = read_graph(write(content))
    except ClgraphError:
        return
    graph.to_scipy().check_format(full_check=True)
    assert len(graph.vertices) == graph.num_vertices


def test_falling_offsets_are_refused():
    matrix = sparse.csr_array((2, 2))
    matrix.indptr[1] = 10**6
    with pytest.raises(InputError, match="damaged"):
        Graph.from_scipy(matrix)


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [
        lambda: gzip.compress(b"1 2\n" * 2**22, 1) * 400,
        lambda: zipped({"g.txt": LIST}).replace(struct.pack("<I", len(LIST)), b"\0\0\0\xf0"),
        lambda: b"p sp 900000000 0\n",
    ],
    ids=["gzip", "zip", "header"],
)
@posix_only
def test_what_memory_cannot_hold_is_refused_under_a_cap(write, content):
    cap = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh"]
    done = command("info", write(content()), under=cap, OPENBLAS_NUM_THREADS=1)
    assert (done.returncode, "of memory" in done.stderr) == (2, True), done.stderr
