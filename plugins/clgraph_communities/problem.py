"""What `leiden` and `modularity` are asked and return, and modularity on the host."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import (
    Array,
    Column,
    Partition,
    Result,
    VertexResult,
    edge_ends,
    edge_weights,
    option,
    warn_of_merged_edges,
)
from clgraph_communities.weights import check_weights

_MOST_RESOLUTION = 1e6
_RESOLUTION = "Above 1 gives smaller communities, and below 1 larger ones."
_WEIGHTED = "Take the weights as strengths, if there are any. None may be negative."


@dataclass(frozen=True, eq=False)
class LeidenOptions:
    """Holds the checked options of `leiden`, as a variant gets them."""

    resolution: float = option(1.0, _RESOLUTION, minimum=0, maximum=_MOST_RESOLUTION)
    seed: int = option(0, "One seed gives one partition, on every device.")
    iterations: int = option(2, "How often to run the method, or -1 until it gains no more.", -1)
    weighted: bool = option(True, _WEIGHTED)
    initial: Partition | None = option(None, "The communities to start from.")
    refine: bool = option(True, "Refine the communities at each level. Without, it is Louvain.")
    top: int = option(5, "How many sizes the summary lists.", minimum=0)


@dataclass(frozen=True, eq=False)
class ModularityOptions:
    """Holds the checked options of `modularity`, as a variant gets them."""

    communities: Partition | None = option(None, "Each vertex's community.")
    resolution: float = option(1.0, _RESOLUTION, minimum=0, maximum=_MOST_RESOLUTION)
    weighted: bool = option(True, _WEIGHTED)


def complete_leiden(graph: Graph, options: LeidenOptions) -> LeidenOptions:
    if options.iterations == 0:
        raise InputError("`iterations` must be at least 1, or -1 to go on until nothing is gained")
    return replace(options, weighted=_uses_weights(graph, options.weighted))


def complete_modularity(graph: Graph, options: ModularityOptions) -> ModularityOptions:
    if options.communities is None:
        raise InputError("give the `communities` to score: a file, or an attribute of the vertices")
    return replace(options, weighted=_uses_weights(graph, options.weighted))


def _uses_weights(graph: Graph, asked: bool) -> bool:
    if asked:
        check_weights(graph)
        warn_of_merged_edges(graph)
    return asked and graph.weighted


@dataclass(eq=False)
class LeidenResult(VertexResult):
    """The answer of `leiden`."""

    options: LeidenOptions = field(repr=False)
    communities: Annotated[Array, Column("community")]
    """Each vertex's community, as int32. They are numbered from 0, with the largest first."""
    modularity: float
    """It is NaN if the edges have no weight at all."""

    @property
    def count(self) -> int:
        """The number of communities."""
        return int(self.communities.max(initial=-1)) + 1

    def top(self, count: int | None = None) -> list[tuple[Any, Any]]:
        """Return the number and size of the `count` largest communities."""
        sizes = np.bincount(self.communities)[: self.options.top if count is None else count]
        return list(enumerate(sizes.tolist()))

    def to_graph(self) -> Graph:
        """Return the graph of the communities, whose vertices have the attribute `size`.

        An edge weighs what the edges between two communities do together, and a self-loop what
        those inside one do.
        """
        import pandas as pd

        ends, sizes = self.communities[edge_ends(self.graph)], np.bincount(self.communities)
        weights = edge_weights(self.graph) if self.options.weighted else np.ones(len(ends))
        graph = Graph.from_edges(
            ends[:, 0], ends[:, 1], weights, self.graph.directed, self.count, duplicates="sum"
        )
        table = pd.DataFrame({"community": range(self.count), "size": sizes})
        return graph.with_vertices(table, key="community") if self.count else graph

    def answer(self) -> dict[str, Any]:
        largest = [size for _, size in self.top()]
        return {"count": self.count, "modularity": self.modularity, "largest": largest}

    def summary(self) -> dict[str, str]:
        sizes = ", ".join(f"{size:,}" for _, size in self.top())
        lines = {"communities": f"{self.count:,}", "modularity": f"{self.modularity:.6f}"}
        return lines | ({"largest": sizes} if sizes else {})


@dataclass(eq=False)
class ModularityResult(Result):
    """The answer of `modularity`."""

    value: float
    """It is NaN if the edges have no weight at all."""

    def columns(self) -> dict[str, Array]:
        return {"modularity": self.array()}

    def array(self) -> Array:
        return np.array([self.value])

    def answer(self) -> dict[str, Any]:
        return {"modularity": self.value}


def modularity_of(
    graph: Graph, communities: Array, resolution: float = 1, weighted: bool = True
) -> float:
    """Return a partition's modularity, computed on the host in float64.

    `communities` has a whole number from 0 for each vertex. A directed graph gets directed
    modularity.
    """
    ends = communities[edge_ends(graph)]
    weights = edge_weights(graph) if weighted else np.ones(len(ends))
    weights = np.ldexp(weights, -math.frexp(weights.max(initial=0))[1])
    count = int(communities.max(initial=0)) + 1
    out, into = (np.bincount(ends[:, side], weights, count) for side in range(2))
    inside = float(weights[ends[:, 0] == ends[:, 1]].sum())
    if graph.directed:
        return modularity_from(inside, np.c_[out, into], resolution)
    return modularity_from(2 * inside, np.c_[out + into], resolution)


def modularity_from(inside: float, totals: Array, resolution: float) -> float:
    """`totals` has each community's volume, or its two sides for a directed graph. `inside` is the
    part of their sum that stays within the communities."""
    total = totals[:, 0].sum().item()
    if total == 0:
        return math.nan
    shares = totals / total
    return float(inside / total - resolution * (shares[:, 0] * shares[:, -1]).sum())


def numbered_by_size(labels: Array) -> Array:
    """Number the groups from the largest down. Of two as large, the earlier vertex decides."""
    sizes = np.bincount(labels)
    firsts = np.full(len(sizes), len(labels))
    np.minimum.at(firsts, labels, np.arange(len(labels)))
    numbers = np.empty(len(sizes), np.int32)
    numbers[np.lexsort((firsts, -sizes))] = np.arange(len(sizes))
    result: Array = numbers[labels]
    return result
