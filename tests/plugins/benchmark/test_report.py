"""What people see of the benchmark: its interval, its doubts, its ranks, the page and the chart.

The devices here are made up, from one stored run.
"""

import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from clgraph import ClgraphWarning, DeviceError, InputError
from clgraph.measure.machine import Machine, free_share
from clgraph_benchmark import collect, figures, ranking, session, views
from clgraph_benchmark.outcome import load
from clgraph_benchmark.ranking import Entry
from clgraph_benchmark.suite import WORKLOADS
from support import ROOT, python, working_devices

STORED = ROOT / "tests" / "stored" / "benchmark-1.json"


def made_up(label, speed=1.0, rounds=(1, 1.02, 0.98, 1.01, 0.99), free=1.0, variety=0.0):
    """`rounds` has each round's speed, and `variety` makes some workloads faster than others."""
    outcome, rng = load(STORED), np.random.default_rng(len(label) + round(100 * speed))
    outcome.section.label, outcome.section.free_shares = label, [free] * 8
    for cell in outcome.cells:
        own = speed * rng.lognormal(0, variety)
        seconds = cell.times().median / own
        cell.samples = [{"total": seconds / r, "round": i} for i, r in enumerate(rounds)]
        cell.first_calls = [{"total": 1.5 * seconds}]
    return outcome


def saved(folder, *outcomes):
    paths = [folder / f"{number}.json" for number in range(len(outcomes))]
    for outcome, path in zip(outcomes, paths, strict=True):
        outcome.save(path, complete=True)
    return paths


def test_the_interval_follows_the_rounds():
    steady, shaky = (
        Entry.of(made_up("a", rounds=own)) for own in ([1] * 5, [1, 1.1, 1 / 1.1, 1, 1])
    )
    assert steady.warm == shaky.warm
    assert steady.high / steady.warm == pytest.approx(1.02, 1e-3)
    assert shaky.high / shaky.warm == pytest.approx(1.1**2**0.5, 1e-3)


@pytest.mark.parametrize(
    ("how", "doubt"), [({"free": 0.6}, "was busy"), ({"rounds": (1, 1, 1, 0.7, 0.7)}, "drifted")]
)
def test_a_busy_or_drifting_run_is_not_offered_for_sharing(cli, tmp_path, how, doubt):
    assert "To share it" in "\n".join(views.lines(made_up("quiet"), "table"))
    text = "\n".join(views.lines(made_up("noisy", **how), "table"))
    assert (doubt in text, "To share it" in text) == (True, False)
    (path,) = saved(tmp_path, made_up("noisy", **how))
    with pytest.raises(InputError, match=doubt):
        collect.checked(path)
    cli("report", path, "--html", tmp_path / "page.html")
    assert "Do not quote noisy" in (tmp_path / "page.html").read_text()


@pytest.mark.slow
def test_other_programs_are_noticed():
    cores, spin = (
        Machine.here().cores,
        [sys.executable, "-c", "print(flush=True)\nwhile True: pass"],
    )
    rivals = [subprocess.Popen(spin, stdout=subprocess.PIPE) for _ in range(2 * cores)]
    try:
        assert all(rival.stdout.readline() for rival in rivals)
        assert free_share(cores) < 0.85
    finally:
        for rival in rivals:
            rival.kill()
            rival.communicate()


def test_ranks_are_shared_where_intervals_overlap():
    speeds = {"a": 2, "b": 1.97, "c": 1, "d": 0.5, "e": 0.49}
    entries = ranking.ranked([Entry.of(made_up(*own)) for own in speeds.items()], "small")
    assert ranking.ranks(entries) == ["=1", "=1", "3", "=4", "=4"]


def test_a_share_of_a_ceiling_is_shown_only_where_it_informs():
    shown = [row[-1] for row in figures.rows(load(STORED), titled=True) if row[-1]]
    assert 0 < len(shown) < len(WORKLOADS)
    assert min(int(text.partition("%")[0]) for text in shown) >= 10


def test_the_two_rates_have_two_names(cli):
    own = figures.of_workload(load(STORED), next(w for w in WORKLOADS if w.algorithm == "pagerank"))
    (row,) = json.loads(
        cli("compare", "pagerank", "grid", "--device", "host", "--format", "json")[1]
    )
    assert (own["rate_unit"], row["rate_unit"]) == ("input edges/s", "edge visits/s")


@pytest.mark.parametrize("count", [1, 3, 30])
def test_the_page(cli, tmp_path, count):
    paths = saved(tmp_path, *(made_up(f"<card> {n}", 2 + n) for n in range(count)))
    status, out, _ = cli("report", *paths, "--html", tmp_path / "page.html")
    page, shipped = (tmp_path / "page.html").read_text(), ranking.ranked(ranking.shipped(), "small")
    assert (status, "<card> 0" in out, "<card>" in page, "<script" in page) == (
        0,
        True,
        False,
        False,
    )
    assert page.count('type="checkbox"') == count + len(shipped)
    assert len(re.findall(" checked>", page)) == 3
    best = Entry.of(load(paths[-1]))
    for text in (best.interval_text, "Ceilings", "First calls", "PageRank, road network"):
        assert text in page
    assert "rmat:" not in page


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_chart_as_a_picture(cli, tmp_path, ending, start):
    assert cli("report", STORED, "--plot", tmp_path / f"chart.{ending}")[0] == 0
    assert (tmp_path / f"chart.{ending}").read_bytes().startswith(start)


def test_a_run_without_a_score_says_why(cli, tmp_path):
    outcome = made_up("broken")
    outcome.cells[2].status, outcome.cells[2].message = "wrong", "off by one"
    assert cli("report", *saved(tmp_path, outcome), "--html", tmp_path / "page.html")[0] == 1
    assert "broken has no score. pagerank, power-law: wrong" in (tmp_path / "page.html").read_text()


def test_the_leaderboard(tmp_path):
    given = ("--check", "--site", tmp_path, ROOT / "results", ROOT / "docs/benchmark.md")
    assert python("-m", "clgraph_benchmark.collect", *given).returncode == 0
    page = (tmp_path / "index.html").read_text()
    assert page.count('type="checkbox"') == len(ranking.shipped())


def test_memory_is_checked_first():
    device = replace(working_devices()[0], memory=2**35, max_buffer=2**32)
    roomy = replace(Machine.here(), memory=2**37)
    session.check_memory(device, "large", roomy)
    with pytest.raises(InputError, match=r"40 GiB of the host's memory, and there is 16 GiB"):
        session.check_memory(device, "large", replace(roomy, memory=2**34))
    with pytest.raises(DeviceError, match=r"12 GiB of memory on .* there is 8 GiB"):
        session.check_memory(replace(device, memory=2**33), "large", roomy)
    with pytest.warns(ClgraphWarning, match="choose a smaller --size"):
        session.check_memory(replace(device, memory=2**31), "standard", roomy)
