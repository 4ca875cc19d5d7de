"""Rows in batches: the iterator, the summary, streamed files, and resuming."""

import json
import os

import numpy as np
import pandas as pd
import pytest

import clgraph
from clgraph import ClgraphWarning, Graph, InputError
from clgraph_shortest_paths import apsp_rows
from clgraph_shortest_paths.all_pairs import stream
from clgraph_shortest_paths.all_pairs.rows import batches
from clgraph_shortest_paths.all_pairs.storage import row_file
from support import plain_distances, python, random_graph

KILLED = """
import os, sys
from clgraph.cli.app import main
from clgraph_shortest_paths.all_pairs.storage.row_file import RowFile
append = RowFile.append
def dying(file, rows):
    append(file, rows if file.done == 0 else rows * 0)
    if file.done > len(rows):
        file._file.flush()
        os.kill(os.getpid(), 9)
RowFile.append = dying
main(sys.argv[1:])
"""


@pytest.fixture
def small_batches(monkeypatch):
    for module in (batches, stream):
        monkeypatch.setattr(module, "BATCH_BYTES", 2**15)


@pytest.mark.parametrize("how", [{}, {"variant": "tropical"}, {"device": "host"}])
def test_the_iterator(how):
    graph, sources = random_graph(50), [7, 3, 7, *range(20)]
    parts = list(apsp_rows(graph, iter(sources), batch_size=10, predecessors=True, **how))
    assert [part.sources.tolist() for part in parts] == [sources[:10], sources[10:20], sources[20:]]
    assert np.array_equal(np.vstack([p.distances for p in parts]), plain_distances(graph)[sources])
    assert parts[2].path(19, 19) == [19]


def test_the_iterator_takes_what_would_not_fit():
    graph = Graph.from_edges([0], [1], vertices=2_000_000)
    assert next(apsp_rows(graph, batch_size=2)).distances[:, 1].tolist() == [1, 0]
    with pytest.raises(InputError, match="batch_size"):
        apsp_rows(graph, batch_size=0)


@pytest.mark.parametrize(
    "spec", ["uniform:n=200,degree=3", "grid:rows=1,cols=300", "uniform:n=200,degree=3,weighted"]
)
def test_the_streamed_summary(cli, small_batches, spec):
    status, out, _ = cli("run", "apsp", spec, "--format", "json", "--verify")
    record, distances = json.loads(out), plain_distances(clgraph.generate(spec))
    np.fill_diagonal(distances, np.inf)
    answer, pairs, count = record["answer"], distances[distances < np.inf], len(distances)
    assert (status, record["verified"], answer["diameter"]) == (0, True, pairs.max())
    assert answer["reachable_share"] == len(pairs) / count / (count - 1)
    assert answer["mean_distance"] == pytest.approx(pairs.mean())
    bins = answer["histogram"]
    assert [b["pairs"] for b in bins] == [
        ((pairs >= b["from"]) & (pairs < b["below"])).sum() for b in bins
    ]
    assert sum(b["pairs"] for b in bins) == len(pairs)
    reached, totals = (
        (distances < np.inf).sum(axis=1),
        np.nan_to_num(distances, posinf=0).sum(axis=1),
    )
    closeness = reached**2 / (count - 1) / np.maximum(totals, 1)
    assert answer["central"][0] == {
        "vertex": closeness.argmax(),
        "closeness": pytest.approx(closeness.max()),
    }


@pytest.mark.parametrize(
    ("weights", "diameter"), [([-2, -0.25], -0.25), ([0, 0], 0), ([1e-9, 0], 1e-9)]
)
def test_the_summary_of_odd_weights(weights, diameter):
    answer = clgraph.apsp(Graph.from_edges([0, 1], [1, 2], weights), device="host").answer()
    assert answer["diameter"] == pytest.approx(diameter)
    assert sum(entry["pairs"] for entry in answer["histogram"]) == 3


@pytest.mark.parametrize(("weight", "shown"), [(2.1, "2.1"), (12345678901, "12,345,678,901")])
def test_the_diameter_is_shown_as_precisely_as_it_is_known(weight, shown):
    result = clgraph.apsp(Graph.from_edges([0], [1], [weight]), device="host")
    assert result.summary()["diameter"] == shown


@pytest.mark.parametrize("extension", ["csv", "parquet", "npy"])
def test_files_keep_whole_numbers_that_only_a_late_row_has(cli, write, small_batches, extension):
    path = write("".join(f"{v} {v - 1} {2**24 if v == 149 else 1}\n" for v in range(1, 150)))
    output = path.with_name(f"d.{extension}")
    assert cli("run", "apsp", path, "--output", output)[0] == 0
    if extension == "npy":
        found = np.load(output)
    else:
        found = getattr(pd, f"read_{extension}")(output)["distance"].to_numpy().reshape(150, 150)
    assert np.array_equal(found, plain_distances(clgraph.read_graph(path)))
    assert sorted(os.listdir(path.parent)) == [output.name, path.name]


def test_a_killed_run_resumes_and_only_as_itself(cli, tmp_path):
    spec, output = "uniform:n=300,degree=4,weighted", tmp_path / "d.npy"
    flags = ["--output", output, "--memory-limit", "1MiB"]
    assert python("-c", KILLED, "run", "apsp", spec, *flags).returncode in (9, -9)
    assert sorted(os.listdir(tmp_path)) == ["d.npy.partial", "d.npy.resume"]
    with pytest.raises(ValueError, match="pickle"):
        np.load(tmp_path / "d.npy.partial")

    for changed, cause in (
        ([spec + ",seed=2"], "input"),
        ([spec, "--unweighted"], "unweighted"),
        ([spec, "--sources", "1,2"], "sources"),
        ([spec, "--dtype", "float64"], "dtype"),
    ):
        status, _, err = cli("run", "apsp", *changed, *flags, "--resume")
        assert (status, f"differs in its {cause}" in err) == (2, True)
    status, out, _ = cli("run", "apsp", spec, *flags, "--resume")
    assert (status, "from row 150 of 300" in out) == (0, True)
    assert np.array_equal(np.load(output), plain_distances(clgraph.generate(spec)))
    assert os.listdir(tmp_path) == ["d.npy"]


def test_an_interrupted_run_keeps_its_rows_and_the_old_file(tmp_path, small_batches, monkeypatch):
    graph, output, append = random_graph(200), tmp_path / "d.npy", row_file.RowFile.append

    def interrupted(file, rows):
        append(file, rows)
        with pytest.raises(InputError, match="another run"), pytest.warns(ClgraphWarning):
            clgraph.apsp(graph, out=output)
        raise KeyboardInterrupt

    output.write_bytes(b"old")
    with monkeypatch.context() as patched:
        patched.setattr(row_file.RowFile, "append", interrupted)
        with pytest.raises(KeyboardInterrupt):
            clgraph.apsp(graph, out=output)
    assert output.read_bytes() == b"old"
    record = (tmp_path / "d.npy.resume").read_text()
    for damage, message in (
        ("{", "damaged"),
        (record.replace('t": 1', 't": 3', 1), "later release"),
    ):
        (tmp_path / "d.npy.resume").write_text(damage)
        with pytest.raises(InputError, match=message):
            clgraph.apsp(graph, out=output, resume=True)
    (tmp_path / "d.npy.resume").write_text(record)
    os.truncate(tmp_path / "d.npy.partial", 200)
    with pytest.raises(InputError, match="lost rows"):
        clgraph.apsp(graph, out=output, resume=True)
    with pytest.warns(ClgraphWarning, match="starting .* again"):
        assert np.array_equal(clgraph.apsp(graph, out=output).distances, plain_distances(graph))
