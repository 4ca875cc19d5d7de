"""What `betweenness` is asked, and what it returns."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import (
    Array,
    Column,
    EdgeResult,
    VertexResult,
    Vertices,
    edge_ends,
    option,
    uses_weights,
)
from clgraph_analytics.arcs import arc_sources
from clgraph_analytics.weighing import others_per_search, sampled_sources

# Two lengths tie if they are within this many float64 steps, which is 1e-13 to 2e-13 of either.
_NEAR_TIE_STEPS = 1024
# Among fractions, an edge of length zero counts as this share of the longest path, which is just
# too much to tie.
_ZERO_LENGTH = 2.0**-40


@dataclass(frozen=True, eq=False)
class BetweennessOptions:
    """Holds the checked options of `betweenness`, as a variant gets them."""

    sources: Vertices | None = option(None, "Count only paths that start here. Default: all.")
    samples: int | None = option(None, "Estimate from this many random sources.", minimum=1)
    seed: int = option(0, "Seeds the choice of the samples.")
    weighted: bool = option(False, "Take the weights as lengths. None may be negative.")
    normalized: bool = option(False, "Divide by the number of pairs.")
    edges: bool = option(False, "Score the edges too. The table then lists edges.")
    ties: Literal["near", "exact"] = option(
        "near", "Whether lengths tie when they differ only by rounding, or only when equal."
    )
    top: int = option(10, "How many vertices or edges the summary lists.", minimum=0)
    by_row: bool = option(
        False, "Score the edges, and make the table the graph's rows with their scores.", since=3
    )

    def starts(self, graph: Graph) -> Array:
        """Return the distinct positions to search from, in ascending order."""
        if self.sources is not None:
            return np.unique(self.sources)
        return sampled_sources(graph.num_vertices, self.samples, self.seed)


class Lengths(NamedTuple):
    """What a graph's weights are like, leaving out those of self-loops."""

    whole: bool
    """Whether they are whole numbers, and small enough that every sum is exact."""
    least: float
    longest_path: float
    """No path without a repeated vertex is longer than this."""


def with_positive_lengths(graph: Graph, options: BetweennessOptions) -> Graph:
    """Return the graph to search, in which an edge of length zero is very short instead.

    Then among paths of one length, those with the fewest such edges are the shortest. Its vertices
    and edges are those of `graph`, in the same order.
    """

    def build() -> Graph | None:
        csr, sources = graph.outgoing, arc_sources(graph)
        assert csr.weights is not None
        weights, proper = csr.weights.astype(np.float64), sources != csr.targets
        zeros = (weights == 0) & proper
        if not zeros.any() or (weights[proper] < 0).any():
            return None
        longest = _longest_path(weights[proper], graph.num_vertices)
        most_zeros = min(int(np.count_nonzero(zeros)), graph.num_vertices)
        if (weights[proper] % 1 == 0).all() and (longest + 1) * (most_zeros + 1) < 2**51:
            weights = np.where(zeros, 1, weights * (most_zeros + 1))  # Every sum stays exact.
        else:
            weights[zeros] = longest * _ZERO_LENGTH
        ends = graph.vertices[sources], graph.vertices[csr.targets]
        return Graph.from_edges(*ends, weights, graph.directed, graph.vertices)

    if not (options.weighted and graph.weighted):
        return graph
    return graph.derived("betweenness.positive", build) or graph


def _longest_path(weights: Array, count: int) -> float:
    """No path without a repeated vertex is longer than this."""
    with np.errstate(over="ignore"):
        return float(min(weights.sum(), count * weights.max(initial=0)))


def lengths_of(graph: Graph) -> Lengths:
    """Raise InputError unless every edge lengthens every path that it is added to."""

    def measure() -> Lengths:
        csr, sources = graph.outgoing, arc_sources(graph)
        assert csr.weights is not None
        weights = np.where(sources == csr.targets, np.nan, csr.weights.astype(np.float64))
        proper = weights[~np.isnan(weights)]
        longest = _longest_path(proper, graph.num_vertices)
        for wrong, rule in (
            ((weights <= 0) | (weights > 1e290), "be zero or positive, and finite"),
            (weights < longest * 2.0**-52, f"count in float64 beside a path of {longest:.3g}"),
        ):
            for arc in np.flatnonzero(wrong)[:1]:
                ends = f"{graph.label(sources[arc])!r} to {graph.label(csr.targets[arc])!r}"
                raise InputError(
                    f"for betweenness, every weight must {rule}, and the edge from {ends} "
                    f"weighs {weights[arc]:g}; without `weighted`, every edge counts as 1"
                )
        whole = bool(longest < 2**53 and (proper % 1 == 0).all())
        return Lengths(whole, proper.min(initial=np.inf), longest)

    return graph.derived("betweenness.lengths", measure)


