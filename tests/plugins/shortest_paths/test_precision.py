"""With fractional weights, every distance and route is within 1e-5 of the float64 answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csgraph

import clgraph
from clgraph import Graph, VerificationError
from clgraph.engine.registry import registry
from clgraph_shortest_paths import NegativeCycleError, apsp_rows
from clgraph_shortest_paths.short_routes import have_few_edges
from clgraph_shortest_paths.single_source import problem as single_source
from support import plain_distances

WEIGHTED = ["lanes", "near-far", "tropical", "fw-recursive-local"]


def path(edges, weight, direct=None):
    rows = [(i, i + 1, weight) for i in range(edges)] + [(0, edges, direct)] * bool(direct)
    return Graph.from_edges(*zip(*rows, strict=True))


def drifting(edges):
    """Each float32 addition along it rounds the same way, by nearly as much as it can."""
    weights = [1.0] + [2.0**-24 * 0.99] * (edges - 1)
    return Graph.from_edges(range(edges), range(1, edges + 1), weights)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_a_long_route_does_not_drift(device, shape):
    how = {"device": device, "tuned_for": shape, "verify": True}
    assert clgraph.sssp(path(3000, 0.1), 0, **how).distances[-1] == pytest.approx(300, rel=1e-5)
    for variant in ("lanes", "near-far"):
        found = clgraph.apsp(path(3000, 0.1), [0, 5], variant=variant, **how).distances
        assert found[:, -1] == pytest.approx([300, 299.5], rel=1e-5)


def test_the_shorter_of_two_close_routes_is_taken(device):
    graph = path(10_000, 100.1, direct=1_001_050)
    found = clgraph.sssp(graph, 0, parents=True, device=device, verify=True)
    assert found.distances[-1] == pytest.approx(1_001_000, rel=1e-5)
    assert len(found.path(10_000)) == 10_001
    rows = clgraph.apsp(graph, [0], predecessors=True, device=device, verify=True)
    assert len(rows.path(0, 10_000)) == 10_001


@pytest.mark.parametrize("variant", WEIGHTED)
@pytest.mark.parametrize("edges", [150, 400])
def test_the_worst_rounding(device, variant, edges):
    graph = drifting(edges)
    found = clgraph.apsp(graph, variant=variant, device=device, verify=True).distances
    np.testing.assert_allclose(found, plain_distances(graph), rtol=1e-5)


def test_streamed_rows_keep_the_bound():
    graph = drifting(400)
    found = np.vstack([part.distances for part in apsp_rows(graph, batch_size=150)])
    np.testing.assert_allclose(found, plain_distances(graph), rtol=1e-5)


def test_float32_is_kept_when_it_is_asked_for_or_routes_are_short(device):
    assert clgraph.sssp(path(3000, 0.1), 0, dtype="float32", device=device).distances.dtype == "f4"
    assert clgraph.sssp(path(3000, 0.25), 0, device=device).distances.dtype == "f4"
    graph = Graph.from_dense(np.random.default_rng(0).random((600, 600)))
    found = clgraph.apsp(graph, variant="tropical", device=device, verify=True).distances
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, plain_distances(graph), rtol=1e-5)


@pytest.mark.parametrize("variant", [*WEIGHTED, "fw-loop", "tropical-quadtree"])
@pytest.mark.parametrize("dtype", [None, "float32"])
def test_a_negative_cycle_is_judged_on_the_given_numbers(device, variant, dtype):
    how = {"variant": variant, "device": device, "dtype": dtype}
    with pytest.raises(NegativeCycleError):
        clgraph.apsp(Graph.from_edges([0, 1], [1, 0], [1.00000001, -1.00000002]), **how)
    if dtype is None:
        found = clgraph.apsp(Graph.from_edges([0, 1], [1, 0], [1.00000002, -1.00000001]), **how)
        assert found.distances[1, 0] == pytest.approx(-1.00000001)


def test_a_small_negative_cycle_behind_a_large_weight():
    graph = Graph.from_edges([0, 1, 2], [1, 2, 1], [-1e12, 1e-6, -2e-6])
    with pytest.raises(NegativeCycleError):
        clgraph.sssp(graph, 0)


def test_a_product_whose_entries_cancel(device):
    found = clgraph.minplus([[1.00000002]], [[-1.00000001]], device=device, verify=True).product
    assert found[0, 0] == pytest.approx(1e-8, rel=1e-5)


def test_the_verifier_holds_a_default_run_to_the_bound():
    graph = path(3000, 0.1)
    result = clgraph.sssp(graph, 0, device="host")
    options = registry().algorithm("sssp").complete(graph, single_source.SsspOptions([0]))
    drifted = np.append(0, np.full(3000, 0.1, np.float32).cumsum()).astype(np.float32)
    single_source.verify(graph, options, result)
    with pytest.raises(VerificationError):
        single_source.verify(graph, options, replace(result, distances=drifted))


@pytest.mark.parametrize("seed", range(30))
def test_the_proof_of_short_routes_is_never_wrong(seed):
    rng = np.random.default_rng(seed)
    ends = rng.integers(0, 40, (2, 70))
    graph = Graph.from_edges(*ends, rng.random(70) ** 3, bool(seed % 2), 40)
    distances, before = csgraph.dijkstra(graph.to_scipy(), return_predecessors=True)
    edges = np.zeros(before.shape, int)
    for _ in range(40):
        edges = np.where(before < 0, 0, np.take_along_axis(edges, before.clip(0), 1) + 1)
    for most in range(1, edges.max()):
        assert not have_few_edges(graph, distances[edges > most].min(), most, np.inf)
    assert have_few_edges(graph, 0.0, 40, np.inf)
