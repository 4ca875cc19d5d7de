"""The benchmark: its frozen inputs, a whole run, its score, and contributed results."""

import json
import shutil
from dataclasses import replace

import pytest

import clgraph
from clgraph import InputError
from clgraph.engine import contributed
from clgraph.engine.registry import registry
from clgraph.plugin import Demand
from clgraph_benchmark import ceilings, collect, crossover, ranking, session, suite, views
from clgraph_benchmark.models import binding
from clgraph_benchmark.outcome import load
from clgraph_benchmark.suite import WORKLOADS
from support import ROOT, as_gpu, python, working_devices

pytestmark = pytest.mark.xdist_group("benchmark")
STORED = ROOT / "tests" / "stored" / "benchmark-1.json"


@pytest.fixture
def edited(tmp_path):
    """Change the stored run's JSON in place by a function, and return the new file."""

    def write(change):
        document = json.loads(STORED.read_text())
        change(document)
        (tmp_path / "run.json").write_text(json.dumps(document))
        return tmp_path / "run.json"

    return write


def test_the_suite_has_every_built_in_algorithm_of_its_time_on_every_kind():
    """A later algorithm would change the scores, and so must wait for the suite's next version."""
    built_in = [a for plugin in registry().plugins if plugin.built_in for a in plugin.algorithms]
    for algorithm in (algorithm for algorithm in built_in if algorithm.since <= 2):
        kinds = {own.kind for own in WORKLOADS if own.algorithm == algorithm.name}
        assert kinds >= set(suite.KINDS) if algorithm.input.name == "graph" else kinds
    assert suite.pinned()["reference"].keys() == {own.name for own in WORKLOADS}
    for size in suite.SIZES:
        assert suite.pinned()["inputs"][size].keys() == {own.input for own in WORKLOADS}


@pytest.mark.parametrize(
    "workload", {own.input: own for own in WORKLOADS}.values(), ids=lambda own: own.input
)
def test_the_inputs_have_their_pinned_fingerprints(workload):
    kind = registry().algorithm(workload.algorithm).input
    for size in ("small", "standard") if "all pairs" in workload.input else ("small",):
        found = kind.fingerprint(kind.accept(suite.make(workload.input, size)))
        assert found == suite.pinned()["inputs"][size][workload.input]["fingerprint"]


@pytest.mark.slow
def test_a_whole_run(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_LATER_ROUNDS", 1)
    path, html = tmp_path / "run.json", tmp_path / "run.html"
    flags = ("--save", path, "--html", html, "--label", "my box")
    status, out, err = cli(
        "benchmark", "--size", "small", "--device", working_devices()[0].index, *flags
    )
    assert status == 0, err
    outcome = load(path)
    assert len(outcome.cells) == len(WORKLOADS)
    assert all(0 < score < float("inf") for score in outcome.scores())
    assert all(text in out for text in ("this run: my box", "overtakes", "; CPU; "))
    assert ("| score |" in out) == ("do not share" not in err)
    assert max(sample.get("round", 0) for sample in outcome.cells[0].samples) == 1
    assert outcome.section.machine.memory > 0 < min(outcome.section.free_shares)
    assert len(path.read_text().splitlines()) < 60
    cli("report", path, "--html", tmp_path / "again.html")
    assert html.read_text() == (tmp_path / "again.html").read_text()
    before = load(STORED).section.demands
    for name, demand in outcome.section.demands.items():  # PageRank's follows its sweeps.
        expected = pytest.approx(vars(before[name]), rel=0.25)
        assert vars(demand) == expected or name.startswith(("pagerank", "betweenness")), name
    assert all(min(own) > 0 for own in outcome.section.crossover.ratios.values())
    assert outcome.section.demands.keys() == {own.name for own in WORKLOADS}
    rows = json.loads(cli("report", path, STORED, "--format", "json")[1])
    assert len({row["workload"] for row in rows}) * 2 == len(rows) == 2 * len(WORKLOADS)


def test_the_ceilings_in_the_gpu_shape(device):
    found = ceilings.measure(as_gpu(device, memory=2**26))
    assert found.table_bytes[-1] <= 2**24
    assert min(*found.streaming, *found.gathers, found.atomics, found.relaxations, found.upload) > 0
    assert not found.shared_memory


def test_the_score_is_the_geometric_mean_of_the_rates():
    outcome = load(STORED)
    inputs, references = suite.pinned()["inputs"]["small"], suite.pinned()["reference"]
    for index, workload in enumerate(WORKLOADS):
        seconds = inputs[workload.input]["items"] / references[workload.name]
        cell = outcome.cell(workload)
        cell.samples = [{"total": seconds / (2 ** len(WORKLOADS) if index == 0 else 1)}]
        cell.first_calls = [{"total": 4 * seconds}]
    assert outcome.scores() == pytest.approx((200, 25))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda run: run["measurements"][3].update(status="wrong", message="off by one"),
            "wrong: off by one",
        ),
        (lambda run: run["measurements"].pop(), "not run"),
        (lambda run: run["measurements"][0].update(first_calls=[]), "no first call"),
        (lambda run: run["measurements"][0]["task"].update(fingerprint="0"), "not the suite's"),
        (lambda run: run["measurements"][0].update(variant="spmv"), "another algorithm or variant"),
        (lambda run: run["measurements"][0]["setup"].update(device="other"), "another device"),
    ],
)
def test_a_run_with_a_wrong_or_missing_cell_has_no_score(edited, change, cause):
    outcome = load(path := edited(change))
    assert outcome.scores() is None
    assert json.loads(next(views.lines(outcome, "json")))["score"] is None
    assert "score       none" in "\n".join(views.lines(outcome, "table"))
    with pytest.raises(InputError, match=cause):
        collect.checked(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda run: run.pop("benchmark"), "not from `clgraph benchmark"),
        (lambda run: run["benchmark"].update(suite=2), "version 2 of the suite"),
        (lambda run: run["benchmark"].update(crossover=None), "did not end"),
        (lambda run: run["benchmark"]["ceilings"].update(gathers=[]), "ceilings are damaged"),
        (
            lambda run: run["benchmark"]["ceilings"].update(atomics="x"),
            "atomics is missing or damaged",
        ),
        (lambda run: run["measurements"][2].update(samples=[{"total": 1e-7}]), "times as fast as"),
    ],
)
def test_a_damaged_contribution_is_refused(edited, change, cause):
    with pytest.raises(InputError, match=cause):
        collect.checked(edited(change))


