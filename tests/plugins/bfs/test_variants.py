"""Every variant, in both shapes, on every working device."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import clgraph
from clgraph import Graph
from clgraph.engine.registry import registry
from clgraph.ops.pulling import Pulling
from clgraph.plugin import DeviceCsr
from clgraph.runtime.job import started
from clgraph_bfs.direction_optimizing import Slots
from support import graphalytics_answer, graphalytics_graph, graphs, public

TUNED = "direction-optimizing"
# Small graphs would never leave the tuned variant's small levels, so tunables force each path.
PATHS = {
    "default": {},
    "top-down": {"small_level": 0, "alpha": 1},
    "bottom-up": {"small_level": 0, "alpha": 10**9, "beta": 10**9},
    "mixed": {"small_level": 6, "alpha": 8, "beta": 4},
}
SETUPS = {
    f"{name}-{shape}-{path}": {"variant": name, "tuned_for": shape, **PATHS[path]}
    for name in registry().variants["bfs"]
    for shape in ("cpu", "gpu")
    for path in (PATHS if name == TUNED else ["default"])
}


@pytest.fixture(params=SETUPS)
def search(request, device):
    def run(graph, **options):
        return clgraph.run("bfs", graph, device, verify=True, **SETUPS[request.param], **options)

    return run


def by_hand(graph, sources, max_depth=None, target=None):
    distances = dict.fromkeys(sources, 0)
    queue = deque(distances)
    while queue:
        u = queue.popleft()
        if distances[u] in (max_depth, distances.get(target)):
            break
        for v in graph.outgoing.row(u).tolist():
            if v not in distances:
                distances[v] = distances[u] + 1
                queue.append(v)
    return [distances.get(v, -1) for v in range(graph.num_vertices)]


@pytest.mark.parametrize(
    ("graph", "answer", "directed", "source"),
    [
        ("bfs/dir-input", "bfs/dir-output", True, 1),
        ("bfs/undir-input", "bfs/undir-output", False, 1),
        ("example/example-directed-input", "example/example-directed-BFS", True, 1),
        ("example/example-undirected-input", "example/example-undirected-BFS", False, 2),
    ],
)
def test_graphalytics(search, graph, answer, directed, source):
    graph = graphalytics_graph(graph, directed)
    published = {
        v: -1 if d == 2**63 - 1 else d for v, d in graphalytics_answer(answer, int).items()
    }
    found = search(graph, source=source).distances
    assert dict(zip(graph.vertices.tolist(), found.tolist(), strict=True)) == published


@settings(max_examples=15)
@given(graph=graphs(), data=st.data())
def test_random_graphs(search, graph, data):
    vertex = st.integers(0, graph.num_vertices - 1)
    for parents in (False, True):  # A graph's second search has hints, and its first has none.
        sources = data.draw(st.lists(vertex, min_size=1, max_size=3))
        max_depth = data.draw(st.none() | st.integers(0, 4))
        target = data.draw(st.none() | vertex) if parents else None
        result = search(graph, source=sources, max_depth=max_depth, target=target, parents=parents)
        assert result.distances.tolist() == by_hand(graph, sources, max_depth, target)


def test_empty_and_single_vertex(search):
    assert search(Graph.from_edges([], []), parents=True).distances.shape == (0,)
    assert search(Graph.from_edges([], [], vertices=1)).distances.tolist() == [0]
    assert search(Graph.from_edges([7], [7]), parents=True).parents.tolist() == [-1]


def test_star(search):
    leaves = np.arange(5000)
    star = Graph.from_edges(np.full(5000, 5000), leaves, directed=False)
    assert search(star, source=5000).distances.tolist() == [1] * 5000 + [0]
    result = search(star, source=4999, parents=True)
    assert result.distances.tolist() == [2] * 4999 + [0, 1]
    assert result.parents.tolist() == [5000] * 4999 + [-1, 4999]


def test_long_path(search):
    path = Graph.from_edges(np.arange(299), np.arange(1, 300))
    assert search(path, source=0).distances.tolist() == list(range(300))


def test_disconnected(search):
    graph = Graph.from_edges([0, 1, 3, 4], [1, 2, 4, 5], directed=False, vertices=8)
    assert search(graph, source=2).distances.tolist() == [2, 1, 0, -1, -1, -1, -1, -1]
    assert search(graph, source=[7, 3]).distances.tolist() == [-1, -1, -1, 0, 1, 2, -1, 0]
    assert search(graph, source=0, target=5).path() is None


@pytest.mark.parametrize("spec", ["rmat:scale=13", "rmat:scale=12,directed=true"])
def test_graphs_that_fill_many_work_groups(search, spec):
    graph = clgraph.generate(spec)
    expected = clgraph.run("bfs", graph, "host").distances
    for parents in (False, True):
        assert np.array_equal(search(graph, parents=parents).distances, expected)


@pytest.mark.parametrize("shape", ["cpu", "gpu"])
def test_small_levels_share_launches(device, shape):
    count = 2_200_000 if shape == "cpu" else 9000  # Past a launch's budget on two cores.
    path = Graph.from_edges(np.arange(count - 1), np.arange(1, count), directed=False)
    result = clgraph.bfs(path, 0, parents=True, device=device, tuned_for=shape)
    assert np.array_equal(result.distances, np.arange(count))
    assert np.array_equal(result.parents, np.arange(count) - 1)
    assert 0 < result.counters.waits < 9
    grid = clgraph.generate("grid:rows=260")
    result = clgraph.bfs(grid, 0, parents=True, device=device, tuned_for=shape, verify=True)
    assert np.array_equal(result.distances, np.add.outer(np.arange(260), np.arange(260)).ravel())


def lattice(side, reach, directed=False):
    """A grid whose rows also join vertices up to `reach` apart, with a few hubs."""
    cells = np.arange(side * side).reshape(side, side)
    pairs = [(cells[:, :-gap], cells[:, gap:]) for gap in range(1, reach + 1)]
    pairs += [(cells[:-1], cells[1:]), (cells[::50, :1].repeat(20, 1), cells[::50, 9:29])]
    sources, targets = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
    return Graph.from_edges(sources, targets, directed=directed)


@pytest.mark.parametrize(
    ("make", "slots", "hints"),
    [
        (lambda: lattice(300, 1), 4, 0),
        (lambda: lattice(300, 3), 8, 0),
        (lambda: lattice(300, 2, directed=True), 4, 0),
        (lambda: lattice(300, 12, directed=True), 0, 0),
        (lambda: clgraph.generate("rmat:scale=14"), 0, 4),
        (lambda: clgraph.generate("rmat:scale=14,directed"), 0, 4),
    ],
    ids=["road", "mesh", "one-way road", "deep, directed", "social", "social, directed"],
)
def test_layouts_come_after_a_search_that_would_have_gained(device, make, slots, hints):
    graph = make()
    expected = clgraph.bfs(graph, device="host").distances
    for turn in range(6):  # Cores race to claim vertices, so no two runs are alike.
        result = clgraph.bfs(graph, parents=True, device=device, tuned_for="cpu", verify=True)
        assert np.array_equal(result.distances, expected)
        assert (result.timings["prepare"] > 0) == (turn == 0 or (turn == 1 and slots + hints > 0))
    with started(device, "cpu") as job:
        pulling = Pulling.of(job, graph, DeviceCsr.outgoing(job, graph))
        assert (Slots.of(job, graph).width, pulling.hint_count) == (slots, hints)
        assert (pulling.incoming is None) == (graph.directed and not hints)


@pytest.mark.parametrize("capacity", [1, 40, 10**6])
@pytest.mark.parametrize("spec", ["grid:rows=300", "uniform:n=600000,degree=9,directed"])
def test_levels_that_outgrow_the_lists(device, spec, capacity, monkeypatch):
    """The larger graph's wide levels are scattered in its first search, and then pulled."""
    monkeypatch.setattr("clgraph.ops.workspace.list_capacity", lambda *_: capacity)
    graph = clgraph.generate(spec)
    for sources in ([7], range(0, 9000, 30), [7]):
        how = {"device": device, "tuned_for": "cpu", "small_level": 0, "verify": True}
        assert clgraph.bfs(graph, list(sources), parents=True, **how).verified


def test_offsets_of_64_bits(device, monkeypatch):
    monkeypatch.setattr("clgraph.graph.csr._MAX_NARROW_ARCS", 0)
    graph = clgraph.generate("rmat:scale=12,directed=true")
    assert graph.outgoing.offsets.dtype == graph.incoming.offsets.dtype == np.int64
    for _ in range(2):
        result = clgraph.bfs(graph, parents=True, device=device, verify=True, small_level=100)
        assert result.distances.tolist() == by_hand(graph, result.options.sources.tolist())


def test_real_file(device):
    graph = clgraph.read_graph(public("snap/wiki-Vote.txt"))
    found = clgraph.bfs(graph, 30, device=device).distances
    assert found.tolist() == by_hand(graph, [graph.position(30)])


def test_results_are_independent_even_across_threads(device):
    graph = clgraph.generate("uniform:scale=12")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda s: clgraph.bfs(graph, s, device=device), range(12)))
    for source, result in enumerate(results):
        assert result.distances.tolist() == by_hand(graph, [source])
