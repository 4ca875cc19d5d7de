"""What `spanning-forest` is asked and returns, its answer on the host, and its verifier."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph import ClgraphError, Graph, VerificationError
from clgraph.plugin import Array, EdgeSetResult, edge_ends, edge_weights, option


@dataclass(frozen=True)
class ForestOptions:
    """Holds the checked options of `spanning-forest`, as a variant gets them."""

    maximum: bool = option(False, "Find the heaviest forest, and not the lightest.")
    by_row: bool = option(False, "Make the table the graph's rows, with the forest's marked.")


@dataclass(eq=False)
class ForestResult(EdgeSetResult):
    """The answer of `spanning-forest`. Its `edges` are in ascending order."""

    total: float
    """The sum of the edges' weights, or their number in a graph without weights."""

    def answer(self) -> dict[str, Any]:
        trees = self.graph.num_vertices - len(self.edges)
        return {"total": self.total, "edges": len(self.edges), "trees": trees}

    def summary(self) -> dict[str, str]:
        lines = {**super().summary(), "total": f"{self.total:,.15g}"}
        return lines | ({"directions": "ignored"} if self.graph.directed else {})


def total_of(weights: Array | None, count: int) -> float:
    with np.errstate(over="ignore", invalid="ignore"):
        return float(count if weights is None else weights.astype(np.float64).sum())


def reference(graph: Graph, options: ForestOptions) -> ForestResult:
    """SciPy gets each edge's rank as its weight, because it would take a zero for no edge."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    ends, weights = edge_ends(graph), edge_weights(graph)
    order = np.argsort(-weights if options.maximum else weights, kind="stable")
    ranks = np.empty(len(order))
    ranks[order] = np.arange(1, len(order) + 1)
    forest = minimum_spanning_tree(_matrix(graph, ends, ranks))
    chosen = np.sort(order[forest.data.astype(np.int64) - 1])
    return ForestResult(graph, options, ends[chosen], total_of(weights[chosen], len(chosen)))


def verify(graph: Graph, options: ForestOptions, result: ForestResult) -> None:
    """Ties allow several forests, but all of them have the same weights."""
    from scipy.sparse.csgraph import connected_components

    try:
        weights = result.weights
    except ClgraphError as error:
        raise VerificationError(str(error)) from None
    trees = connected_components(_matrix(graph, result.edges, np.ones(len(weights))), False)[0]
    if len(weights) != graph.num_vertices - trees:
        raise VerificationError("the edges hold a cycle")
    expected = reference(graph, options)
    if len(weights) != len(expected.edges):
        missing = len(expected.edges) - len(weights)
        raise VerificationError(f"the forest lacks {missing:,} of the edges that would span it")
    found, best = np.sort(weights), np.sort(expected.weights)
    for place in np.flatnonzero(found != best)[:1]:
        raise VerificationError(
            f"the forest has an edge of weight {found[place]} where one of {best[place]} would do"
        )
    if not np.isclose(result.total, total_of(weights, len(weights)), 1e-12, 0, equal_nan=True):
        raise VerificationError(f"the total is {result.total}, and should be {expected.total}")


def _matrix(graph: Graph, ends: Array, values: Array) -> Any:
    from scipy.sparse import csr_array

    return csr_array((values, (ends[:, 0], ends[:, 1])), shape=(graph.num_vertices,) * 2)