def test_the_slowest_ceiling_binds_and_over_100_percent_is_said():
    outcome = load(STORED)
    limits = replace(
        outcome.section.ceilings,
        table_bytes=[10, 1000],
        streaming=[800.0, 100.0],
        gathers=[50.0, 10.0],
    )
    cell = replace(outcome.cells[0], samples=[{"total": 4.0}], counters={"bytes_to_device": 10**15})
    assert binding(Demand(200, 1000, 50, 999), cell, limits) == ("streaming", 0.5)
    assert binding(Demand(200, 999, 30, 1000), cell, limits) == ("gathers", 0.75)
    assert binding(Demand(), cell, replace(limits, shared_memory=False))[0] == "transfers"
    assert "model is wrong" not in "".join(views.lines(outcome, "markdown"))
    outcome.section.ceilings = limits
    assert "model is wrong" in "".join(views.lines(outcome, "markdown"))


def test_a_device_overtakes_only_where_it_stays_ahead():
    ratios = {"late": [0.5, 1.2, 0.9, 3], "always": [2, 2, 2, 2], "never": [2, 2, 2, 0]}
    found = crossover.Crossover("CPU", [10, 20, 30, 40], ratios)
    assert list(map(found.overtakes_at, ratios)) == [40, 10, None]
    cpu = working_devices()[0]
    assert (crossover.rival_of(as_gpu(cpu)), crossover.rival_of(cpu)) == (cpu, None)


@pytest.mark.parametrize("format", ["csv", "latex", "markdown"])
def test_each_format_has_every_workload(format):
    text = "\n".join(views.lines(load(STORED), format))
    assert all(own.name in text for own in WORKLOADS)


def test_what_ships_is_what_the_results_folder_gives():
    done = python(
        "-m", "clgraph_benchmark.collect", "--check", ROOT / "results", ROOT / "docs/benchmark.md"
    )
    assert done.returncode == 0, done.stderr
    assert len(ranking.shipped()) == len(list((ROOT / "results").glob("*.json"))) > 0


def test_a_contributed_tuning_becomes_that_devices_default(edited, tmp_path, monkeypatch):
    device = working_devices()[0]
    tuning = clgraph.sort([2, 1], device=device).tuning | {"tile_bits": 12}

    def tuned(run):
        about = {
            "device": device.name,
            "platform": device.platform,
            "compute_units": device.compute_units,
        }
        for setup in (run["benchmark"]["setup"], *(own["setup"] for own in run["measurements"])):
            setup.update(about)
        run["measurements"][-1].update(tuning=tuning, tuning_source="from `clgraph tune`")

    edited(tuned)
    shutil.copy(ROOT / "docs/benchmark.md", tmp_path)
    files = collect.rebuilt(tmp_path, tmp_path / "benchmark.md")
    assert "### standard" not in files[tmp_path / "benchmark.md"]
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "tunings.json").write_text(files[collect.TUNINGS])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry(), "tuning_packages", ["mine"])
    monkeypatch.setattr(contributed, "tunings", contributed.tunings.__wrapped__)
    result = clgraph.sort([2, 1], device=device)
    assert (result.tuning, "contributed" in result.tuning_source) == (tuning, True)
    assert clgraph.sort([2, 1], device=replace(device, name="another")).tuning != tuning
