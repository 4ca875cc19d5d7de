"""Which float type a run uses, so that its answer is as promised.

Whole numbers stay exact. With fractional weights every distance, and the length of every route
returned, is within 1e-5 of the true distance, relative. A run starts in float32 where that may
hold, checks what it finds, and is made again in float64 if it cannot prove it.
"""

import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Protocol, TypeVar

import numpy as np

from clgraph import ClgraphWarning, Graph, InputError
from clgraph.plugin import Array, NoFloat64Error, Result, largest_finite, pieces, spans
from clgraph_shortest_paths.short_routes import MARGIN, have_few_edges
from clgraph_shortest_paths.weights import FLOAT32, FLOAT64, Weights

R = TypeVar("R", bound=Result)

TOLERANCE = 1e-5
# The tolerance is 167 float32 roundings, and a distance loses one per edge of its route.
MOST_EDGES = 160
# A route that is returned may be longer than its computed distance by as much again.
MOST_WITH_PARENTS = 80
# A route that is worked out afterwards from a row may lose five more roundings per edge.
MOST_WITH_PREDECESSORS = 26
_LEAST_PROOF_BUDGET = 2**20


class _RoundedError(InputError):
    """Raised when an attempt rounded too much. It is an InputError, so whatever the attempt wrote
    is discarded."""


class Typed(Protocol):
    """What the options of both algorithms say about types."""

    @property
    def dtype(self) -> np.dtype[Any] | None: ...
    @property
    def value_type(self) -> np.dtype[Any]: ...
    @property
    def weights(self) -> Weights: ...


def first_type(
    weights: Weights, count: int, asked: np.dtype[Any] | None, worth_a_try: bool = False
) -> np.dtype[Any]:
    """Choose the type of the first attempt: `asked`, or else float32 unless that is unlikely to do.
    A run is `worth_a_try` if it is long enough to pay for a proof that its routes are short."""
    likely = worth_a_try or weights.step or MOST_EDGES * weights.least > weights.largest
    narrow = _float32_may_do(weights, count) and (likely or count <= MOST_EDGES)
    dtype = asked if asked is not None else FLOAT32 if narrow else FLOAT64
    if dtype.kind == "f" and weights.largest * count > float(np.finfo(dtype).max):
        raise InputError(f"weights of up to {weights.largest:g} could overflow {dtype.name}")
    return dtype


def may_round(
    weights: Weights, dtype: np.dtype[Any], count: int, most_edges: int = MOST_EDGES
) -> bool:
    """Whether some distances among `count` vertices could be less accurate than promised in this
    type."""
    if dtype.kind != "f" or weights.largest * count < weights.exact_below(dtype):
        return False
    return weights.whole or (dtype == FLOAT32 and (weights.negative or count > most_edges))


def are_rounded(
    graph: Graph,
    options: Typed,
    distances: Array,
    most_edges: int = MOST_EDGES,
    budget: float = _LEAST_PROOF_BUDGET,
) -> bool:
    """Whether these distances may be less accurate than promised. For fractions, asking for a
    `dtype` waives the promise. A proof may take `budget` edge visits."""
    weights, count = options.weights, graph.num_vertices
    waived = options.dtype is not None and not weights.whole
    if waived or not may_round(weights, distances.dtype, count, most_edges):
        return False
    farthest = max(map(largest_finite, pieces(distances)), default=0.0)
    if not weights.whole and (cutoff := getattr(options, "cutoff", None)) is not None:
        farthest = max(farthest, min(cutoff, weights.largest * count))  # What it dropped counts.
    if farthest < weights.exact_below(distances.dtype):
        return False
    if weights.whole or weights.negative:
        return True
    # An edge of zero adds no rounding to a sum, but it does widen the choice of predecessors.
    lightest = weights.lowest if most_edges == MOST_WITH_PREDECESSORS else weights.least
    if farthest * MARGIN < most_edges * lightest:
        return False
    return not (budget and have_few_edges(graph, farthest, most_edges, budget))


