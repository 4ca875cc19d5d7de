"""The NetworkX backend, against NetworkX itself."""

import inspect
import json
import os
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clgraph_networkx import FUNCTIONS, backend, calls, known_parameters, limits
from networkx_checks import assert_same, assert_same_hits, outcome, parameters
from support import python, working_devices

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions")

NODES = [0, "a", (1, 2), frozenset([3]), 2.5, -7, "", (0,)]
NEEDED = inspect.Parameter("needed", inspect.Parameter.KEYWORD_ONLY)
THEIR_TESTS = [
    "link_analysis.tests.test_hits",
    *(f"components.tests.test_{n}connected" for n in ("", "weakly_", "strongly_")),
    *(f"tests.test_{n}" for n in ("cluster", "core", "dag")),
    "traversal.tests.test_bfs",
    "link_analysis.tests.test_pagerank",
    *(
        f"shortest_paths.tests.test_{n}"
        for n in ("unweighted", "weighted", "dense", "dense_numpy", "generic")
    ),
    "tests.test_distance_measures",
    "tests.test_voronoi",
    "tests.test_link_prediction",
    "community.tests.test_quality",
    "tree.tests.test_mst",
    *(
        f"centrality.tests.test_{n}_centrality"
        for n in ("closeness", "betweenness", "harmonic", "eigenvector", "katz", "degree")
    ),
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


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if "communities" not in name])
@settings(max_examples=int(os.environ.get("BACKEND_EXAMPLES", "30")))
@given(graph=nx_graphs(), data=st.data())
def test_it_means_what_networkx_means(name, graph, data):
    node = st.sampled_from([*graph, "absent"])
    choices = {
        "source": st.none() | node if name.startswith("shortest_path") else node,
        "target": node if parameters(name).get("target", NEEDED).default else st.none() | node,
        "n": node,
        "nodes": st.none() | node | st.lists(node, max_size=3),
        "nbunch": st.none() | st.lists(node, max_size=3),
        "sources": st.lists(node, max_size=3) | (node if name == "bfs_layers" else st.none()),
        "method": st.sampled_from(["dijkstra", "bellman-ford", "magic"]),
        "k": st.none() | st.integers(1, 4),
        "seed": st.integers(0, 9),
        "normalized": st.booleans() if name != "hits" else st.just(True),
        "endpoints": st.booleans(),
        "count_zeros": st.booleans(),
        "u": st.none() | node,
        "v": st.none() | node | st.lists(node, max_size=2),
        "cutoff": st.sampled_from([None, -1, 0, 1.5, 5]),
        "weight": st.sampled_from([None, "weight"]),
        "distance": st.integers(-1, 3)
        if "descendants" in name
        else st.sampled_from([None, "weight"]),
        "wf_improved": st.booleans(),
        "max_iter": st.sampled_from([0 if name == "hits" else 2, 200]),
        "personalization": st.none() | st.dictionaries(node, st.integers(0, 2)),
        "ebunch": st.none() | st.lists(st.tuples(node, node), max_size=4),
        "algorithm": st.sampled_from(["kruskal", "kruskal", "magic"]),
        "communities": st.integers(0, 3).map(
            lambda cut: [{*list(graph)[:cut]}, {*list(graph)[2:]}]
        ),
        "resolution": st.sampled_from([0, 1, 2.5]),
        "keys": st.booleans(),
        "data": st.booleans(),
        "nodelist": st.none() | st.permutations(list(graph)),
    }
    family = import_module(f"clgraph_networkx.functions.{FUNCTIONS[name]}")
    own = inspect.signature(getattr(family, name)).parameters
    assert list(own) == known_parameters(name)
    if name.startswith(("multi_source", "voronoi")):
        choices["sources"] = choices["center_nodes"] = st.lists(node, max_size=3, unique=True)
    if name == "ego_graph":
        choices |= {"radius": st.sampled_from([0, 1, 2.5, 6]), "center": st.booleans()}
        choices["undirected"] = st.booleans()
    if name == "hits":
        choices["method"] = st.sampled_from(["power_iteration", "svd", "magic"])
    arguments = {
        key: data.draw(choices[key]) for key in own if key in choices and key in parameters(name)
    }
    try:
        ours = outcome(name, graph, "clgraph", arguments)
    except NotImplementedError:
        assert may_decline(name, graph, arguments)
        return
    theirs = outcome(name, graph, "networkx", arguments)
    if name == "hits":
        assert_same_hits(graph, ours, theirs)
    else:
        assert_same(ours, theirs, 1e-4 if name == "pagerank" else 1e-10)


