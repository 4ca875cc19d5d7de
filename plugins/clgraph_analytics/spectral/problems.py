"""What `eigenvector`, `katz` and `hits` are asked, in NetworkX's terms, and what they return."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated, Any, Literal, TypeAlias, TypeVar, get_args

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import GRAPH, Array, Column, Converter, VertexValues, option, uses_weights
from clgraph_analytics.weighing import WeighedResult


def _number_or_values(value: Any, graph: Graph) -> Array:
    if isinstance(value, Real):
        return np.full(graph.num_vertices, float(value))
    values: Array = get_args(VertexValues)[1].check(value, graph)
    return values


def _number_or_path(text: str, _: Graph) -> Any:
    try:
        return float(text)
    except ValueError:
        return text


NumberOrValues: TypeAlias = Annotated[
    Any, Converter("NUMBER|FILE", _number_or_values, _number_or_path)
]


@dataclass(frozen=True, eq=False)
class EigenvectorOptions:
    """Holds the checked options of `eigenvector`, as a variant gets them."""

    max_iter: int = option(100, "Give up after this many steps.", minimum=1)
    tol: float = option(1e-6, "Stop when the scores' mean change is below this.", minimum=0)
    nstart: VertexValues | None = option(None, "The scores to start from.")
    weight: str | None = option(None, "Weigh the edges by this column. It implies weighted.")
    weighted: bool = option(False, "Use the graph's weights.")
    top: int = option(10, "How many vertices the summary lists.", minimum=0)


@dataclass(frozen=True, eq=False)
class KatzOptions(EigenvectorOptions):
    """Holds the checked options of `katz`, as a variant gets them."""

    max_iter: int = option(1000, "Give up after this many steps.", minimum=1)
    alpha: float = option(0.1, "The factor per step, below 1 / the largest eigenvalue.")
    beta: NumberOrValues = option(1.0, "What each vertex gets for free: one number, or one each.")
    normalized: bool = option(True, "Scale the scores to a length of 1.")


@dataclass(frozen=True, eq=False)
class HitsOptions(EigenvectorOptions):
    """Holds the checked options of `hits`, as a variant gets them."""

    tol: float = option(1e-8, "Stop when the scores' total change is below this.", minimum=0)
    weighted: bool = option(True, "Use the graph's weights.")
    normalized: bool = option(True, "Scale the hubs and the authorities each to a sum of 1.")
    method: Literal["svd", "power_iteration"] = option(
        "svd", "svd takes far fewer sweeps to the same answer."
    )


Options = TypeVar("Options", bound=EigenvectorOptions)


def weighed(graph: Graph, options: EigenvectorOptions) -> Graph:
    """Return the graph with the weights that the options name."""
    name = options.weight

    def build() -> Graph | None:
        # As in NetworkX, "weight" may be asked of any graph. It then means the graph's own.
        is_its_own = name == "weight" and name not in graph.to_pandas().columns
        return None if is_its_own else GRAPH.accept(graph.with_weights(name))

    return (name and graph.derived(("spectral.weight", name), build)) or graph


def complete(graph: Graph, options: Options) -> Options:
    own, is_hits = weighed(graph, options), isinstance(options, HitsOptions)
    asked = options.weighted or options.weight is not None
    # For hits, weights are the default and not a request.
    weighted = asked and own.weighted if is_hits else uses_weights(own, asked)
    weights, start = own.outgoing.weights, options.nstart
    if not isinstance(options, KatzOptions):
        if weighted and weights is not None and (weights < 0).any():
            raise InputError("a weight is negative, so the scores would have no meaning")
        if start is not None and len(start) and (start.min() < 0 or not start.any()):
            raise InputError("`nstart` must have a positive value, and no negative one")
    return replace(options, weighted=weighted)


@dataclass(eq=False, kw_only=True)
class _Iterated(WeighedResult):
    iterations: int
    converged: bool

    @property
    def shortfall(self) -> str | None:
        if self.converged:
            return None
        is_katz = isinstance(self.options, KatzOptions)
        advice = "lower `alpha`, or raise `max_iter`" if is_katz else "raise `max_iter` or `tol`"
        return f"{self.algorithm} did not converge in {self.iterations:,} steps; {advice}"

    def answer(self) -> Mapping[str, Any]:
        return {"iterations": self.iterations, "converged": self.converged, **super().answer()}

    def summary(self) -> Mapping[str, str]:
        return {**super().summary(), "converged": "yes" if self.converged else "no"}


@dataclass(eq=False)
class EigenvectorResult(_Iterated):
    """The answer of `eigenvector` and of `katz`."""

    scores: Annotated[Array, Column("score")]
    """Each vertex's score, as float64."""


@dataclass(eq=False)
class HitsResult(_Iterated):
    """The answer of `hits`."""

    hubs: Annotated[Array, Column("hub")]
    """How well each vertex points to authorities, as float64."""
    authorities: Annotated[Array, Column("authority")]
    """How well hubs point to each vertex."""