class Exactness:
    """Checks the accuracy of one attempt. `pending` holds what must be undone if it is given up."""

    def __init__(self, graph: Graph, options: Typed, pending: ExitStack, budget: float) -> None:
        self.pending, self._graph, self._options = pending, graph, options
        self._budget, self._warned = budget, False

    def is_on_trial(self, dtype: np.dtype[Any], most_edges: int = MOST_EDGES) -> bool:
        """Whether this is float32 on fractions, and could still be given up."""
        options, count = self._options, self._graph.num_vertices
        default = options.dtype is None and not options.weights.whole
        return default and may_round(options.weights, dtype, count, most_edges)

    def search_limit(self, dtype: np.dtype[Any], most_edges: int) -> float:
        """Where a search may stop, since `check` is sure to reject one that gets so far."""
        weights = self._options.weights
        if self._budget or weights.negative or not self.is_on_trial(dtype, most_edges):
            return np.inf
        return MARGIN * (
            max(most_edges * weights.least, weights.exact_below(dtype)) + weights.largest
        )

    def check(self, distances: Array, most_edges: int = MOST_EDGES) -> None:
        graph, options = self._graph, self._options
        if not self._warned and are_rounded(graph, options, distances, most_edges, self._budget):
            if options.dtype is None and distances.dtype != FLOAT64:
                raise _RoundedError
            self._warned = True
            warn_rounded(distances.dtype)

    def check_routes(self, distances: Array, predecessors: Array) -> None:
        """A dense method adds in any order, so its routes are measured and not bounded."""
        if self.is_on_trial(distances.dtype, most_edges=0):
            for rows in spans(len(distances), 2**16 // self._graph.num_vertices + 1):
                lengths = _route_lengths(self._graph, predecessors[rows])
                if (lengths > distances[rows] * (1 + TOLERANCE / 2.1)).any():
                    raise _RoundedError


def exactly(
    graph: Graph,
    options: Typed,
    attempt: Callable[[np.dtype[Any], Exactness], R],
    first: np.dtype[Any] | None = None,
    cells: int = 0,
) -> R:
    """Make an attempt, and another in float64 if float32 would not do. A run that finds many
    `cells` can afford a longer proof."""

    def run(dtype: np.dtype[Any], budget: float) -> R:
        with ExitStack() as pending:
            result = attempt(dtype, Exactness(graph, options, pending, budget))
            result.pending = pending.pop_all()
            return result

    budget = cells and max(cells / 2, _LEAST_PROOF_BUDGET)
    try:
        with suppress(_RoundedError):  # After this block, the first attempt's matrix is free again.
            return run(options.value_type if first is None else first, budget)
        return run(FLOAT64, budget)
    except NoFloat64Error:  # A dense variant has no integers, so a long proof is its last chance.
        weights = options.weights
        if (
            options.dtype is None
            and not weights.whole
            and _float32_may_do(weights, graph.num_vertices)
        ):
            with suppress(_RoundedError):
                return run(FLOAT32, np.inf)
        raise


def warn_rounded(dtype: np.dtype[Any]) -> None:
    message = f"some distances are too large for {dtype.name} to hold exactly, and are rounded"
    warnings.warn(message, ClgraphWarning, stacklevel=2)


def _float32_may_do(weights: Weights, count: int) -> bool:
    if not (weights.least > 1e-30 and weights.largest < 1e38 / max(count, 1)):
        return False
    if weights.whole:
        return weights.largest <= 2**24
    # Sums of both signs can cancel, which leaves nothing but their rounding.
    return not (weights.negative and may_round(weights, FLOAT32, count))


def _route_lengths(graph: Graph, predecessors: Array) -> Array:
    """Return each route's length in float64, by pointer doubling towards the source. A cell without
    a route gets 0."""
    rows, count = predecessors.shape
    heads, linked = np.broadcast_to(np.arange(count), (rows, count)), predecessors >= 0
    tails = np.where(linked, predecessors, heads)
    if graph.dense is not None:
        weights = graph.dense[tails, heads]
    else:
        csr = graph.outgoing
        assert csr.weights is not None
        arcs = graph.derived(
            "shortest-paths.arc keys",
            lambda: np.repeat(np.arange(count) * count, np.diff(csr.offsets)) + csr.targets,
        )
        weights = csr.weights.take(arcs.searchsorted(tails * count + heads), mode="clip")
    lengths = np.where(linked, weights, np.float64(0)).ravel()
    ancestors = (tails + count * np.arange(rows)[:, None]).ravel()
    for _ in range(count.bit_length()):
        further = ancestors.take(ancestors)
        if np.array_equal(further, ancestors):
            break
        lengths, ancestors = lengths + lengths.take(ancestors), further
    return lengths.reshape(rows, count)
