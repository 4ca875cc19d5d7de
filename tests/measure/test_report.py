"""Ranks, tables, pages and regressions, from made-up measurements."""

import csv
import io
import json
import struct
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.figure import Figure

from clgraph.measure.harness import Record, faster
from clgraph.measure.ranking import ranked
from clgraph.measure.records import Measurement, Setup, Task, save
from clgraph.report import plots

TASK = Task("walk", "grid:n=4", "4 vertices", "f", {}, "key", {}, "grid:n=4")
HOSTILE = "=<script>x</script> | *$_\\y$ &\x1b[31m"


def cell(label, seconds, device="A", task=TASK, **fields):
    setup = Setup(device, "gpu", "Maker", "Runtime", "1", 8, "Chip", "Linux", {})
    samples = [{"total": seconds * f, "compute": seconds} for f in (0.96, 0.98, 1, 1.02, 1.04)]
    made = Measurement(task, setup, label, label, {}, None, "gpu", "ok", samples=samples, work=1e6)
    return replace(made, **fields)


@pytest.fixture
def saved(tmp_path):
    def write(name, *cells):
        save(tmp_path / f"{name}.json", cells, complete=True)
        return tmp_path / f"{name}.json"

    return write


def test_noise_is_rarely_a_win_and_a_real_gap_is():
    rng = np.random.default_rng(1)

    def wins(gap):
        pairs = rng.lognormal(0, 0.2, (300, 2, 5)) * [[1], [gap]]
        return np.mean([faster(Record("", [*a]), Record("", [*b])) for a, b in pairs])

    assert wins(1) < 0.06
    assert wins(2.5) > 0.99
    assert faster(Record("", [1, 1, 1, 1, 99]), Record("", [30] * 5))
    assert not faster(Record("", [1]), Record("", [2]))


def test_ranks_speed_ups_and_efficiency():
    cells = [cell("slow", 4), cell("a", 1), cell("b", 1.03), cell("bad", 0.1, status="wrong")]
    rows = ranked(cells, "b")[0].rows
    assert [(r.measurement.label, r.rank, r.tied, r.within_noise) for r in rows] == [
        ("a", 1, True, True),
        ("b", 1, True, False),
        ("slow", 3, False, False),
        ("bad", None, False, False),
    ]
    assert rows[2].speed_up == pytest.approx(1.03 / 4)
    scaled = ranked([cell("a", 6, compute_units=1), cell("a", 2, compute_units=4)], None)[0].rows
    assert [row.efficiency for row in scaled] == [0.75, 1]
    pairs = [
        cell(v, t, d) for v, t, d in (("a", 1, "A"), ("b", 2, "A"), ("a", 3, "B"), ("b", 9, "B"))
    ]
    assert [row.speed_up for row in ranked(pairs, "b@B")[0].rows] == [9, 4.5, 3, 1]


def test_files_line_up_only_on_the_same_workload(cli, saved):
    other = replace(TASK, key="another", fingerprint="g")
    files = saved("mine", cell("a", 1)), saved("yours", cell("a", 2), cell("a", 5, "B", other))
    rows = json.loads(cli("report", *files, "--format", "json")[1])
    assert [(r["workload"], r["origin"], r["rank"]) for r in rows] == [
        ("key", "mine", 1),
        ("key", "yours", 2),
        ("another", "yours", 1),
    ]


def test_the_table_fits_80_columns(cli, saved):
    name = "NVIDIA RTX 6000 Ada Generation Laptop GPU"
    cells = [
        cell("a-very-long-variant-name unroll=4", 123 / n, name, compute_units=n) for n in (1, 64)
    ]
    out = cli(
        "report", saved("r", *cells, cell("b", 1, status="does not fit", message="why " * 50))
    )[1]
    assert max(map(len, out.splitlines())) <= 80
    assert all(text in out for text in ("unroll=4", "x64", "does not fit", "100%"))


def test_names_stay_text(cli, saved, tmp_path):
    path = saved("r", cell(HOSTILE, 1, HOSTILE, replace(TASK, input=HOSTILE)), cell("b", 2))
    files = ["--html", tmp_path / "r.html", "--plot", tmp_path / "r.png"]
    status, out, _ = cli("report", path, *files)
    assert (status, "\x1b" in out) == (0, False)
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")

    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((tmp_path / "r.html").read_text())
    assert not [tag for tag, _ in tags if tag in ("script", "link")]
    assert [about["src"][:5] for tag, about in tags if tag == "img"] == ["data:"]
    assert HOSTILE.replace("\x1b", r"\x1b") in texts
    assert r"=\<script\>x\</script\> \| \*\$" in cli("report", path, "--format", "markdown")[1]
    assert r"\$\_\textbackslash{}y\$ \&" in cli("report", path, "--format", "latex")[1]
    rows = csv.DictReader(io.StringIO(cli("report", path, "--format", "csv")[1]))
    assert next(rows)["label"].startswith("'=")