def tie_steps(graph: Graph, options: BetweennessOptions) -> int:
    """Return how many float64 steps apart two lengths may be, and still tie."""
    exact = not options.weighted or options.ties == "exact" or lengths_of(graph).whole
    return 0 if exact else _NEAR_TIE_STEPS


def complete(graph: Graph, options: BetweennessOptions) -> BetweennessOptions:
    if options.sources is not None and options.samples is not None:
        raise InputError("give `sources` or `samples`, not both")
    weighted = uses_weights(graph, options.weighted)
    if weighted:
        lengths_of(with_positive_lengths(graph, options))
    return replace(options, weighted=weighted, edges=options.edges or options.by_row)


@dataclass(eq=False)
class _EdgeScores(EdgeResult):
    scores: Annotated[Array, Column("betweenness", shared=True)]


@dataclass(eq=False)
class BetweennessResult(VertexResult):
    """The answer of `betweenness`."""

    options: BetweennessOptions = field(repr=False)
    scores: Annotated[Array, Column("betweenness")]
    """Each vertex's score, as float64. A path does not count for its own ends."""
    edge_scores: Array | None = None
    """With the option `edges`, the score of each edge in `edges`."""

    @property
    def edges(self) -> Array:
        """The positions of each edge's two ends, in ascending order. An undirected edge is listed
        once, with its earlier end first."""
        return edge_ends(self.graph)

    def by_row(self) -> Array:
        """Return the edges' scores for each row of `graph.to_pandas()`.

        A merged edge's score goes to its lightest row, or in equal shares to rows that tie. Other
        rows, closed ones too, get 0. A row that goes both ways gets the score of both.
        """
        return self._of_edges().by_row()

    def columns(self) -> dict[str, Array]:
        return super().columns() if self.edge_scores is None else self._of_edges().columns()

    def answer(self) -> dict[str, Any]:
        answer = {"sources": len(self.options.starts(self.graph)), **super().answer()}
        answer["weights_ignored"] = self.graph.weighted and not self.options.weighted
        if self.edge_scores is not None:
            answer["top_edges"] = self._of_edges().answer()["top"]
        return answer

    def summary(self) -> dict[str, str]:
        answer, count = self.answer(), self.graph.num_vertices
        lines = {"sources": f"{answer['sources']:,} of {count:,}"}
        if self.options.samples is not None and answer["sources"] < count:
            lines["sources"] += f", sampled with seed {self.options.seed}; the scores are estimates"
        if answer["weights_ignored"]:
            lines["weights"] = "ignored; --weighted uses them"
        listed = super().summary() if self.edge_scores is None else self._of_edges().summary()
        return lines | {name: text for name, text in listed.items() if name.startswith("top ")}

    def _of_edges(self) -> _EdgeScores:
        if self.edge_scores is None:
            raise InputError("by_row needs a run with edges=True")
        return _EdgeScores(self.graph, self.options, self.edge_scores)


def scaled(
    graph: Graph, options: BetweennessOptions, scores: Array, edge_scores: Array | None
) -> BetweennessResult:
    """Make the result from sums over ordered pairs, by applying `samples` and `normalized`."""
    count = graph.num_vertices
    vertex_factor: Array | float = 1.0
    edge_factor = 1.0
    if options.samples is not None and options.samples < count:
        vertex_factor = others_per_search(count, options.starts(graph))
        edge_factor = count / options.samples
    vertex_pairs = edge_pairs = 1 if graph.directed else 2
    if options.normalized:
        vertex_pairs, edge_pairs = max((count - 1) * (count - 2), 1), max(count * (count - 1), 1)
    edge_scores = None if edge_scores is None else edge_scores * (edge_factor / edge_pairs)
    return BetweennessResult(graph, options, scores * (vertex_factor / vertex_pairs), edge_scores)
