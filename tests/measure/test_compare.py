"""Comparisons, run for real."""

import getpass
import json
import socket
from pathlib import Path

import numpy as np
import pytest

import clgraph
from clgraph import InputError
from clgraph.engine.registry import registry
from clgraph.measure import records
from clgraph.measure.comparison import Comparison
from clgraph.measure.plans import read_plan
from clgraph.measure.worker import Worker
from clgraph.plugin import traversed_edges
from support import ROOT, WINDOWS, working_devices


@pytest.mark.slow
def test_each_fault_is_shown_as_itself_and_the_rest_go_on(faulty, cli, tmp_path):
    timeout = 10 if WINDOWS else 2  # The first run also starts the driver.
    line = ["compare", "scale", "--device", "cpu,host", "--timeout", timeout, "--repeats", 3]
    status, out, _ = cli(*line, "--format", "json", "--save", tmp_path / "r.json")
    rows = {row["variant"]: row for row in json.loads(out)}
    assert status == 1
    assert {name: row["status"] for name, row in rows.items()} == {
        **dict.fromkeys(["good", "sleepy", "reference"], "ok"),
        "wrong-later": "wrong",
        "crashing": "crashed",
        "hanging": "timed out",
        "greedy": "does not fit",
        "refusing": "skipped",
    }
    assert [rows["wrong-later"][name] for name in ("rank", "seconds", "rate")] == [None] * 3
    assert ("exit status 9" if WINDOWS else "Killed") in rows["crashing"]["message"]
    assert rows["good"]["samples"] == 3
    assert rows["good"]["rate"] == pytest.approx(4 / rows["good"]["seconds"])
    saved = (tmp_path / "r.json").read_text()
    assert "scaling.py expects" in saved
    assert not [
        p for p in (str(ROOT), f'"{getpass.getuser()}"', f'"{socket.gethostname()}') if p in saved
    ]


def test_sweeps_and_compute_units(faulty):
    device = working_devices()[0]
    units = [1, device.compute_units, device.compute_units + 1]
    sweep = {"n": [3, 5], "factor": ["2", 7], "nap": [2]}
    frame = clgraph.compare(
        "scale", device=device, variant="sleepy", sweep=sweep, compute_units=units, repeats=1
    )
    assert frame.workload.nunique() == 4
    assert set(frame.input) == {"count:n=3", "count:n=5"}
    assert set(frame.label) == {"sleepy nap=2"}
    assert set(frame[frame.status == "skipped"].compute_units) == {units[-1]}
    if device.compute_units > 1:
        assert (frame[frame.compute_units == 1].efficiency == 1).all()


def test_every_device_on_a_file_and_on_a_graph(write):
    path = write("5 6\n6 7\n")
    frame = clgraph.compare(
        "bfs", path, clgraph.read_graph(path), variant="top-down", source=6, repeats=1
    )
    assert set(frame.device) == {"host", *map(str, working_devices())}
    assert frame.verified.all()
    assert (frame.workload.nunique(), "graph.txt" in set(frame.input)) == (1, True)
    assert np.allclose(frame.rate * frame.seconds, 1)


def test_what_was_measured_survives_ctrl_c(faulty, cli, tmp_path, monkeypatch):
    run, calls = Worker.run, []

    def interrupted(*arguments):
        calls.append(None)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return run(*arguments)

    monkeypatch.setattr(Worker, "run", interrupted)
    status, out, _ = cli("compare", "scale", "--device", "host", "--save", tmp_path / "r.json")
    (cell,), complete = records.load(tmp_path / "r.json")
    assert (status, complete, len(cell.samples), "reference" in out) == (130, False, 2, True)
    assert "stopped early" in cli("report", tmp_path / "r.json")[1]


def test_only_the_same_work_is_one_workload():
    def key(spec, **options):
        return next(Comparison("bfs", [spec], options=options).heats()).task.key

    assert key("grid:rows=3") == key("grid:cols=3,rows=3", source=[0], parents=False)
    others = [key("grid:rows=3"), key("grid:rows=4"), key("grid:rows=3,directed")]
    assert len({*others, key("grid:rows=3", source=1), key("grid:rows=3", parents=True)}) == 5


