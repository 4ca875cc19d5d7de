"""A graph's weights as whole numbers, so that sums and comparisons are the same on every device."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from clgraph import ClgraphWarning, Graph, InputError
from clgraph.plugin import Array, aligned_empty, spans

# Every total, times the resolution, stays below 2^_BITS.
_BITS = 61
# A weight of fewer units than this may be lost in the rounding of a gain, which is a warning.
_FEWEST_UNITS = 2**12


@dataclass(frozen=True)
class WholeWeights:
    """The total is that of the arcs, with an undirected loop counted twice."""

    values: Array | None
    """One per arc, or None if every edge weighs 1."""
    dtype: np.dtype[Any]
    """The narrower of uint32 and uint64 that holds the total."""


def check_weights(graph: Graph) -> None:
    weights = graph.outgoing.weights
    if weights is not None and not weights.min(initial=0) >= 0:
        arc = int(np.argmax(~(weights >= 0)))
        raise InputError(
            f"modularity needs weights that are zero or more, and {_named(graph, arc)}; "
            "without `weighted`, every edge counts as 1"
        )


def headroom(resolution: float) -> int:
    """Return the bits that a product with the resolution may add."""
    return max(math.ceil(math.log2(max(resolution, 1))), 0)


def whole_weights(graph: Graph, weighted: bool, resolution: float) -> WholeWeights:
    """Small whole weights stay as they are. Any others are scaled by a power of two and rounded."""
    if not weighted:
        return WholeWeights(None, _narrowest(2 * len(graph.outgoing.targets)))
    bits = _BITS - headroom(resolution)
    whole, worst = graph.derived(("communities.weights", bits), lambda: _scaled(graph, bits))
    if worst is not None:
        message = (
            f"{_named(graph, worst)}, which is too little to count beside the total weight; "
            f"communities may ignore edges below about {_FEWEST_UNITS / 2 ** (bits - 2):.0e} of it"
        )
        warnings.warn(message, ClgraphWarning, stacklevel=2)
    return whole


def _scaled(graph: Graph, bits: int) -> tuple[WholeWeights, int | None]:
    """Also return an arc that is too light to count, if there is one. None is rounded to zero."""
    weights = graph.outgoing.weights
    assert weights is not None
    # In units of the heaviest weight's power of two, the sum cannot overflow.
    unit = math.frexp(float(weights.max(initial=0)))[1]
    parts = [weights[span] for span in spans(len(weights))]
    total = 2 * math.fsum(np.ldexp(part.astype(np.float64), -unit).sum() for part in parts)
    size = math.frexp(total)[1] + unit
    if size <= 32 and all((part == np.rint(part)).all() for part in parts):
        values = aligned_empty(len(weights), np.uint32)
        values[:] = weights
        return WholeWeights(values, values.dtype), None

    values, worst = aligned_empty(len(weights), np.uint64), None
    for span in spans(len(weights)):
        exact = np.ldexp(weights[span].astype(np.float64), bits - 1 - size)
        rounded = np.maximum(np.rint(exact), weights[span] > 0)
        values[span] = rounded
        if worst is None and (coarse := (rounded > 0) & (rounded < _FEWEST_UNITS)).any():
            worst = span.start + int(coarse.argmax())
    return WholeWeights(values, values.dtype), worst


class Scale(NamedTuple):
    """Turns sums of weights into gains of modularity, as leiden.cl describes."""

    ratio: int
    shift: int
    top_shift: int

    @classmethod
    def of(cls, total: int, resolution: float) -> "Scale":
        bits, room = total.bit_length(), headroom(resolution)
        above, below = float(resolution).as_integer_ratio()
        ratio = (above << _BITS + bits) // (below * total << room)
        return cls(ratio, _BITS - room - bits, 64 - bits)


def _narrowest(total: int) -> np.dtype[Any]:
    return np.dtype(np.uint32 if total < 2**32 else np.uint64)


def _named(graph: Graph, arc: int) -> str:
    csr = graph.outgoing
    assert csr.weights is not None
    source = graph.label(int(csr.offsets.searchsorted(arc, "right")) - 1)
    return (
        f"the edge from {source!r} to {graph.label(csr.targets[arc])!r} weighs {csr.weights[arc]:g}"
    )
