"""Where all-pairs results go, and how they are checked."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import Graph, InputError, VerificationError
from clgraph_shortest_paths.all_pairs import dense
from clgraph_shortest_paths.all_pairs.reference import verify
from support import plain_distances, posix_only, random_graph

TOWNS = Graph.from_edges(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])


@pytest.mark.parametrize("negative", [False, True])
def test_the_reference(negative):
    graph = random_graph(60, negative)
    result = clgraph.apsp(graph, device="host", predecessors=True, verify=True)
    assert np.array_equal(result.distances, plain_distances(graph))


def test_labels_tables_and_summary():
    result = clgraph.apsp(TOWNS, ["b", "a"], device="host", predecessors=True)
    assert (result.path("a", "c"), result.path("b", "a")) == (["a", "b", "c"], None)
    assert list(result.to_frame().iloc[-1]) == ["a", "c", 3, "b"]
    answer = result.answer()
    assert (answer["reachable_pairs"], answer["diameter"], answer["mean_distance"]) == (3, 3, 2)
    with pytest.raises(InputError, match="not among this run's sources"):
        result.path("c", "a")


def test_dense_input_is_left_alone(device):
    matrix = np.array([[7, 0], [np.inf, 7]], np.float32)
    graph = Graph.from_dense(matrix)
    assert clgraph.apsp(graph, device=device).distances.tolist() == [[0, 0], [np.inf, 0]]
    assert clgraph.apsp(graph, device=device, unweighted=True).distances[0, 1] == 1
    assert matrix[0, 0] == graph.dense[0, 0] == 7


@pytest.mark.parametrize("limit", [None, "16KiB"])
def test_out(device, tmp_path, limit):
    graph, how = random_graph(100), {"device": device, "memory_limit": limit}
    how["variant"] = "fw-recursive-local"
    clgraph.apsp(graph, out=tmp_path / "d.npy", **how)
    assert os.listdir(tmp_path) == ["d.npy"]
    assert np.array_equal(np.load(tmp_path / "d.npy"), plain_distances(graph))
    mine = np.lib.format.open_memmap(tmp_path / "mine.npy", "w+", np.float32, (100, 100))
    assert clgraph.apsp(graph, out=mine, **how).distances is mine
    assert np.array_equal(mine, plain_distances(graph))


def test_a_failed_run_leaves_nothing_that_looks_finished(device, tmp_path, monkeypatch):
    def wrong(job, graph, options, close, matrix):
        matrix[...] = 0

    how = {"device": device, "variant": "tropical"}
    mine = np.zeros((2, 2), np.float32)
    with pytest.raises(InputError, match="negative cycle"):
        clgraph.apsp(Graph.from_edges([0, 1], [1, 0], [1, -2]), out=mine, **how)
    assert np.isnan(mine).any(axis=1).all()
    monkeypatch.setattr(dense, "_distances", wrong)
    with pytest.raises(VerificationError):
        clgraph.apsp(TOWNS, out=tmp_path / "d.npy", verify=True, **how)
    assert os.listdir(tmp_path) == []


@pytest.mark.slow
@posix_only
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(device, tmp_path):
    line = ["run", "apsp", "uniform:n=12000,weighted", "--variant", "fw-recursive-local"]
    line += [
        "--memory-limit",
        "16MiB",
        "--device",
        str(device.index),
        "--output",
        tmp_path / "d.npy",
    ]
    ours, theirs = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "clgraph", *line],
        stderr=theirs,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
    os.close(ours)
    assert (process.returncode, os.listdir(tmp_path)) == (130, [])


def test_a_result_that_cannot_fit_is_refused_at_once(monkeypatch):
    monkeypatch.setattr("clgraph.memory.host_memory", lambda: 2**34)
    with pytest.raises(
        InputError, match=r"129,165 by 129,165 needs about 62.2 GiB.*`out`.*`sources`"
    ):
        clgraph.apsp(Graph.from_edges([0], [1], vertices=129_165))


def test_the_verifier_finds_each_kind_of_fault():
    graph = Graph.from_edges([0, 1, 2, 0, 3], [1, 2, 1, 2, 0], [1, 0, 0, 5, 1])
    result = clgraph.apsp(graph, device="host", predecessors=True)
    for name, cell, value, message in [
        ("distances", (0, 2), 2, "from 0 to 2 is 1.0, not 2"),
        ("distances", (0, 3), 9, "is inf"),
        ("distances", (0, 1), np.inf, "not inf"),
        ("distances", (1, 1), 1, "from itself"),
        ("distances", (0, 1), np.nan, "NaN"),
        ("predecessors", (0, 1), 2, "never gets back"),
        ("predecessors", (0, 2), 0, "not a shortest"),
        ("predecessors", (0, 2), 3, "does not exist"),
        ("predecessors", (0, 3), 0, "wrong end"),
    ]:
        array = getattr(result, name).copy()
        array[cell] = value
        with pytest.raises(VerificationError, match=message):
            verify(graph, result.options, replace(result, **{name: array}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dtype": "int64"}, "is not one of"),
        ({"tilesize": "4,x"}, "such as 4,64,inf"),
        ({"tilesize": [0]}, "whole numbers from 1"),
        ({"memory_limit": "lots"}, "not a size"),
        ({"out": "d.txt"}, "ends in .npy"),
        ({"out": "absent/d.npy"}, "cannot write"),
        ({"out": np.zeros((2, 2))}, "shape"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        clgraph.apsp(TOWNS, device="host", **options)


@pytest.mark.parametrize("extension", ["csv", "parquet", "npy"])
def test_command_line(cli, write, tmp_path, extension):
    output = tmp_path / f"d.{extension}"
    status, out, _ = cli("run", "apsp", write("5 6 2.5\n"), "--verify", "--output", output)
    assert status == 0
    assert "why" in out
    if extension == "npy":
        assert np.load(output).tolist() == [[0, 2.5], [np.inf, 0]]
    else:
        table = getattr(pd, f"read_{extension}")(output).to_dict("list")
        assert table == {
            "source": [5, 5, 6, 6],
            "target": [5, 6, 5, 6],
            "distance": [0, 2.5, np.inf, 0],
        }
