"""What `similarity` is asked and returns, and how a score follows from a sum."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, Column, PairResult, Pairs, option

Metric: TypeAlias = Literal["jaccard", "overlap", "cosine", "adamic-adar", "common-neighbours"]


@dataclass(frozen=True, eq=False)
class SimilarityOptions:
    """Holds the checked options of `similarity`, as a variant gets them."""

    metric: Metric = option("jaccard", "How two vertices' sets of neighbours are compared.")
    pairs: Pairs | None = option(None, "The pairs to score. Default: every edge.")
    top_k: int | None = option(
        None, "Find this many best matches for each vertex, among those two steps away.", minimum=1
    )
    top: int = option(10, "How many pairs the summary lists.", minimum=0)
    by_row: bool = option(False, "Make the table the graph's rows, with each one's score.")


def complete(graph: Graph, options: SimilarityOptions) -> SimilarityOptions:
    if options.pairs is not None and options.top_k is not None:
        raise InputError("give `pairs` or `top_k`, not both")
    if options.by_row and (options.pairs is not None or options.top_k is not None):
        raise InputError("`by_row` scores the graph's own rows, so it takes no `pairs` or `top_k`")
    return options


@dataclass(eq=False)
class SimilarityResult(PairResult):
    """The answer of `similarity`.

    Its `pairs` are those that were given, or the edges. With `top_k` they are each vertex and its
    matches, in the order of the vertices and with the best match first.
    """

    options: SimilarityOptions = field(repr=False)
    scores: Annotated[Array, Column("similarity")]
    """Each pair's score, as float64."""

    def answer(self) -> dict[str, Any]:
        return {"metric": self.options.metric, **super().answer()}

    def summary(self) -> dict[str, str]:
        ignored = ["directions"] * self.graph.directed + ["weights"] * self.graph.weighted
        return {**dict.fromkeys(ignored, "ignored"), **super().summary()}


def fixed_point_terms(degrees: Array) -> tuple[Array, int]:
    """Return what each vertex adds to Adamic-Adar's sum, as int64, and the integer that means 1.

    Whole numbers add up the same in any order. A term is below 2, so the sums cannot overflow.
    """
    most = int(degrees.max(initial=1))
    one = 2 ** min(61 - most.bit_length(), 52)
    by_degree = np.append([0, 0], np.rint(one / np.log(np.arange(2, most + 1))))
    return by_degree.astype(np.int64)[degrees], one


def scores_of(metric: Metric, sums: Array, pairs: Array, degrees: Array, one: int) -> Array:
    """Turn the sums over common neighbours into scores. Equal fractions give equal floats."""
    first, second = degrees.astype(np.int64)[pairs.T]
    sums = sums.astype(np.int64)
    if metric == "cosine":
        return np.asarray(np.sqrt(sums * sums / np.maximum(first * second, 1)))
    below = {"jaccard": first + second - sums, "overlap": np.minimum(first, second)}.get(
        metric, one
    )
    return np.asarray(sums / np.maximum(below, 1))
