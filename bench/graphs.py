"""The graphs that the benchmarks share, and the sources and weights that go with them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import clgraph
from bench.peers.forms import edges_once
from clgraph import Graph
from clgraph.arrays import Array
from clgraph_merge_sort.keys import generate

DATA = Path(__file__).parents[2] / "shared" / "data"
# Each kind's file, and whether to read it as directed.
REAL = {
    "road": ("NE.gr.xz", False),
    "mesh": ("mdual.graph.xz", False),
    "web": ("cnr-2000.el.xz", True),
    "social": ("git_edges.csv.xz", False),
}
# Graphs of the size that most people have.
SMALL = {
    "small road": ("../dimacs/bremen_time.gr", True),
    "small mesh": ("copter2.graph.xz", False),
}
SYNTHETIC = {
    "R-MAT": "rmat:scale=21,edge_factor=16",
    "directed R-MAT": "rmat:scale=21,edge_factor=16,directed",
    "uniform": "uniform:scale=21,degree=32",
    "grid": "grid:rows=1000,cols=1000",
    "small directed R-MAT": "rmat:scale=16,edge_factor=16,directed",
}
_OTHER_FILES = {
    "Facebook": ("../snap/facebook_combined.txt.gz", False),
    "power grid": ("../konect/out.opsahl-powergrid", False),
    "Moscow": ("moscow.wel.xz", False),
}
_OTHER_SPECS = {
    "R-MAT 17": "rmat:scale=17",
    "R-MAT 20": "rmat:scale=20,edge_factor=16",
    "directed R-MAT 20": "rmat:scale=20,edge_factor=16,directed",
}
_FILES, _SPECS = REAL | SMALL | _OTHER_FILES, SYNTHETIC | _OTHER_SPECS


def is_there(name: str) -> bool:
    if name.removeprefix("weighted ") in _FILES and not (DATA / "real").is_dir():
        print(f"{DATA / 'real'} is not there, so {name} is left out")
        return False
    return True


def real_kinds(small: bool = False) -> list[str]:
    return list(filter(is_there, [*REAL, *(SMALL if small else ())]))


@cache
def load(name: str) -> Any:
    """Make an input by its name, or from a generator spec or any graph file.

    Only Moscow keeps its own weights, and is cut down to its largest component.
    """
    match name.split():
        case ["weighted", *_]:
            return with_weights(load(name.removeprefix("weighted ")))
        case [size, "keys"]:
            return generate(f"random:n={size}")
        case ["dense", size]:
            return Graph.from_dense(real_matrix(int(size)))
        case ["matrices", size]:
            return real_matrix(int(size)), real_matrix(int(size), seed=2)
    if name in _SPECS or (":" in name and not Path(name).exists()):
        return clgraph.generate(_SPECS.get(name, name))
    file, directed = _FILES.get(name, (None, None))
    graph = clgraph.read_graph(name if file is None else DATA / "real" / file, directed)
    graph = clgraph.components(graph).largest() if name == "Moscow" else graph
    return Graph.from_scipy(graph.to_scipy(), graph.directed, weighted=name == "Moscow")


def real_matrix(count: int, seed: int = 1) -> Array:
    """A complete directed graph with fractional weights."""
    return 1 + 999 * np.random.default_rng(seed).random((count, count), np.float32)


def csr_bytes(graph: Graph) -> int:
    csr = graph.outgoing
    return sum(own.nbytes for own in (csr.offsets, csr.targets, csr.weights) if own is not None)


def undirected(graph: Graph) -> Graph:
    """The same edges, with no directions, weights or loops."""
    sources, targets, _ = edges_once(graph)
    proper = sources != targets
    return Graph.from_edges(sources[proper], targets[proper], None, False, graph.num_vertices)


def with_fractions(graph: Graph) -> Graph:
    sources, targets, _ = edges_once(graph)
    weights = 1 - np.random.default_rng(1).random(len(sources))
    return Graph.from_edges(sources, targets, weights, graph.directed, graph.num_vertices)


def random_vertices(graph: Graph, count: int) -> Array:
    """Each has an outgoing edge."""
    connected = np.flatnonzero(np.diff(graph.outgoing.offsets))
    return np.random.default_rng(count).choice(connected, count, replace=False)


def with_weights(graph: Graph) -> Graph:
    """The same edges, with seeded whole numbers from 1 to 255."""
    sources, targets, _ = edges_once(graph)
    weights = np.random.default_rng(1).integers(1, 256, len(sources))
    return Graph.from_edges(sources, targets, weights, graph.directed, graph.num_vertices)


def far_reaching(graph: Graph, count: int) -> list[int]:
    """Random vertices that each reach at least half as much as the best of the first few tried."""
    candidates = np.flatnonzero(np.diff(graph.outgoing.offsets))
    np.random.default_rng(1).shuffle(candidates)

    def reach(vertex: int) -> int:
        return int(np.count_nonzero(clgraph.run("bfs", graph, source=vertex).distances >= 0))

    def wanted() -> Iterator[int]:
        most = max(map(reach, candidates[:32].tolist()))
        yield from (vertex for vertex in map(int, candidates) if 2 * reach(vertex) >= most)

    return [vertex for _, vertex in zip(range(count), wanted(), strict=False)]
