"""What once failed only on Windows."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import clgraph
from clgraph import InputError
from clgraph.engine.registry import registry
from clgraph.memory import host_memory
from clgraph.runtime.drivers import loader
from support import ROOT, WINDOWS, command, plain_distances, random_graph, working_devices

windows_only = pytest.mark.skipif(not WINDOWS, reason="it is about Windows")
LABELS = ["Zürich", "東京", "Αθήνα", "🚉"]


@windows_only
def test_the_wheel_is_tested_on_the_cpu_extras_runtime():
    assert Path(clgraph.__file__).parents[1] != ROOT
    assert [device.platform for device in working_devices()] == ["Intel OpenCL"]


@windows_only
def test_the_advice_names_the_installed_runtime():
    assert f'/v "{loader.packaged_runtime()}"' in loader.driver_advice()


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
@pytest.mark.parametrize("name", list(registry().algorithms) * WINDOWS)
def test_each_algorithms_tuned_variant(cli, tmp_path, name, shape):
    (groups := tmp_path / "groups.txt").write_text("0 1\n1 1\n2 2\n3 2\n")
    required = {
        "modularity": ["grid:rows=2", "--communities", groups],
        "routes": ["--pairs", "0,100"],
        "isochrones": ["--sources", "0,100", "--cutoff", "2000"],
    }
    line = ["--device", "cpu", "--tuned-for", shape, "--verify", "--format", "json"]
    status, out, err = cli("run", name, *required.get(name, []), *line)
    assert status == 0, err
    record = json.loads(out)
    assert (record["verified"], record["tuned_for"]) == (True, shape)


@pytest.mark.parametrize("variant", ["lanes", "tropical"])
def test_a_mapped_result_takes_its_name_and_can_be_replaced(tmp_path, variant):
    path, graphs = tmp_path / "größe 図.npy", [random_graph(30), random_graph(40)]
    results = [clgraph.apsp(graph, out=path, variant=variant, verify=True) for graph in graphs]
    for result, graph in zip(results, graphs, strict=True):
        assert np.array_equal(result.distances, plain_distances(graph))
    assert np.array_equal(np.load(path), plain_distances(graphs[1]))
    del results, result
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("name", ["g.clg", "g.txt"])
def test_a_file_is_converted_onto_itself(tmp_path, name):
    graph, path = clgraph.generate("grid:rows=600"), tmp_path / name  # Such a text is mapped.
    clgraph.write_graph(graph, path)
    done = command("convert", path, path)
    assert done.returncode == 0, done.stderr
    assert np.array_equal(clgraph.read_graph(path).outgoing.targets, graph.outgoing.targets)
    assert os.listdir(tmp_path) == [name]


def test_an_answer_replaces_the_array_that_it_was_read_from(tmp_path):
    np.save(path := tmp_path / "keys.npy", np.array([3, 1, 2]))
    done = command("run", "sort", path, "--output", path)
    assert (done.returncode, np.load(path).tolist()) == (0, [1, 2, 3]), done.stderr


@windows_only
def test_no_row_is_lost_if_another_program_holds_the_old_file(tmp_path):
    graph, path = random_graph(30), tmp_path / "d.npy"
    with path.open("wb"), pytest.raises(clgraph.ClgraphError, match="`resume`"):
        clgraph.apsp(graph, out=path, variant="lanes")
    result = clgraph.apsp(graph, out=path, variant="lanes", resume=True)
    assert result.details["resumed"] == "from row 30 of 30"
    assert np.array_equal(np.load(path), plain_distances(graph))


@pytest.mark.parametrize("format", ["table", "csv", "markdown"])
def test_any_label_survives_a_pipe(write, format):
    path = write("".join(f"{label},{LABELS[0]}\n" for label in LABELS), "g.csv")
    line = ["run", "pagerank", path, "--device", "host", "--no-header", "--format", format]
    out = command(*line, LC_ALL="C.UTF-8").stdout
    assert [label for label in LABELS if label not in out] == []


def test_any_label_survives_in_an_error(write):
    line = ["run", "bfs", write("a b\n"), "--device", "host", "--source", "東京"]
    assert "東京" in command(*line, LC_ALL="C.UTF-8").stderr


def test_the_memory_guard_is_on():
    assert 2**28 < host_memory() < min(2**46, sys.maxsize)
    with pytest.raises(InputError, match="of memory"):
        clgraph.apsp(clgraph.Graph.from_edges([0], [1], vertices=5_000_000))
