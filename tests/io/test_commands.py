"""info, convert and generate; safe output; lists of vertices; and formats from plugins."""

import json
import os
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

import clgraph
from clgraph import ClgraphWarning, DeviceError, Graph, InputError, read_graph, write_graph
from clgraph.engine.graphs import reading
from clgraph.engine.loading import Plugin
from clgraph.engine.registry import Registry, registry
from clgraph.io.text import blocks, numbering
from clgraph.plugin import Format, Parsed, read_numbers
from clgraph.runtime.drivers import selection
from support import arcs, command, posix_only

AWKWARD = ["#a", " b ", 'c,"d"', "é\tf", "NA", "007", "% g", "source"]


@pytest.mark.parametrize("name", ["g.clg", "g.clg.xz", "g.parquet", "g.csv", "g.tsv", "g.txt.gz"])
@pytest.mark.parametrize("labels", [[5, -1, 2**40, 7, 8, 9, 10, 11], AWKWARD], ids=["ids", "names"])
@pytest.mark.parametrize("directed", [False, True])
def test_round_trips(tmp_path, name, labels, directed):
    weights = [0, -1.5, 0.1, 2**24 + 1, np.inf, 1e-300, 3, 4]
    graph = Graph.from_edges(labels, [*labels[1:], labels[-1]], weights, directed)
    with warnings.catch_warnings(record=True, action="always") as notices:
        write_graph(graph, tmp_path / name)
    assert bool(notices) == (not directed and name.endswith("sv"))
    found = read_graph(tmp_path / name, directed=False if notices else None)
    assert (arcs(found), found.directed) == (arcs(graph), directed)


@pytest.mark.parametrize("extension", ["clg", "mtx", "txt", "parquet"])
def test_an_isolated_vertex_is_kept_or_mentioned(cli, write, extension):
    path = write("p sp 3 1\na 1 2 4\n")
    status, _, err = cli("convert", path, path.with_name(f"g.{extension}"))
    kept = read_graph(path.with_name(f"g.{extension}")).num_vertices == 3
    assert (status, kept) == (0, extension in ("clg", "mtx"))
    assert ("1 isolated vertex" in err) != kept


def test_the_binary_form_is_mapped_and_runs(cli, tmp_path, device):
    assert cli("generate", "rmat:scale=8,weighted", tmp_path / "g.clg")[0] == 0
    graph = read_graph(tmp_path / "g.clg")
    assert isinstance(graph.outgoing.targets.base.base, np.memmap)
    assert arcs(graph) == arcs(clgraph.generate("rmat:scale=8,weighted"))
    assert clgraph.bfs(graph, device=device, verify=True).verified
    assert read_graph(tmp_path / "g.clg", directed=True).num_edges == len(arcs(graph))


@posix_only
def test_a_full_disk_leaves_the_old_file(write):
    path = write("old", "g.mtx")
    done = command(
        "generate", "rmat:scale=12", path, under=["sh", "-c", 'ulimit -f 8; exec "$@"', "sh"]
    )
    assert (done.returncode, "cannot write" in done.stderr) == (1, True)
    assert (path.read_text(), os.listdir(path.parent)) == ("old", ["g.mtx"])


def test_info(cli, write):
    path = write("5 3\n2 3\n1 3\n1 2\n\n\n")
    found = json.loads(cli("info", path, "--format", "json")[1])
    assert (found["format"], found["edges"], found["isolated"]) == ("metis", 3, 2)
    assert [entry["vertices"] for entry in found["degrees"]["all"]["histogram"]] == [2, 0, 3]
    out = cli("info", write("\x1b[31m[bold]a b 2\n"), "--input-format", "edge-list")[1]
    assert ("\x1b" in out, "[bold]a" in out, "in-degree" in out) == (False, True, True)


def test_formulas_stay_text(cli, write):
    line = (
        "run",
        "bfs",
        write("=1+1,@x\n@x,y\ny,-5\n"),
        "--source",
        "=1+1",
        "--device",
        "host",
        "--format",
        "csv",
    )
    _, out, err = cli(*line)
    assert (out, "apostrophe" in err) == ("vertex,distance\n-5,3\n'=1+1,0\n'@x,1\ny,2\n", True)
    assert "\n=1+1,0" in cli(*line, "--raw-labels")[1]


@posix_only
def test_a_closed_pipe_ends_quietly():
    line = f"{sys.executable} -m clgraph run apsp grid:rows=30 --device host --format csv | head -1"
    done = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "source,target,distance\n", "")