def test_a_sweep_is_drawn_as_curves(cli, saved, tmp_path):
    tasks = {n: replace(TASK, key=n, sweep={"n": n}) for n in ("2^4", "256")}
    path = saved("r", *(cell("a", len(n), task=task) for n, task in tasks.items()))
    assert cli("report", path, "--plot", tmp_path / "r.svg")[0] == 0
    assert "<!-- 16 -->" in (tmp_path / "r.svg").read_text()


@pytest.mark.parametrize(
    ("new", "status", "text"),
    [
        (cell("a", 1.05), 0, "0 regressions in the 1 cell"),
        (cell("a", 0.5), 0, "faster, 0.50x"),
        (cell("a", 1.5), 1, "REGRESSION, 1.50x"),
        (cell("a", 1, status="timed out"), 1, "1.00 s -> timed out"),
        (cell("a", 1, "B"), 2, "share no workload"),
    ],
)
def test_against(cli, saved, new, status, text):
    outcome = cli(
        "report", saved("new", new, cell("z", 1)), "--against", saved("old", cell("a", 1))
    )
    assert (outcome[0], text in outcome[1] + outcome[2]) == (status, True)


def calibrated(seconds, calibration):
    made = cell("a", seconds)
    return replace(made, samples=[run | {"calibration": calibration} for run in made.samples])


@pytest.mark.parametrize(
    ("seconds", "calibration", "status"), [(2, 2, 0), (6, 2, 1), (1.05, 0.7, 1), (0.7, 0.7, 0)]
)
def test_against_allows_for_the_machines_drift(cli, saved, seconds, calibration, status):
    files = saved("new", calibrated(seconds, calibration)), saved("old", calibrated(1, 1))
    assert cli("report", files[0], "--against", files[1])[0] == status


def test_a_slower_driver_is_not_taken_for_drift(cli, saved):
    new = calibrated(2, 2)
    new.setup = replace(new.setup, driver="2")
    assert cli("report", saved("new", new), "--against", saved("old", calibrated(1, 1)))[0] == 1


def test_plots_name_the_hardware_and_keep_one_look_per_thing():
    cpu = Setup(
        "AMD EPYC 7B13", "cpu", "Intel", "Intel OpenCL", "2026.1_x", 2, "AMD EPYC 7B13", "Linux", {}
    )
    other = replace(TASK, key="other")
    cells = [cell("b", 1, setup=cpu), cell("a", 500), cell("b", 2, task=other, setup=cpu)]
    shown = plots.panels(ranked(cells, None))
    plots._grid(shown, figure := Figure())
    first, second = figure.axes
    assert shown[1].notes == [
        "4 vertices",
        "EPYC 7B13/Intel: AMD EPYC 7B13, 2 cores, Intel OpenCL 2026.1",
    ]
    assert (first.get_xscale(), list(first.patches)) == ("log", [])
    looks = [(c[0].get_color(), c[0].get_marker()) for c in (*first.containers, *second.containers)]
    assert looks[0] == looks[2] != looks[1]


@pytest.mark.slow
def test_many_workloads_make_a_grid_a_pdf_and_a_list_of_contents(cli, saved, tmp_path):
    tasks = [replace(TASK, key=str(n), input=str(n)) for n in range(14)]
    path = saved("r", *(cell(name, 1, task=task) for task in tasks for name in "abcdefghij"))
    for flag, name in (("--plot", "r.png"), ("--plot", "r.pdf"), ("--html", "r.html")):
        assert cli("report", path, flag, tmp_path / name)[0] == 0
    width, height = struct.unpack(">II", (tmp_path / "r.png").read_bytes()[16:24])
    assert height / 2 < width <= 3600 >= height
    assert b"/Count 3" in (tmp_path / "r.pdf").read_bytes()
    page = (tmp_path / "r.html").read_text()
    assert (
        page.index("14 workloads, with 140 verified")
        < page.index('href="#workload-14"')
        < page.index('id="workload-1"')
    )


def test_figures_keep_their_digits_and_their_side(cli, saved):
    path = saved("r", cell("quick", 1e-6), cell("slow", 1e-3), cell("no", 1, status="skipped"))
    out = cli("report", path, "--baseline", "quick", "--format", "latex")[1]
    assert out.startswith(r"\begin{tabular}{rllrrllrrr}")
    assert " 0.0010x " in out
    assert " 0.0010 " in cli("report", path)[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version":1', '"version":2', "upgrade clgraph"),
        ('"version":1', '"version":"1"', "version is missing or damaged"),
        ('"clgraph-results"', '"x"', "not a result file"),
        ('"total":1,', '"total":"1",', "measurements[0].samples[2].total is missing or damaged"),
        ('"total":1,', '"total":0,', "has no times"),
        ("\n]}", "", "not whole JSON"),
    ],
)
def test_damaged_files(cli, saved, old, new, message):
    path = saved("r", cell("a", 1))
    path.write_text(path.read_text().replace(old, new))
    status, _, err = cli("report", path)
    assert (status, message in err) == (2, True)
