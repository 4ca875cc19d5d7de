"""Plugins as third parties install them: a module and an entry point."""

import inspect
import json
import sys
from textwrap import dedent

import networkx as nx
import pytest

import clgraph
from clgraph.engine.registry import registry

VARIANT = """
from clgraph.plugin import Variant, hookimpl
from clgraph_bfs.reference import reference

def run(job, graph, options):
    result = reference(graph, options)
    result.distances[-1] += {error}
    return result

@hookimpl
def {hook}():
    yield Variant(algorithm={algorithm!r}, name={name!r}, summary="", run=run)
"""

ALGORITHM = """
from dataclasses import dataclass
from typing import Literal
from clgraph.plugin import GRAPH, Algorithm, Result, hookimpl, option

@dataclass(frozen=True)
class Options:
    times: float = option(1.0, "A factor for the count.", minimum=0)
    of: Literal["edges", "vertices"] = option("edges", "What to count.")

@dataclass(eq=False)
class Count(Result):
    value: float
    def answer(self):
        return {{"value": self.value}}

def count(graph, options):
    return Count(getattr(graph, "num_" + options.of) * options.times)

@hookimpl
def clgraph_algorithms():
    yield Algorithm(name={name!r}, summary="Counts.", input=GRAPH, options=Options, reference=count,
                    verify=print, sample="grid:rows=2", auto="none")
"""


def variant(name="mine", algorithm="bfs", hook="clgraph_variants", error=0):
    return VARIANT.format(name=name, algorithm=algorithm, hook=hook, error=error)


@pytest.fixture
def install(tmp_path, monkeypatch):
    names = []

    def add(name, source):
        folder = tmp_path / name
        info = folder / f"{name}-1.0.dist-info"
        info.mkdir(parents=True)
        (folder / f"{name}.py").write_text(dedent(source))
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[clgraph]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(folder)
        names.append(name)
        registry.cache_clear()

    yield add
    for name in names:
        sys.modules.pop(name, None)
    registry.cache_clear()


def listing(cli):
    status, out, _ = cli("plugins", "--format", "json")
    assert status == 0
    return {row["plugin"]: row for row in json.loads(out)}


def test_a_variant_joins_another_plugins_algorithm(install, cli, device):
    install("extra", variant())
    assert listing(cli)["extra"]["variants"] == ["bfs/mine"]
    result = clgraph.run("bfs", clgraph.generate("grid:rows=2"), device, "mine", verify=True)
    assert (result.variant, result.verified) == ("mine", True)


@pytest.mark.parametrize(
    ("verdict", "passes"),
    [
        ("False", False),
        ("numpy.False_", False),
        ("numpy.array([True, False])", False),
        ("True", True),
        ("0.0", True),
    ],
)
def test_a_verifier_that_returns_false_has_failed(install, cli, verdict, passes):
    source = ALGORITHM.format(name="count").replace("=print", f"=lambda *_: {verdict}")
    install("extra", "import numpy" + source)
    status, out, err = cli("run", "count", "--device", "host", "--verify")
    assert (status == 0, "verified" in out, "returned False" not in err) == (passes,) * 3


def test_a_wrong_variant_fails_verification_and_writes_nothing(install, cli, device, tmp_path):
    install("extra", variant(error=1))
    output = tmp_path / "d.csv"
    line = ("--device", device.index, "--variant", "mine", "--verify", "--output", output)
    status, out, err = cli("run", "bfs", "grid:rows=2", *line)
    assert (status, out, output.exists()) == (1, "", False)
    assert "wrong result: vertex 3" in err


