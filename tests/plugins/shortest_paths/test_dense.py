"""Every dense variant, in both shapes, on every working device."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import ClgraphWarning, DeviceError, Graph, InputError
from clgraph_shortest_paths import NegativeCycleError
from clgraph_tropical.quadtree import morton_slots
from support import graphs, plain_distances, public, random_graph

INF = math.inf
RECURSIVE = ["fw-recursive-local", "fw-recursive-global"]
DENSE = ["fw-loop", *RECURSIVE, "tropical", "tropical-quadtree"]


@pytest.fixture(params=["cpu", "gpu"])
def apsp(request, device):
    return lambda graph, **how: clgraph.apsp(graph, device=device, tuned_for=request.param, **how)


@pytest.mark.parametrize("variant", DENSE)
@pytest.mark.parametrize("count", [0, 1, 2, 17, 100, 257])
def test_awkward_sizes(apsp, variant, count):
    graph = random_graph(count, negative=True)
    result = apsp(graph, variant=variant, verify=True)
    assert result.distances.dtype == np.float32
    assert np.array_equal(result.distances, plain_distances(graph))


@pytest.mark.parametrize("variant", DENSE)
def test_several_tiles_each_way(apsp, variant):
    assert apsp(random_graph(600, whole=False), variant=variant, verify=True).verified


@pytest.mark.parametrize("variant", RECURSIVE)
@pytest.mark.parametrize("tilesize", ["inf", "4,inf", (4, 64, INF), (2, 2, 2), (3, 1, 5), (7, 3)])
def test_tilesizes(apsp, variant, tilesize):
    for count in (1, 2, 17, 100, 257):
        graph = random_graph(count, negative=True)
        found = apsp(graph, variant=variant, tilesize=tilesize).distances
        assert np.array_equal(found, plain_distances(graph))


@pytest.mark.parametrize("variant", RECURSIVE)
@pytest.mark.parametrize(
    ("count", "limit", "tilesize"),
    [
        (100, 3 * 4 * 32**2, None),
        (257, 200_000, None),
        (257, 50_000, (5, 2, INF)),
        (17, 3072, (17,)),
    ],
)
def test_out_of_core_keeps_its_cap(apsp, variant, count, limit, tilesize):
    graph = random_graph(count, negative=True)
    result = apsp(graph, variant=variant, memory_limit=limit, tilesize=tilesize)
    assert np.array_equal(result.distances, plain_distances(graph))
    assert 0 < result.device_memory <= limit
    assert "streamed" in result.summary()["tilesize"]


@pytest.mark.parametrize("variant", DENSE)
def test_cases(apsp, variant):
    def distances(*edges, **how):
        return apsp(Graph.from_edges(*zip(*edges, strict=True)), variant=variant, **how).distances

    assert distances((0, 1, 0), (1, 2, 1))[0, 2] == 1
    assert distances((0, 1, 3), (0, 1, 5))[0, 1] == distances((0, 1, 5), (0, 1, 3))[0, 1] == 3
    assert distances((0, 0, 5)).tolist() == [[0]]
    assert distances((0, 1, -2)).tolist() == [[0, -2], [INF, 0]]
    assert distances((0, 1), (1, 2), sources=[2, 0]).tolist() == [[INF, INF, 0], [0, 1, 2]]
    with pytest.raises(NegativeCycleError, match="vertex 0 is on a negative cycle"):
        distances((0, 1, 1), (1, 0, -2))


@pytest.mark.parametrize("variant", DENSE)
def test_a_negative_cycle_is_named_exactly(apsp, variant):
    # Every vertex lies on a negative closed walk, but only these three on a negative cycle.
    ring = np.arange(150)
    sources, targets = [*ring, 72], [*np.roll(ring, -1), 70]
    with pytest.raises(NegativeCycleError) as caught:
        apsp(Graph.from_edges(sources, targets, [1] * 150 + [-500]), variant=variant)
    assert caught.value.cycle == [70, 71, 72]
    with pytest.raises(NegativeCycleError, match="'a' -> 'a'"):
        apsp(Graph.from_edges(["a"], ["a"], [-1]), variant=variant)


def test_rounding_does_not_invent_a_negative_cycle(apsp):
    heights = np.random.default_rng(0).random(60) * 10
    matrix = heights - heights[:, None]  # Every cycle weighs zero.
    result = apsp(Graph.from_dense(matrix), predecessors=True, verify=True)
    assert result.distances == pytest.approx(matrix, abs=1e-4)


@settings(max_examples=20)
@given(graph=graphs(40, st.integers(0, 3)), unweighted=st.booleans())
def test_paths_end_even_on_cycles_of_zero_weight(apsp, graph, unweighted):
    result = apsp(graph, predecessors=True, unweighted=unweighted, verify=True)
    weights = graph.to_scipy().toarray()
    assert np.array_equal(result.distances, plain_distances(graph, unweighted))
    for target, distance in enumerate(result.distances[0]):
        path = result.path(0, target)
        length = (
            INF
            if path is None
            else len(path) - 1
            if unweighted
            else weights[path[:-1], path[1:]].sum()
        )
        assert length == distance


@pytest.mark.parametrize("negative", [False, True])
@pytest.mark.parametrize("whole", [False, True])
def test_predecessors_in_batches(apsp, negative, whole):
    graph = random_graph(150, negative, whole)
    result = apsp(graph, predecessors=True, memory_limit=60_000, verify=True)
    assert result.device_memory <= 60_000


def test_a_weight_too_small_to_change_a_sum_cannot_make_a_loop(apsp):
    graph = Graph.from_edges([0, 1, 2], [1, 0, 1], [1e-9, 1e-9, 100.5])
    assert apsp(graph, predecessors=True).path(2, 0) == [2, 1, 0]


@pytest.mark.parametrize("variant", DENSE)
def test_whole_numbers_stay_exact(device, variant):
    if not device.fp64:
        pytest.skip("the device has no float64")
    count, step = 70, 2**19 + 1
    line = Graph.from_edges(range(count - 1), range(1, count), [step] * (count - 1))
    result = clgraph.apsp(line, device=device, variant=variant, predecessors=True, verify=True)
    assert result.distances.dtype == np.float64
    assert result.distances[0].tolist() == [step * hops for hops in range(count)]
    with pytest.warns(ClgraphWarning, match="rounded"):
        assert clgraph.apsp(line, device=device, dtype="float32").distances.dtype == np.float32


def test_float64_on_request(apsp, device):
    with pytest.raises(DeviceError, match="float64"):
        clgraph.apsp(random_graph(9), device=replace(device, fp64=False), dtype="float64")
    if device.fp64:
        graph = random_graph(90, whole=False)
        found = apsp(graph, dtype=np.float64, verify=True).distances
        assert found == pytest.approx(plain_distances(graph), rel=1e-14)


def test_float32_is_kept_while_it_is_exact(apsp):
    star = Graph.from_edges([0] * 99, range(1, 100), [2**23] * 99)
    with warnings.catch_warnings(action="error"):
        assert apsp(star).distances.dtype == np.float32


@pytest.mark.parametrize("variant", ["fw-loop", "tropical", "tropical-quadtree"])
def test_variants_that_cannot_stream_say_so(apsp, variant):
    with pytest.raises(DeviceError, match="fw-recursive-local can stream it"):
        apsp(random_graph(100), variant=variant, memory_limit="16KiB")
    with pytest.raises(InputError, match="tilesize steers only"):
        apsp(random_graph(10), variant=variant, tilesize=(2,))


def test_a_tilesize_that_does_not_fit_is_explained(apsp):
    with pytest.raises(InputError, match="must start with 4 or more"):
        apsp(random_graph(100), memory_limit="16KiB", tilesize="2,inf")


def test_morton_quadrants_are_contiguous():
    assert morton_slots(4)[:4, :4].tolist() == [
        [0, 1, 4, 5],
        [2, 3, 6, 7],
        [8, 9, 12, 13],
        [10, 11, 14, 15],
    ]
    assert morton_slots(3)[:3, :3].tolist() == [[0, 1, 4], [2, 3, 5], [6, 7, 8]]


def test_a_public_file(device):
    graph = clgraph.read_graph(public("matrix-market/lagraph/test_FW_1000.mtx"))
    assert clgraph.apsp(graph, device=device, variant="tropical", predecessors=True, verify=True)
