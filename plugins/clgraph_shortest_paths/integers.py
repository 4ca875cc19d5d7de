"""Distances as whole numbers of a small unit, for a device that cannot search in float64.

Atomic operations have only 32 bits there. So a search finds the top 31 bits of each distance, with
weights that are rounded down to match, and each further search finds the next bits: Gabow, "Scaling
algorithms for network problems" (JCSS 1985). The result is float64, as on any other device.
distance.cl has the kernels' half.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from clgraph import Device, Graph
from clgraph.plugin import Array, Job, NoFloat64Error, pieces
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, Weights

INT64 = np.dtype(np.int64)
# NO_LENGTH in distance.cl. float64 holds the numbers below _TOO_FAR exactly.
_NO_LENGTH, _TOO_FAR = 2**61, 2**53
_BITS_PER_SEARCH = 31
# With this many units in the lightest edge, rounding changes no distance by 2e-6 of itself.
_LEAST_UNITS = 2**18
_SAMPLED_ARCS = 4096


def lacks_float64(job: Job) -> bool:
    """Whether the searches cannot work in float64. In the GPU shape they need 64-bit atomics."""
    return not job.device.fp64 or (job.shape == "gpu" and not job.device.atomics64)


def require_type(job: Job, graph: Graph, weights: Weights, dtype: Any, asked: Any) -> None:
    """Decline a search in float64, unless the device or else integers can make it.

    Integers hold whole numbers exactly, and fractions as well as the manual promises. That is less
    than a user expects who has `asked` for float64.
    """
    may_round = weights.largest * graph.num_vertices >= weights.exact_below(FLOAT32)
    if dtype != FLOAT64 or (not weights.hops and (may_round if weights.whole else asked is None)):
        return
    job.require_type(dtype)
    if lacks_float64(job) and not weights.whole:
        raise NoFloat64Error(f"a search in float64 needs 64-bit atomics, which {job.device} lacks")


class Search(NamedTuple):
    """One of the searches that together find all the bits."""

    shift: int
    """It counts in 2^shift units."""
    step: float
    """About what an edge of a shortest path adds in it."""


@dataclass(frozen=True)
class Units:
    """How one graph's lengths become integers."""

    scale: float
    """How many units make a length of 1. It is a power of two."""
    searches: tuple[Search, ...]

    @classmethod
    def of(cls, graph: Graph, facts: Weights) -> "Units":
        return graph.derived(("shortest-paths.units", facts), lambda: cls._chosen(graph, facts))

    @classmethod
    def _chosen(cls, graph: Graph, facts: Weights) -> "Units":
        weights, count = None if facts.ignored else graph.outgoing.weights, graph.num_vertices
        longest, typical = facts.largest * count, 1.0
        if weights is not None and len(weights):
            total = sum(float(np.abs(part).sum(dtype=np.float64)) for part in pieces(weights))
            longest = min(longest, total)
            typical = float(np.median(np.abs(weights[:: len(weights) // _SAMPLED_ARCS + 1])))
        # Reweighting lengthens paths, and its sums cancel, so they get all the bits that there are.
        longest = max(longest * (4 if facts.negative else 1), 1e-290)
        finest = _TOO_FAR / 4 / longest if facts.negative else _LEAST_UNITS / facts.least
        scale = 1.0 if facts.whole else 2.0 ** math.ceil(math.log2(min(max(finest, 1e-300), 1e300)))
        shift = max(int(min(longest * scale, _TOO_FAR)).bit_length() - _BITS_PER_SEARCH, 0)
        searches = [Search(shift, max(min(typical * scale, _TOO_FAR) / 2**shift, 1))]
        # What a search has rounded away is less than one of its steps for each edge of a path.
        gain = max(_BITS_PER_SEARCH - count.bit_length(), 1)
        while (last := searches[-1].shift) > 0:
            searches.append(Search(max(last - gain, 0), 2.0 ** min(gain, last) / 2))
        return cls(scale, tuple(searches))

    def encoded(self, lengths: ArrayLike) -> Array:
        """Round lengths to units. One that is too large stays finite, so that it can be noticed."""
        given = np.asarray(lengths, np.float64)
        with np.errstate(over="ignore"):
            units = np.rint(np.clip(given * self.scale, -2 * _TOO_FAR, 2 * _TOO_FAR))
        return np.where(given < np.inf, units, _NO_LENGTH).astype(INT64)

    def rounded(self, lengths: ArrayLike) -> Array:
        """Return lengths as the searches see them."""
        return self._floats(self.encoded(lengths))

    def decoded(self, distances: Array, device: Device) -> Array:
        """Return distances as float64, or raise NoFloat64Error if one did not fit."""
        if ((distances >= _TOO_FAR) & (distances < _NO_LENGTH)).any():
            raise NoFloat64Error(
                f"the distances span too wide a range for integers, and {device} lacks float64"
            )
        return self._floats(distances)

    def _floats(self, units: Array) -> Array:
        return np.where(units < _NO_LENGTH, units / self.scale, np.inf)
