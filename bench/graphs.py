"""The graphs that the benchmarks share, and the sources and weights that go with them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

import clgraph
from bench.peers import edges_once
from clgraph import Graph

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


def real_kinds() -> list[str]:
    if not (DATA / "real").is_dir():
        print(f"{DATA / 'real'} is not there, so the real graphs are left out")
        return []
    return list(REAL)


@cache
def load(name: str) -> Graph:
    """A kind from REAL, SMALL or SYNTHETIC, or the path of any graph file. Weights are dropped."""
    if name in SYNTHETIC:
        return clgraph.generate(SYNTHETIC[name])
    known = (REAL | SMALL).get(name)
    path, directed = (name, None) if known is None else (DATA / "real" / known[0], known[1])
    graph = clgraph.read_graph(path, directed)
    return Graph.from_scipy(graph.to_scipy(), graph.directed, weighted=False)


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
