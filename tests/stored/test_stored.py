"""What earlier releases stored still opens. The files here are never rewritten."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

import clgraph
from clgraph.measure import records
from clgraph.runtime import tuning_store
from support import arcs, working_devices

HERE = Path(__file__).parent


def test_a_graph():
    graph = clgraph.read_graph(HERE / "graph-1.clg.gz")
    assert graph.vertices.tolist() == ["a", "é", "c", "alone"]
    assert arcs(graph) == {("a", "é"): 0.1, ("é", "c"): 2}


def test_a_graph_with_tables():
    graph = clgraph.read_graph(HERE / "graph-2.clg.gz")
    assert arcs(graph) == {("a", "é"): 0.1, ("é", "c"): 2}
    assert graph.to_pandas().fillna("").values.tolist() == [
        ["a", "é", 0.1, "007", 1],
        ["é", "c", 2, "", 2],
        ["a", "é", 5, "B", 3],
    ]
    assert graph.vertex_table().zip.dropna().to_dict() == {"c": "010", "alone": "020"}


def test_results():
    (cell,), complete = records.load(HERE / "results-1.json")
    assert (complete, cell.status, cell.task.algorithm, len(cell.samples)) == (True, "ok", "bfs", 2)
    again = clgraph.compare("bfs", HERE / "graph-1.clg.gz", device="host", repeats=1)
    assert again.workload[0] == cell.task.key


def test_tuning(monkeypatch):
    monkeypatch.setattr(tuning_store, "path_for", lambda device: HERE / "tuning-1.json")
    device = replace(working_devices()[0], driver="1.0")
    assert tuning_store.stored(device, "walk/plain/cpu", {"step": [1, 8]}) == {"step": 4}


def test_a_stopped_run(tmp_path):
    for ending in ("partial", "resume"):
        shutil.copy(HERE / f"stopped-1.npy.{ending}", tmp_path / f"d.npy.{ending}")
    graph = clgraph.read_graph(HERE / "graph-1.clg.gz")
    result = clgraph.apsp(graph, device="host", out=tmp_path / "d.npy", resume=True, verify=True)
    assert result.details["resumed"] == "from row 2 of 4"
    assert np.load(tmp_path / "d.npy")[0].tolist() == np.float32([0, 0.1, 2.1, np.inf]).tolist()


def test_a_stopped_table(tmp_path):
    for ending in ("partial", "resume"):
        shutil.copy(HERE / f"stopped-2.npy.{ending}", tmp_path / f"d.npy.{ending}")
    graph, what = clgraph.read_graph(HERE / "graph-1.clg.gz"), {"targets": ["c", "é"], "cutoff": 2}
    result = clgraph.apsp(graph, device="host", out=tmp_path / "d.npy", resume=True, **what)
    assert result.details["resumed"] == "from row 2 of 4"
    assert np.array_equal(np.load(tmp_path / "d.npy")[:2], np.float32([[np.inf, 0.1], [2, 0]]))


def test_a_route_index():
    ring = clgraph.Graph.from_edges([*"abcdé"], [*"bcdéa"], [1, 2, 0.5, 4, 8])
    pairs, index = [("a", "é"), ("é", "d")], HERE / "routes-1.index"
    found = clgraph.routes(ring, pairs=pairs, paths=True, index=index)
    assert (found.distances.tolist(), found.path(1)) == ([7.5, 11.5], [*"éabcd"])