def test_an_algorithm_gets_its_flags_from_its_options(install, cli):
    install("extra", ALGORITHM.format(name="count"))
    line = ("run", "count", "grid:rows=3", "--device", "host")
    _, out, _ = cli(*line, "--times", "0.5", "--of", "vertices", "--format", "json")
    assert json.loads(out)["answer"] == {"value": 4.5}
    assert "A factor for the count." in cli("run", "count", "--help")[1]
    assert cli(*line, "--times", "-1")[::2] == (
        2,
        "clgraph: error: --times must be at least 0, not -1.0\n",
    )


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import no_such_module", "No module named 'no_such_module'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (variant(hook="clgraph_varients"), "did you mean 'clgraph_variants'"),
        (variant().replace("@hookimpl", ""), "lacks the @hookimpl"),
        (variant().replace("variants():", "variants(extra):"), "extra"),
        (variant().replace("yield Variant(", "yield dict("), "it gave dict"),
        (variant(name="auto"), "cannot be a name"),
        (variant(algorithm="bsf"), "'bsf', which is not available"),
        (variant(name="top-down"), "the built-in keeps it"),
        (ALGORITHM.format(name="count").replace("times:", "device:"), "device is taken"),
        (
            ALGORITHM.format(name="count").replace("times: float", "times: dict"),
            "needs a Converter",
        ),
    ],
)
def test_a_faulty_plugin_is_shown_and_stops_nothing(install, cli, source, reason):
    install("faulty", source)
    install("sound", variant(name="other"))
    plugins = listing(cli)
    assert plugins["faulty"]["status"] == "failed"
    assert reason in plugins["faulty"]["problems"][0]
    assert reason in cli("plugins")[1]
    assert plugins["sound"]["status"] == plugins["bfs"]["status"] == "ok"
    assert cli("run", "bfs", "grid:rows=2", "--device", "host")[0] == 0


@pytest.mark.parametrize("order", [("one", "two"), ("two", "one")])
def test_a_clash_goes_to_neither_in_any_order(install, cli, order):
    for name in order:
        install(name, variant())
    assert [listing(cli)[name]["status"] for name in order] == ["failed", "failed"]
    status, _, err = cli("run", "bfs", "--variant", "mine")
    assert status == 2
    assert "one (one) and by two (two); none of them gets it" in err


def test_a_clash_with_a_built_in_is_said_at_each_use(install):
    install("aaa", ALGORITHM.format(name="bfs"))
    with pytest.warns(clgraph.ClgraphWarning, match="the built-in keeps it"):
        result = clgraph.run("bfs", clgraph.generate("grid:rows=2"), "host")
    assert result.distances.tolist() == [0, 1, 1, 2]


def test_an_older_plugin_keeps_a_name_that_a_later_built_in_takes(install, cli):
    install("older", ALGORITHM.format(name="core-number"))
    graph = clgraph.generate("grid:rows=2")
    with pytest.warns(clgraph.ClgraphWarning, match="keeps the name; .* built-in-core-number"):
        assert clgraph.run("core-number", graph, "host").value == 4
    assert clgraph.run("built-in-core-number", graph, verify=True).cores.tolist() == [2] * 4
    assert listing(cli)["older"]["status"] == "ok"
    assert nx.core_number(nx.cycle_graph(3), backend="clgraph") == {0: 2, 1: 2, 2: 2}


def test_a_function_is_made_from_the_options(install):
    install("extra", ALGORITHM.format(name="count"))
    parameters = inspect.signature(clgraph.count).parameters
    assert (list(parameters), parameters["of"].default) == (
        ["graph", "times", "of", "settings"],
        "edges",
    )
    assert clgraph.count("grid:rows=2", times=2, device="host").value == 8


def estimating(estimate):
    source = variant().replace("Variant, hookimpl", "Estimate, Variant, hookimpl")
    return source.replace("run=run", f"run=run, estimate=lambda graph, *_: {estimate}")


@pytest.mark.parametrize(
    ("estimate", "chosen"),
    [("Estimate(1e-9, 'it is quick')", True), ("Estimate(60)", False), ("None", False)],
)
def test_auto_chooses_a_third_partys_variant_by_its_estimate(install, estimate, chosen):
    install("extra", estimating(estimate))
    result = clgraph.bfs("grid:rows=9")
    assert (result.variant == "mine", result.reason == "it is quick") == (chosen, chosen)


def test_a_faulty_estimate_only_rules_out_its_variant(install):
    install("extra", estimating("1 / 0"))
    with pytest.warns(clgraph.ClgraphWarning, match="mine failed: ZeroDivisionError"):
        assert clgraph.bfs("grid:rows=9").variant == "direction-optimizing"
