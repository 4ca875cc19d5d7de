"""The NetworkX backend, against NetworkX itself."""

import inspect
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clgraph_networkx import FUNCTIONS, backend, functions
from support import python, working_devices

pytestmark = [pytest.mark.xdist_group("d0"), pytest.mark.filterwarnings("ignore:Note. conversions")]

NODES = [0, "a", (1, 2), frozenset([3]), 2.5, -7, "", (0,)]
THEIR_TESTS = [
    "link_analysis.tests.test_pagerank",
    *(
        f"shortest_paths.tests.test_{n}"
        for n in ("unweighted", "weighted", "dense", "dense_numpy", "generic")
    ),
    "tests.test_distance_measures",
    "centrality.tests.test_closeness_centrality",
]


@st.composite
def nx_graphs(draw):
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    nodes = draw(st.permutations(NODES))[: draw(st.integers(0, len(NODES)))]
    graph.add_nodes_from(nodes)
    weights = draw(
        st.sampled_from([[None], [0, 1, 5, 2**30], [0.1, 2.5, 7.0], [None, 3], [-1, 4, 9]])
    )
    for _ in range(draw(st.integers(0, 3 * len(nodes)))):
        u, v, weight = (draw(st.sampled_from(values)) for values in (nodes, nodes, weights))
        graph.add_edge(u, v, **({} if weight is None else {"weight": weight}))
    return graph


def outcome(name, graph, where, **arguments):
    try:
        result = getattr(nx, name)(graph, backend=where, **arguments)
        return dict(result) if name.startswith("all_pairs") else result
    except (nx.NetworkXException, ValueError, ZeroDivisionError) as error:
        return type(error)


def assert_same(ours, theirs, tolerance):
    if isinstance(theirs, dict):
        assert (type(ours), ours.keys()) == (type(theirs), theirs.keys())
        for key in theirs:
            assert_same(ours[key], theirs[key], tolerance)
    elif isinstance(theirs, type):
        assert ours is theirs
    else:
        assert ours == pytest.approx(theirs, rel=tolerance)
        assert type(ours) is type(theirs) or (type(theirs) is int and type(ours) is float)
        assert getattr(ours, "dtype", None) == getattr(theirs, "dtype", None)


@pytest.mark.parametrize("name", FUNCTIONS)
@settings(max_examples=50)
@given(graph=nx_graphs(), data=st.data())
def test_it_means_what_networkx_means(name, graph, data):
    node = st.sampled_from([*graph, "absent"])
    choices = {
        "source": node,
        "u": st.none() | node,
        "v": st.none() | node | st.lists(node, max_size=2),
        "cutoff": st.sampled_from([None, -1, 0, 1.5, 5]),
        "weight": st.sampled_from([None, "weight"]),
        "distance": st.sampled_from([None, "weight"]),
        "wf_improved": st.booleans(),
        "max_iter": st.sampled_from([2, 200]),
        "personalization": st.none() | st.dictionaries(node, st.integers(0, 2)),
        "nodelist": st.none() | st.permutations(list(graph)),
    }
    own = inspect.signature(getattr(functions, name)).parameters
    assert list(own) == list(inspect.signature(getattr(nx, name).orig_func).parameters)
    arguments = {key: data.draw(choices[key]) for key in own if key in choices}
    try:
        ours = outcome(name, graph, "clgraph", **arguments)
    except NotImplementedError:
        assert nx.is_negatively_weighted(graph)
        return
    theirs = outcome(name, graph, "networkx", **arguments)
    if "predecessor" in name:  # Either may take another of two equal paths.
        assert {u: row.keys() for u, row in ours[0].items()} == {
            u: row.keys() for u, row in theirs[0].items()
        }
        ours, theirs = ours[1], theirs[1]
    assert_same(ours, theirs, 1e-4 if name == "pagerank" else 1e-12)


def test_whole_lengths_are_ints_and_come_nearest_first():
    graph = nx.DiGraph([("a", "c", {"weight": 9}), ("a", "b", {"weight": 2})])
    found = nx.single_source_dijkstra_path_length(graph, "a", backend="clgraph")
    assert repr(found) == "{'a': 0, 'b': 2, 'c': 9}"


def test_what_is_declined(monkeypatch):
    small, real = nx.path_graph(5), nx.Graph([(0, 1, {"weight": 0.1})])
    assert "callable" in backend.can_run("diameter", (small,), {"weight": lambda *_: 1})
    assert "too small" in backend.should_run("pagerank", (small,), {})
    assert backend.should_run("diameter", (nx.path_graph(2000),), {}) is True
    for weight in (Fraction(1, 3), None, np.inf, 2**60):
        with pytest.raises(NotImplementedError):
            nx.floyd_warshall(nx.Graph([(0, 1, {"weight": weight})]), backend="clgraph")
    monkeypatch.setattr(backend, "_device", lambda: replace(working_devices()[0], fp64=False))
    assert "float64" in backend.can_run("floyd_warshall", (real,), {})
    assert "too fine" in backend.can_run("pagerank", (small,), {"tol": 1e-10})
    assert backend.can_run("floyd_warshall", (small,), {}) is True


def test_the_priority_variable_and_a_light_import():
    program = """
import sys, networkx as nx
assert not {"pyopencl", "clgraph", "numpy"} & set(sys.modules)
assert nx.diameter(nx.path_graph(5)) == 4 and "pyopencl" not in sys.modules
graph = nx.path_graph(2000)
print(nx.diameter(graph), list(graph.__networkx_cache__["backends"]))
"""
    done = python("-c", program, NETWORKX_BACKEND_PRIORITY="clgraph")
    assert done.stdout == "1999 ['clgraph']\n", done.stderr


def test_networkx_own_tests_pass_and_ours_ran(tmp_path):
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    done = python(
        *("-m", "pytest", "-q", "-p", "counting", "-p", "no:cacheprovider", "--pyargs", *modules),
        # One test has 500 random graphs, which take minutes. This keeps those of one size and seed.
        *("-k", "not on_off_consistency or 10-0]"),
        cwd=tmp_path,
        PYTHONPATH=Path(__file__).parent,
        COUNTS=tmp_path / "counts.json",
        NETWORKX_TEST_BACKEND="clgraph",
        NETWORKX_FALLBACK_TO_NX="True",  # For the functions that their tests use besides ours.
    )
    assert done.returncode == 0, done.stdout[-4000:]
    answered, declined = json.loads((tmp_path / "counts.json").read_text())
    assert [name for name in FUNCTIONS if answered.get(name, 0) <= declined.get(name, 0)] == []
