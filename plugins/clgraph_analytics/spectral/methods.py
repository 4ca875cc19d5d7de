"""The iterations of `eigenvector`, `katz` and `hits`. They stop where NetworkX's own would."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clgraph import Graph
from clgraph.plugin import Array, Progress
from clgraph_analytics.spectral.problems import (
    EigenvectorOptions,
    EigenvectorResult,
    HitsOptions,
    HitsResult,
    KatzOptions,
)
from clgraph_analytics.spectral.sweeps import Sweeps

_LANCZOS_STEPS = 20
# A change of this many rounding errors is as small as the sweeps' type can show.
_ROUNDINGS = 8
_LEAST_LENGTH = 1e-100


class _Outcome(NamedTuple):
    scores: Array
    iterations: int
    converged: bool


def eigenvector(graph: Graph, options: EigenvectorOptions, sweeps: Sweeps) -> EigenvectorResult:
    """The matrix is shifted by the identity, so that a bipartite graph's scores settle too."""
    start = np.ones(graph.num_vertices) if options.nstart is None else options.nstart

    def step(scores: Array) -> Array:
        sums = sweeps.inward(scores)
        sums += scores
        return _scale_to_length_one(sums)

    found = _iterated(step, start / start.sum(), options.max_iter, options.tol * len(start), sweeps)
    return EigenvectorResult(
        graph, options, found.scores, iterations=found.iterations, converged=found.converged
    )


def katz(graph: Graph, options: KatzOptions, sweeps: Sweeps) -> EigenvectorResult:
    start = np.zeros(graph.num_vertices) if options.nstart is None else options.nstart

    def step(scores: Array) -> Array:
        sums = sweeps.inward(scores)
        sums *= options.alpha
        sums += options.beta
        return sums

    found = _iterated(step, start, options.max_iter, options.tol * len(start), sweeps)
    scores = _scale_to_length_one(found.scores.copy()) if options.normalized else found.scores
    return EigenvectorResult(
        graph, options, scores, iterations=found.iterations, converged=found.converged
    )


def hits(graph: Graph, options: HitsOptions, sweeps: Sweeps) -> HitsResult:
    """If no edge leads on from the start, every score is 0."""
    start = np.ones(graph.num_vertices) if options.nstart is None else options.nstart
    authorities = sweeps.inward(start) if len(start) else start
    if not authorities.any():
        return HitsResult(graph, options, authorities, authorities, iterations=0, converged=True)

    def step(hubs: Array) -> Array:
        nonlocal authorities
        authorities = sweeps.inward(hubs)
        hubs = sweeps.outward(authorities)
        return np.asarray(hubs / hubs.max())

    if options.method == "svd":
        found = _by_lanczos(authorities, options, sweeps)
        hubs, authorities = sweeps.outward(found.scores), found.scores
    else:
        found = _iterated(step, start / start.sum(), options.max_iter, options.tol, sweeps)
        hubs, authorities = found.scores, authorities / authorities.max()
    if options.normalized:
        hubs, authorities = hubs / hubs.sum(), authorities / authorities.sum()
    return HitsResult(
        graph, options, hubs, authorities, iterations=found.iterations, converged=found.converged
    )


def _iterated(
    step: Callable[[Array], Array], scores: Array, most: int, tolerance: float, sweeps: Sweeps
) -> _Outcome:
    """Take steps until the scores change by less than `tolerance` in all. Scores that grow without
    end are returned as they were before they overflowed."""
    if len(scores) == 0:
        return _Outcome(scores, 0, True)
    changes, is_coarse = np.empty(len(scores)), sweeps.precision > 1e-10
    with np.errstate(all="ignore"), Progress("steps", most) as progress:
        for done in range(most):
            last, scores = scores, step(scores)
            change = float(np.abs(np.subtract(scores, last, out=changes), out=changes).sum())
            if not np.isfinite(change):
                return _Outcome(last, done, False)
            noise = _ROUNDINGS * sweeps.precision * np.abs(scores).sum() if is_coarse else 0
            if change < max(tolerance, noise):
                return _Outcome(scores, done + 1, True)
            progress.advance(1)
    return _Outcome(scores, most, False)


def _by_lanczos(authorities: Array, options: HitsOptions, sweeps: Sweeps) -> _Outcome:
    """Find the limit of the power iteration by Lanczos' method, restarted from its best vector.

    ARPACK would bring in random vectors. Where the largest singular value is repeated, as on a
    cycle, its scores are then arbitrary, and may be negative.
    """
    wanted = max(options.tol**2, 1e-13, _ROUNDINGS * sweeps.precision)
    basis = np.empty((_LANCZOS_STEPS + 1, len(authorities)))
    for restarts in range(options.max_iter):
        basis[0], projected = authorities, np.zeros((_LANCZOS_STEPS,) * 2)
        _scale_to_length_one(basis[0])
        for size in range(1, _LANCZOS_STEPS + 1):
            rest = sweeps.inward(sweeps.outward(basis[size - 1]))
            for _ in range(2):  # The second pass removes what the first has left by rounding.
                overlaps = basis[:size] @ rest
                projected[size - 1, :size] += overlaps
                rest = rest - overlaps @ basis[:size]
            values, vectors = np.linalg.eigh(projected[:size, :size])
            length, best = np.linalg.norm(rest), vectors[:, -1]
            if length * abs(best[-1]) <= values[-1] * wanted:
                return _Outcome(np.abs(best @ basis[:size]), restarts + 1, True)
            basis[size] = rest / length
        authorities = best @ basis[:-1]
    return _Outcome(np.abs(authorities), options.max_iter, False)


def _scale_to_length_one(scores: Array) -> Array:
    """Scores whose squares would overflow or vanish are first brought near 1."""

    def length() -> float:
        # np.dot would start BLAS's threads, which go on spinning beside the driver's.
        return float(np.sqrt(np.einsum("i,i", scores, scores)))

    if not _LEAST_LENGTH < (found := length()) < np.inf:
        scores /= np.abs(scores).max(initial=0) or 1
        found = length() or 1
    scores *= 1 / found
    return scores
