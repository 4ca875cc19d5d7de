"""`sssp`, in both shapes, on every working device and on the host."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph, VerificationError
from clgraph_shortest_paths import NegativeCycleError
from clgraph_shortest_paths.single_source.problem import verify
from support import graphalytics_answer, graphs, plain_distances, public, random_graph


@pytest.fixture(params=["cpu", "gpu", "host"])
def sssp(request, device):
    how = (
        {"device": "host"}
        if request.param == "host"
        else {"device": device, "tuned_for": request.param}
    )
    return lambda graph, source, **options: clgraph.sssp(
        graph, source, verify=True, **how, **options
    )


@settings(max_examples=40)
@given(graph=graphs(60, st.sampled_from([0, 0, 1, 2, 900, np.inf])), data=st.data())
def test_random_graphs(sssp, graph, data):
    sources = data.draw(st.lists(st.integers(0, graph.num_vertices - 1), min_size=1, max_size=3))
    found = sssp(graph, sources, parents=True).distances
    assert np.array_equal(found, plain_distances(graph)[sources].min(axis=0))


@pytest.mark.parametrize("whole", [False, True])
def test_negative_weights(sssp, whole):
    graph = random_graph(200, negative=True, whole=whole)
    found = sssp(graph, [*range(0, 200, 9)], parents=True).distances
    assert np.allclose(found, plain_distances(graph)[::9].min(axis=0), atol=1e-4)


@pytest.mark.parametrize("spec", ["rmat:scale=13,weighted", "grid:rows=2,cols=3000", "uniform:n=0"])
def test_larger_graphs(sssp, spec):
    assert sssp(clgraph.generate(spec), None, parents=True).verified


def test_only_a_reachable_negative_cycle_is_an_error(sssp):
    graph = Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 3], [1, -2, 1, -5])
    assert sssp(graph, 2).distances.tolist() == [np.inf, np.inf, 0, -5]
    with pytest.raises(NegativeCycleError, match="vertex 0"):
        sssp(graph, 1)


def test_whole_numbers_stay_exact_and_scales_may_differ(sssp):
    assert sssp(Graph.from_edges([0, 1], [1, 2], [2**24, 1]), 0).distances.tolist()[2] == 2**24 + 1
    graph = Graph.from_edges([0, 1, 2, 3, 3], [1, 2, 3, 2, 4], [1e-20, 1e20, 0.5, 0.5, 1e-9])
    assert sssp(graph, 0, target=4).path() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("name", ["dir", "undir"])
def test_graphalytics(sssp, name):
    path = public(f"ldbc-graphalytics/sssp/{name}-input.e")
    sources, targets, weights = np.loadtxt(path, unpack=True)
    vertices = np.loadtxt(path.with_suffix(".v"), int)
    graph = Graph.from_edges(sources, targets, weights, name == "dir", vertices)
    found = dict(zip(vertices.tolist(), sssp(graph, 1).distances.tolist(), strict=True))
    assert found == pytest.approx(graphalytics_answer(f"sssp/{name}-output", float), rel=1e-4)


def test_the_verifier_finds_each_kind_of_fault():
    graph = Graph.from_edges([0, 1, 2, 0, 3], [1, 2, 1, 2, 0], [1, 0, 0, 5, 1])
    result = clgraph.sssp(graph, 0, device="host", parents=True)
    for name, cell, value, message in [
        ("distances", 2, 2, "to 2 is 1.0, not 2"),
        ("distances", 3, np.nan, "is inf"),
        ("parents", 1, 2, "never gets back"),
        ("parents", 2, 0, "not a shortest"),
        ("parents", 2, -1, "wrong end"),
    ]:
        array = getattr(result, name).copy()
        array[cell] = value
        with pytest.raises(VerificationError, match=message):
            verify(graph, result.options, replace(result, **{name: array}))


def test_the_route_is_printed(cli, write):
    path = write("a b 1.5\nb c 2\na c 9\nd a 1\n")
    out = cli("run", "sssp", path, "--source", "a", "--target", "c")[1]
    assert "c, at distance 3.5" in out
    assert "a -> b -> c" in out
    answer = json.loads(cli("run", "sssp", path, "--target", "d", "--format", "json")[1])["answer"]
    assert (answer["path"], answer["distance"]) == (None, None)


@pytest.mark.parametrize("spec", ["uniform:n=40000,degree=12", "grid:rows=250"])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_cores_share_every_step(device, spec, dtype):
    if dtype == "float64" and not device.fp64:
        pytest.skip("this device has no float64")
    graph = clgraph.generate(f"{spec},weighted")
    for sources in (7, range(0, 40000, 97), range(39000)):  # The last overflows a core's pile.
        how = {"device": device, "tuned_for": "cpu", "small_step": 0, "dtype": dtype}
        assert clgraph.sssp(graph, sources, verify=True, **how).verified


def test_a_near_queue_that_overflows_is_rebuilt(sssp):
    # Each vertex of the first layer in turn lowers every distance in the second.
    first, second = (layer.ravel() for layer in np.mgrid[1:41, 41:81])
    sources, targets = (
        [*[0] * 40, *first, *range(41, 81)],
        [*range(1, 41), *second, *range(81, 121)],
    )
    weights = [*[1] * 40, *((41 - first) / 1e3), *[1] * 40]
    graph = Graph.from_edges(sources, targets, weights)
    assert sssp(graph, 0).distances[81:121] == pytest.approx(2.001)


@pytest.mark.parametrize("spread", ["mostly heavy", "eighteen decades", "heavy and then light"])
def test_no_spread_of_weights_makes_the_search_quadratic(device, spread):
    """Each vertex is joined to the next twelve. A launch ends after 2^26 edges per core, which
    is over fifty passes here, so one launch shows that the work was not quadratic."""
    rng, count = np.random.default_rng(1), 100_000
    sources = np.repeat(np.arange(count), 12)
    light = rng.integers(1, 100, len(sources))
    weights = {
        "mostly heavy": np.where(rng.random(len(sources)) < 0.6, 1e9, light),
        "eighteen decades": 10 ** rng.uniform(-9, 9, len(sources)),
        "heavy and then light": np.where(sources < 0.6 * count, 1e9, light),
    }[spread]
    graph = Graph.from_edges(sources, sources + np.tile(np.arange(1, 13), count), weights)
    how = {"device": device, "dtype": "float64", "tuned_for": "cpu", "verify": True}
    assert clgraph.sssp(graph, 0, **how)._counters.launches == 1


@pytest.mark.parametrize("parents", [False, True])
def test_the_nearest_source(sssp, parents):
    graph = Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 4], [1, 5, 0, 0], directed=False, vertices=6)
    assert sssp(graph, [0, 3, 4], parents=parents).nearest.tolist() == [0, 0, 3, 3, 4, -1]