@pytest.mark.parametrize(
    "content", ["a b\nc\n", "Picks\n\nVertex\r\na b\r\nc", '"a b", c\n', "a b;\nc;\n"]
)
def test_sources_from_a_file(cli, write, content):
    graph, listed = write("a b,x\nc,x\n"), write(content.encode("utf-16"), "list")
    out = cli(
        "run", "bfs", graph, "--source", f"@{listed}", "--device", "host", "--format", "json"
    )[1]
    assert json.loads(out)["answer"]["sources"] == ["a b", "c"]
    status, _, err = cli(
        "run", "bfs", graph, "--source", f"@{write('typo' + chr(10) + 'c', 'list')}"
    )
    assert (status, "line 1: vertex 'typo'" in err) == (2, True)


@pytest.mark.parametrize("odd", ["", "p1 7 1\n", "é é 2\n", "p1  p2 3\n", "# note\n", "% a b\n"])
def test_the_quick_path_for_names_agrees_with_the_careful_one(write, monkeypatch, odd):
    lines = [f"p{i % 97} {i % 89} {i}\n" for i in range(3000)]
    path = write("".join([*lines[:2000], odd, *lines[2000:]]))
    monkeypatch.setattr(blocks, "_BLOCK_BYTES", 5000)
    quick = arcs(read_graph(path))
    monkeypatch.setattr("clgraph.io.text.plain_blocks.read_names", lambda *_: None)
    assert quick == arcs(read_graph(path))


def test_a_plugin_adds_a_format(write, monkeypatch):
    def read(source):
        return Parsed.of(*zip(*(word.split(b">") for word in source.data.split()[1:]), strict=True))

    def install(*names):
        how = {
            "summary": "",
            "recognises": lambda source: source.head.startswith(b"ARROWS"),
            "read": read,
        }
        added = Plugin("arrows", "x", "1", formats=[Format(name=name, **how) for name in names])
        monkeypatch.setattr(reading, "registry", lambda: Registry([*registry().plugins, added]))

    install("arrows")
    assert arcs(read_graph(write("ARROWS a>b"), directed=False)).keys() == {
        (b"a", b"b"),
        (b"b", b"a"),
    }
    install("arrows", "darts")
    with pytest.raises(InputError, match="may be arrows or darts"):
        read_graph(write("ARROWS a>b"))


def test_auto_goes_where_the_graph_fits(device, monkeypatch, any_gpu_wins):
    small, graph = replace(device, index=9, type="gpu", max_buffer=1000), clgraph.generate("grid")
    monkeypatch.setattr(selection, "devices", lambda: [small, device])
    monkeypatch.setattr(selection, "fault", lambda device: None)
    with pytest.raises(DeviceError, match=r"39.1 KiB.* allows 0.977 KiB"):
        clgraph.bfs(graph, device=9)
    with pytest.warns(ClgraphWarning, match="so it ran on"):
        assert clgraph.bfs(graph, verify=True).tuned_for == device.shape


def test_labels_that_look_alike(write):
    graph = read_graph(write("é,b\ne\u0301,b\n"))
    assert (graph.num_vertices, "look alike" in " ".join(graph.notes)) == (3, True)
    matrix = read_graph(write(",A,e\u0301,c\na,0,1,0\né,0,0,0\nc,0,0,0\n"))
    assert list(arcs(matrix)) == [("a", "é")]
    values = write("score,name\n1,e\u0301\n", "values.csv")
    assert clgraph.pagerank(matrix, personalization=values, device="host").scores[1] > 0.99


@pytest.mark.parametrize(
    ("content", "column", "expected"),
    [
        ("Prices 2024\n\nvalue\n1,5\n2\n", None, [1.5, 2]),
        ("value,\n1.5,\n2,\n", None, [1.5, 2]),
        ("name,age\nAl,1\nTotal,1\n", "age", [1, 1]),
        ("value\nabout 3\n1\n2\n", None, "line 2: 'about 3'"),
        ("name,age\nAl,\nBo,4\nCy,5\n", "age", "line 2: field 2 is empty"),
    ],
)
def test_a_column_as_people_type_it(write, content, column, expected):
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_numbers(write(content), column)
    else:
        with pytest.warns(ClgraphWarning):
            assert read_numbers(write(content), column).tolist() == expected


@pytest.mark.parametrize("bits", [3, 22])
def test_texts_are_numbered_exactly_however_they_collide(monkeypatch, bits):
    monkeypatch.setattr(numbering, "_FEW_ROWS", 0)
    monkeypatch.setattr(numbering, "_SLOT_BITS", bits)
    pool = [
        "",
        "a",
        "é",
        "12345678",
        *(f"the same start {i} the same end" for i in range(9)),
        *map(str, range(99)),
    ]
    texts = np.random.default_rng(1).choice(pool, 3000).tolist()
    names, codes = numbering.numbered(
        pa.chunked_array([pa.array(texts)[a:b] for a, b in ((0, 7), (7, 7), (7, 3000))])
    )
    assert (names.take(codes).to_pylist(), len(names)) == (texts, len(set(texts)))