def may_decline(name, graph, arguments):
    least = min((weight for *_, weight in graph.edges(data="weight", default=1)), default=1)
    return (
        least < 0
        or ("betweenness" in name and least == 0)
        or (name == "k_core" and (graph.is_directed() or graph.is_multigraph()))
        or (arguments.get("k") and calls.NETWORKX_VERSION < (3, 6))
        or ("ebunch" in arguments and nx.number_of_selfloops(graph))
        or (name in ("hits", "modularity") and not graph.size("weight"))
        or (name.endswith("clustering") and arguments["weight"])
        or (name in ("core_number", "transitivity") and graph.is_directed())
    )


@pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
def test_communities(name):
    if not hasattr(nx.community, name):
        pytest.skip("this NetworkX has no Leiden")
    find, graph = getattr(nx.community, name), nx.MultiGraph(nx.karate_club_graph())
    graph.add_edge(0, "new", weight=2)
    graph.add_node("alone")
    how = {
        "backend": "clgraph",
        **({"metric": "modularity"} if "metric" in parameters(name) else {}),
    }
    found = find(graph, seed=1, **how)
    assert (found, found[-1]) == (find(graph, seed=1, **how), {"alone"})
    assert nx.community.modularity(graph, found) > 0.43
    assert len(find(graph, resolution=5, weight=None, **how)) > 2 * len(found)
    assert find(nx.empty_graph(2), **how) == [{0}, {1}]
    with pytest.raises(NotImplementedError):
        find(graph, max_level=1, **how)
    if "metric" in parameters(name):  # Its default is another measure of quality.
        with pytest.raises(NotImplementedError):
            find(graph, backend="clgraph")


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
    monkeypatch.setattr(limits, "device", lambda: replace(working_devices()[0], fp64=False))
    for function, options in (
        (nx.floyd_warshall, {}),
        (nx.katz_centrality, {}),
        (nx.pagerank, {"tol": 1e-10}),
    ):
        with pytest.raises(NotImplementedError):
            function(real, backend="clgraph", **options)
    assert nx.floyd_warshall(small, backend="clgraph")[0][4] == 4
    assert nx.betweenness_centrality(real, weight="weight", backend="clgraph") == {0: 0, 1: 0}


@pytest.fixture
def later_networkx(monkeypatch):
    """NetworkX as it would be if `diameter` gained a parameter."""
    defaults = calls._parameters("diameter") | {"rounding": "up"}
    monkeypatch.setattr(calls, "_parameters", lambda _: defaults)


def test_an_unknown_argument_is_declined_unless_it_is_left_at_its_default(later_networkx):
    graph = nx.path_graph(4)
    converted = backend.convert_from_nx(graph)
    assert backend.can_run("diameter", (graph,), {}) is True
    assert backend.diameter(converted, rounding="up") == 3
    for new in ({"rounding": "down"}, {"rounding": np.ones(2)}, {"unheard_of": None}):
        assert repr(*new) in backend.can_run("diameter", (graph,), new)
        with pytest.raises(NotImplementedError, match="does not know"):
            backend.diameter(converted, **new)


def test_hits_is_even_where_the_largest_singular_value_is_repeated():
    cycle = nx.cycle_graph(4, nx.DiGraph)
    assert nx.hits(cycle, backend="clgraph") == (pytest.approx(dict.fromkeys(cycle, 0.25)),) * 2
    twins = nx.disjoint_union(*[nx.gnp_random_graph(60, 0.1, seed=1, directed=True)] * 2)
    for scores in nx.hits(twins, backend="clgraph"):
        values = np.array(list(scores.values()))
        assert values.min() >= 0
        assert values[:60] == pytest.approx(values[60:], abs=1e-9)


def test_a_weight_that_was_edited_in_place_is_read_again():
    graph = nx.path_graph(3)

    def length():
        return nx.dijkstra_path_length(graph, 0, 2, backend="clgraph")

    assert length() == 2
    for weight in (5, 0.5):
        graph[0][1]["weight"] = weight
        assert length() == weight + 1
    del graph[0][1]["weight"]
    assert length() == 2


def test_the_priority_variable_and_a_light_import():
    program = """
import sys, networkx as nx
assert not {"pyopencl", "clgraph", "numpy"} & set(sys.modules)
assert nx.diameter(nx.path_graph(5)) == 4
assert nx.dijkstra_path(nx.path_graph(50_000), 7, 9) == [7, 8, 9]
assert not {"pyopencl", "clgraph"} & set(sys.modules)
graph = nx.path_graph(2000)
print(nx.diameter(graph), list(graph.__networkx_cache__["backends"]))
"""
    done = python("-c", program, NETWORKX_BACKEND_PRIORITY="clgraph")
    assert done.stdout == "1999 ['clgraph']\n", done.stderr


@pytest.mark.slow
def test_networkx_own_tests_pass_and_ours_ran(tmp_path):
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    modules.append("networkx.generators.tests.test_ego")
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
    assert [name for name in answered if answered[name] <= declined.get(name, 0)] == []
    # Their tests leave out floyd_warshall. Those of communities rely on their own seeds.
    assert len(FUNCTIONS.keys() - answered.keys()) <= 2 + 2