def test_edges_are_counted_as_graph500_does():
    graph = clgraph.Graph.from_edges([0, 1, 1, 5], [1, 2, 1, 6], directed=False)
    assert traversed_edges(graph, graph.vertices < 5) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bfs --variant nope", "unknown bfs variant"),
        ("--variant nope", "no algorithm has"),
        ("bfs --device nope", "no device matches"),
        ("bfs --sweep nope=1,2", "unknown setting 'nope'"),
        ("bfs --sweep scale", "takes a name and its values"),
        ("--sweep n=1", "name the algorithm"),
        ("bfs grid --variant spmv --alpha 3", "not being compared"),
        ("bfs --baseline nope", "baseline 'nope'"),
        ("bfs --repeats 0", "at least 1"),
        ("bfs --compute-units 1,x", "whole numbers"),
        ("bfs --save absent/r.json", "no folder"),
        ("bfs --plot p.gif", ".png, .svg or .pdf"),
        ("apsp --out d.npy", "keeps no answers"),
        ("--full", "needs a --plan"),
    ],
)
def test_bad_lines(cli, line, message):
    status, _, err = cli("compare", *line.split())
    assert (status, message in err) == (2, True), err


def test_a_plan(faulty, cli, write):
    plan = write(
        """title = "Naps"
        baseline = "long"
        [[compare]]
        algorithm = "scale"
        devices = ["cpu"]
        contenders = [
            {variant = "sleepy", label = "long"}, {variant = "sleepy", options = {nap = 2}}
        ]
        full = {inputs = ["count:n=9"]}""",
        "plan.toml",
    )
    rows = json.loads(
        cli("compare", "--plan", plan, "--full", "--repeats", 1, "--format", "json")[1]
    )
    assert {(r["label"], r["input"], r["samples"]) for r in rows} == {
        ("long", "count:n=9", 1),
        ("sleepy nap=2", "count:n=9", 1),
    }
    for text, message in (
        ("x = [", "plan.toml"),
        ('[[compare]]\nalgorithm = "bfs"\ninput = []', "did you mean 'inputs'"),
    ):
        with pytest.raises(InputError, match=message):
            read_plan(write(text, "plan.toml"), full=False)


def test_the_studies_are_valid():
    paths = sorted(Path(ROOT, "bench", "studies").glob("*.toml"))
    assert len(paths) == 6
    for path in paths:
        assert read_plan(path, full=False)[0] != read_plan(path, full=True)[0]


def test_the_suites_hold_every_variant():
    for name, algorithm in registry().algorithms.items():
        for variant in registry().variants[name]:
            assert any(variant not in workload.without for workload in algorithm.suite), variant


def test_a_sweep_goes_on_past_sizes_that_do_not_fit():
    sweep = {"n": [2_000_000, 10], "degree": [0.001]}
    sweep_with_edges = {"n": [2**30], "degree": [10**4]}
    how = {"device": "host", "repeats": 1}
    assert [*clgraph.compare("apsp", "uniform", sweep=sweep, **how).status] == [
        "does not fit",
        "ok",
    ]
    assert [*clgraph.compare("apsp", "uniform", sweep=sweep_with_edges, **how).status] == [
        "does not fit"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("slow_samples", "status"), [(5, 0), (99, 1)])
def test_a_suspect_is_measured_again(faulty, cli, tmp_path, monkeypatch, slow_samples, status):
    """The workers' times are replaced: 1 s in the baseline, and 2 s for some samples after it."""
    run, times = Worker.run, []

    def timed(*arguments):
        reply = run(*arguments)
        reply["times"] |= {"total": times.pop() if times else 1, "calibration": 1}
        return reply

    monkeypatch.setattr(Worker, "run", timed)
    line = [
        "compare",
        "scale",
        "--variant",
        "sleepy",
        "--nap",
        2,
        "--device",
        "cpu",
        "--repeats",
        5,
    ]
    assert cli(*line, "--save", tmp_path / "old.json")[0] == 0
    times += [2] * (1 + slow_samples)
    outcome = cli(*line, "--against", tmp_path / "old.json", "--save", tmp_path / "new.json")
    assert outcome[0] == status
    (new,) = json.loads((tmp_path / "new.json").read_text())["measurements"]
    assert len(new["samples"]) == (20 if status else 10)
