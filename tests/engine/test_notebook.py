"""What completion, a type checker and a printed result show."""

import ast
import dataclasses
import inspect

import pytest

import clgraph
from clgraph.engine.options import declared
from clgraph.engine.registry import registry
from support import ROOT, python

FUNCTIONS = {name.replace("-", "_"): own for name, own in registry().algorithms.items()}


def test_dir_and_the_stub_list_every_algorithm():
    stub = ast.parse((ROOT / "clgraph" / "__init__.pyi").read_text())
    exported = {node.names[0].asname for node in stub.body if isinstance(node, ast.ImportFrom)}
    exported |= {node.name for node in stub.body if isinstance(node, ast.FunctionDef)}
    assert {"bfs", "pagerank", "sssp", "apsp", "sort"} <= FUNCTIONS.keys()
    assert exported - {None, "__getattr__"} == set(dir(clgraph)) == {*clgraph.__all__, *FUNCTIONS}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_every_option_with_its_default(name):
    parameters, options = (
        inspect.signature(getattr(clgraph, name)).parameters,
        FUNCTIONS[name].options,
    )
    defaults = {field.name: field.default for field in dataclasses.fields(options)}
    for option in declared(options):
        assert parameters[option].default == defaults[option]


@pytest.mark.slow
def test_a_type_checker_sees_the_signatures(write):
    program = write("import clgraph\nclgraph.pagerank('g', max_iterations='9').score\n", "use.py")
    done = python("-m", "mypy", program, cwd=ROOT)
    assert '"max_iterations" to "pagerank" has incompatible type' in done.stdout
    assert '"PagerankResult" has no attribute "score"' in done.stdout


def test_a_repr_is_the_short_summary_with_labels():
    graph = clgraph.Graph.from_edges(["Lisbon", "Porto"], ["Porto", "Faro"])
    for name in ("bfs", "sssp", "pagerank", "apsp"):
        shown = repr(clgraph.run(name, graph, device="host"))
        assert "reference on host" in shown.splitlines()[0]
        assert ("array(" in shown, "Lisbon" in shown or "Porto" in shown) == (False, True), shown
    assert len(repr(clgraph.sort(range(10**5), device="host"))) < 300


def test_the_frame_of_a_comparison_leads_with_what_was_compared():
    frame = clgraph.compare("bfs", "grid:rows=5", device="host", repeats=1)
    assert list(frame.columns[:3]) == ["variant", "device", "seconds"]
