"""What the weights are like: their range, their signs, and whether sums of them are exact."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clgraph import Graph, InputError
from clgraph.plugin import Array, largest_finite, pieces

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
_FINE_STEP = 2.0**-10
_KEY = "shortest-paths.weights"


@dataclass(frozen=True)
class Weights:
    lowest: float = 1.0
    largest: float = 1.0
    """The largest finite magnitude."""
    whole: bool = True
    infinite: bool = False
    ignored: bool = False
    """Each edge counts 1, whatever the graph says."""
    least: float = 1.0
    """No positive weight is smaller."""
    step: float = 1.0
    """Every weight is a multiple of this: 1, 2^-10, or else 0."""

    @classmethod
    def among(cls, *arrays: Array) -> "Weights":
        lowest, largest, whole, infinite = np.inf, 0.0, True, False
        positive, step = np.inf, 1.0
        for piece in (piece for array in arrays for piece in pieces(array)):
            least, most = float(piece.min()), float(piece.max())
            lowest, magnitude = min(lowest, least), max(most, -least)
            largest = max(largest, magnitude if magnitude < np.inf else largest_finite(piece))
            whole = whole and bool((piece == np.rint(piece)).all())
            infinite = infinite or most == np.inf
            if step and not whole:
                step = _FINE_STEP * (
                    largest < 2**24
                    and bool((np.rint(piece / _FINE_STEP) * _FINE_STEP == piece).all())
                )
            if least <= 0:
                least = 1.0 if whole else float(np.where(piece > 0, piece, np.inf).min())
            positive = min(positive, least)
        return cls(lowest, largest, whole, infinite, least=positive, step=step)

    @classmethod
    def of(cls, graph: Graph, unweighted: bool = False) -> "Weights":
        values = graph.outgoing.weights if graph.dense is None else graph.dense
        if unweighted or values is None:
            return cls(ignored=True)
        weights = graph.derived(_KEY, lambda: cls.among(values))
        if graph.dense is not None:  # There, inf is no edge.
            weights = replace(weights, infinite=False)
        if weights.lowest == -np.inf:
            raise InputError("an edge weighs -inf, so no path through it has a length")
        return weights

    def keep_with(self, copy: Graph) -> None:
        """Attach these facts to a copy of their graph, so that its weights are not examined
        again."""
        if not self.ignored:
            copy.derived(_KEY, lambda: self)

    @property
    def negative(self) -> bool:
        return self.lowest < 0

    @property
    def hops(self) -> bool:
        """Whether every edge counts 1."""
        return self.ignored or (self.lowest == self.largest == 1 and not self.infinite)

    def exact_below(self, dtype: np.dtype[Any]) -> float:
        """If no distance reaches this, every sum that decided one was exact. Negative weights
        need a margin: a rounded sum could come back down among the exact ones. So do fractions,
        whose predecessors are chosen with a tolerance."""
        margin = (4 if self.negative else 1) * (1 if self.whole else 8)
        return float(self.step * 2.0 ** (np.finfo(dtype).nmant + 1) / margin)
