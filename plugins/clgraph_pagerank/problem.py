"""What PageRank is asked, and what it returns."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, Column, VertexResult, VertexValues, option, uses_weights

# The least L1 change that each type can tell from its own rounding.
FINEST: dict[np.dtype[Any], float] = {np.dtype(np.float32): 5e-7, np.dtype(np.float64): 1e-15}


@dataclass(frozen=True, eq=False)
class PagerankOptions:
    """Holds the checked options of `pagerank`, as a variant gets them."""

    damping: float = option(0.85, "The chance of following an edge.", minimum=0, maximum=1)
    tolerance: float = option(1e-6, "Stop at an L1 change below this; not scaled by n.", minimum=0)
    max_iterations: int = option(1000, "Give up after this many steps.", minimum=1)
    iterations: int | None = option(None, "Take exactly this many steps instead.", minimum=0)
    weighted: bool = option(False, "Follow edges in proportion to their weights.")
    personalization: VertexValues | None = option(None, "Where the walk restarts. Default: evenly.")
    dangling: VertexValues | None = option(
        None, "Where the rank of vertices with no edge out goes. Default: the personalization."
    )
    start: VertexValues | None = option(None, "Scores to start from. Default: 1/n each.")
    top: int = option(10, "How many vertices the summary lists.", minimum=0)

    def finished(self, steps: int, change: float) -> bool:
        """Return whether to stop after this many steps, given the last step's L1 change."""
        if self.iterations is not None:
            return steps >= self.iterations
        return change < self.tolerance or steps >= self.max_iterations


def complete(graph: Graph, options: PagerankOptions) -> PagerankOptions:
    shares: dict[str, Any] = {}
    for name in ("personalization", "dangling", "start"):
        if (values := getattr(options, name)) is None:
            continue
        for vertex in np.flatnonzero((values < 0) | (values == np.inf))[:1]:
            cause = f"vertex {graph.label(vertex)!r} has {values[vertex]}"
            raise InputError(f"{name} must be finite and not negative, and {cause}")
        if len(values) and not values.any():
            raise InputError(f"{name} is zero for every vertex")
        scaled = values / values.max(initial=0)
        shares[name] = scaled / scaled.sum()
    weighted = uses_weights(graph, options.weighted)
    if weighted:
        out_weights(graph)
    shares.setdefault("dangling", shares.get("personalization"))
    return replace(options, weighted=weighted, **shares)


def out_weights(graph: Graph) -> Array:
    """The total weight out of each vertex."""

    def add_up() -> Array:
        csr, totals = graph.outgoing, np.zeros(graph.num_vertices)
        assert csr.weights is not None
        for sources, arcs in csr.blocks():
            weights = csr.weights[arcs]
            for arc in np.flatnonzero((weights < 0) | (weights > np.float64(1e290)))[:1]:
                ends = f"{graph.label(sources[arc])!r} to {graph.label(csr.targets[arcs][arc])!r}"
                cause = f"the edge from {ends} weighs {weights[arc]}"
                raise InputError(f"weights must be finite and not negative, and {cause}")
            totals[sources[0] : sources[-1] + 1] += np.bincount(sources - sources[0], weights)
        return totals

    return graph.derived("pagerank.out_weights", add_up)


@dataclass(eq=False)
class PagerankResult(VertexResult):
    """The answer of `pagerank`: a score per vertex, and how the iteration ended."""

    options: PagerankOptions = field(repr=False)
    scores: Annotated[Array, Column("score")]
    """The scores, which sum to 1. They are float32, or float64 on the host and where the tolerance
    needs it."""
    iterations: int
    change: float
    """The L1 change of the last step."""

    @property
    def converged(self) -> bool:
        """Whether the last step changed the scores by less than the tolerance."""
        resolved = self.options.tolerance >= FINEST[self.scores.dtype]
        return len(self.scores) == 0 or (resolved and self.change < self.options.tolerance)

    @property
    def shortfall(self) -> str | None:
        options = self.options
        if self.converged or options.iterations is not None:
            return None
        state = f"the L1 change is {self.change:.3g} and the tolerance {options.tolerance:g}"
        if self.iterations >= options.max_iterations:
            return f"PageRank did not converge by max_iterations, {self.iterations:,}: {state}"
        advice = "" if self.scores.dtype == np.float64 else ", and this device has no float64"
        return f"PageRank stopped at the precision of {self.scores.dtype.name}{advice}: {state}"

    def answer(self) -> dict[str, Any]:
        return {
            "iterations": self.iterations,
            "converged": self.converged,
            "change": self.change,
            "weights_ignored": self.graph.weighted and not self.options.weighted,
            **super().answer(),
        }

    def summary(self) -> dict[str, str]:
        outcome = "converged"
        if not self.converged:
            outcome = "not converged" if self.shortfall else "as asked"
        lines = {
            "steps": f"{self.iterations:,}, {outcome}; the last L1 change was {self.change:.2g}"
        }
        if self.graph.weighted and not self.options.weighted:
            lines["weights"] = "ignored; --weighted uses them"
        return lines | {name: text for name, text in super().summary().items() if "top" in name}
