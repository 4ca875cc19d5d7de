"""The benchmark's inputs and workloads. Scores depend on all of it, so any change needs a new
VERSION, and new figures in suite.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import clgraph
from clgraph import Graph
from clgraph.plugin import Array, PortableRandom

VERSION = 1
SIZES = ("small", "standard", "large")

_POWER_LAW, _UNIFORM = (
    "rmat:scale={},weighted,portable",
    "uniform:scale={},degree=32,weighted,portable",
)
_ROAD, _WEB = "road:scale={},weighted", "web:scale={},weighted"
KINDS = ("power-law", "uniform", "road", "web")
# Each input's spec, and the number that fills it at each size.
_INPUTS = {
    "power-law": (_POWER_LAW, (16, 21, 23)),
    "uniform": (_UNIFORM, (16, 21, 23)),
    "road": (_ROAD, (18, 23, 25)),
    "web": (_WEB, (17, 22, 24)),
    # The work on a power-law graph's triangles grows much faster than the graph does.
    "smaller power-law": (_POWER_LAW, (14, 19, 21)),
    "power-law for all pairs": (_POWER_LAW, (11, 13, 14)),
    "uniform for all pairs": (_UNIFORM, (11, 13, 14)),
    "road for all pairs": (_ROAD, (11, 13, 14)),
    "web for all pairs": (_WEB, (11, 13, 14)),
    "dense": ("uniform:n={0},degree={0},directed,weighted,portable", (768, 4096, 8192)),
    "matrices": ("{}", (768, 4096, 8192)),
    "blocks": ("{}", (512, 2048, 4096)),
    "keys": ("{}", (2**22, 2**26, 2**28)),
}
_ON_EACH_KIND = (
    "bfs",
    "sssp",
    "pagerank",
    "components",
    "core-number",
    "triangles",
    "clustering",
    "label-propagation",
    "betweenness",
)
PROPAGATION_STEPS, BETWEENNESS_SOURCES = 3, 4

KIND_TITLES = {
    "power-law": "power-law graph",
    "uniform": "uniform graph",
    "road": "road network",
    "web": "web crawl",
    "dense": "dense graph",
}
_TITLES = {
    "bfs": "Breadth-first search",
    "sssp": "Shortest paths",
    "pagerank": "PageRank",
    "components": "Components",
    "core-number": "Core numbers",
    "triangles": "Triangles",
    "clustering": "Clustering",
    "label-propagation": "Label propagation",
    "betweenness": "Betweenness",
    "apsp": "All pairs",
    "minplus": "Min-plus product",
    "fw-base": "Floyd-Warshall block",
    "sort": "Sorting",
}


class Memory(NamedTuple):
    """The bytes that a size needs on the host, on the device, and there in one buffer."""

    host: int
    device: int
    buffer: int


MEMORY = {
    "small": Memory(2**30, 100 * 2**20, 2**24),
    "standard": Memory(10 * 2**30, 3 * 2**30, 2**28),
    "large": Memory(40 * 2**30, 12 * 2**30, 2**30),
}


@dataclass(frozen=True)
class Workload:
    algorithm: str
    kind: str
    """The kind of input, as the tables name it."""
    input: str
    strong: bool = False

    @property
    def name(self) -> str:
        return f"{'strong ' * self.strong}{self.algorithm}, {self.kind}"

    @property
    def algorithm_title(self) -> str:
        return "Strong components" if self.strong else _TITLES[self.algorithm]

    @property
    def title(self) -> str:
        """Its name in plain words."""
        return ", ".join(filter(None, [self.algorithm_title, KIND_TITLES.get(self.kind)]))

    def options(self, data: Any) -> dict[str, Any]:
        if self.algorithm in ("bfs", "sssp"):
            return {"source": _sources(data)[0]}
        if self.algorithm == "betweenness":
            return {"sources": _sources(data)}
        fixed: dict[str, dict[str, Any]] = {
            "components": {"strong": self.strong},
            "triangles": {"per_vertex": False},
            "label-propagation": {"iterations": PROPAGATION_STEPS},
            "apsp": {"unweighted": self.kind not in ("road", "dense")},
        }
        return fixed.get(self.algorithm, {})

    @property
    def unit(self) -> str:
        """What its rate counts. The input fixes how many there are, whatever a variant does."""
        units = {"apsp": "pairs", "sort": "keys", "minplus": "sums", "fw-base": "sums"}
        return units.get(self.algorithm, "input edges")


def _workloads() -> list[Workload]:
    found = [
        Workload(
            name,
            kind,
            "smaller power-law"
            if kind == "power-law" and name in ("triangles", "clustering")
            else kind,
        )
        for kind in KINDS
        for name in _ON_EACH_KIND
    ]
    found += [Workload("components", "web", "web", strong=True)]
    found += [Workload("apsp", kind, f"{kind} for all pairs") for kind in KINDS]
    others = {"apsp": "dense", "minplus": "matrices", "fw-base": "blocks", "sort": "keys"}
    found += [Workload(name, kind, kind) for name, kind in others.items()]
    return sorted(found, key=lambda workload: list(_INPUTS).index(workload.input))


WORKLOADS = _workloads()
"""Those that share an input are together, so that each input is made once."""


def spec(name: str, size: str) -> str:
    pattern, numbers = _INPUTS[name]
    text = pattern.format(numbers[SIZES.index(size)])
    return text if ":" in text else f"{name} of size {text}"


def make(name: str, size: str) -> Any:
    if ":" in (text := spec(name, size)):
        return clgraph.generate(text)
    count, rng = _INPUTS[name][1][SIZES.index(size)], PortableRandom(1)
    if name == "keys":
        return rng.integers(-(2**31), 2**31, count, np.int32)
    shape = (2 if name == "matrices" else 3, count, count)
    return tuple(rng.integers(1, 1001, shape, np.int32).astype(np.float32))


def bytes_of(data: Any) -> int:
    if isinstance(data, Graph):
        return 8 * (data.num_vertices + data.num_edges * (1 if data.directed else 2))
    return sum(array.nbytes for array in (data if isinstance(data, tuple) else [data]))


def power_law(scale: int) -> Graph:
    return clgraph.generate(_POWER_LAW.format(scale))


@cache
def pinned() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _sources(graph: Graph) -> list[int]:
    """Well-connected vertices, evenly spaced, which all reach the same large part of the graph."""

    def choose() -> Array:
        degrees = np.diff(graph.outgoing.offsets).astype(np.int64)
        fit = degrees * len(degrees) >= degrees.sum()
        if graph.directed:
            from scipy.sparse.csgraph import connected_components

            parts = connected_components(graph.to_scipy(), connection="strong")[1]
            fit &= parts == np.bincount(parts).argmax()
        (candidates,) = np.nonzero(fit)
        eighths = np.arange(1, 2 * BETWEENNESS_SOURCES, 2)
        return candidates[eighths * len(candidates) // (2 * BETWEENNESS_SOURCES)]

    sources: list[int] = graph.derived("benchmark.sources", choose).tolist()
    return sources
