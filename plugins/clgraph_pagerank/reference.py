"""The host reference, a float64 power iteration, and the verifier."""

import math
from collections.abc import Callable

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import Array
from clgraph_pagerank.problem import FINEST, PagerankOptions, PagerankResult, out_weights


def _stepper(graph: Graph, options: PagerankOptions) -> Callable[[Array], Array]:
    matrix, even = graph.to_scipy(), 1 / max(graph.num_vertices, 1)
    totals = out_weights(graph) if options.weighted else np.diff(matrix.indptr)
    sinks = totals == 0
    weights = matrix.data if options.weighted else 1
    matrix.data = weights / np.repeat(np.where(sinks, 1, totals), np.diff(matrix.indptr))
    restart = even if options.personalization is None else options.personalization
    spread = even if options.dangling is None else options.dangling

    def step(scores: Array) -> Array:
        passed: Array = matrix.T @ scores + scores[sinks].sum() * spread
        return options.damping * passed + (1 - options.damping) * restart

    return step


def _start(graph: Graph, options: PagerankOptions) -> Array:
    even = np.full(graph.num_vertices, 1 / max(graph.num_vertices, 1))
    return even if options.start is None else options.start.copy()


def reference(graph: Graph, options: PagerankOptions) -> PagerankResult:
    step, scores = _stepper(graph, options), _start(graph, options)
    steps, change = 0, math.inf
    while not options.finished(steps, change):
        scores, before = step(scores), scores
        steps, change = steps + 1, float(np.abs(scores - before).sum())
    return PagerankResult(graph, options, scores, steps, change)


def verify(graph: Graph, options: PagerankOptions, result: PagerankResult) -> None:
    """Check the scores. Converged ones must hardly move in one more step, which bounds their error
    by that movement over 1 - damping. Any others must match the reference after the same number of
    steps."""
    if result.scores.shape != (graph.num_vertices,) or result.scores.dtype not in FINEST:
        raise VerificationError("scores is not one float for each vertex")
    if options.iterations not in (None, result.iterations):
        raise VerificationError(f"it took {result.iterations} steps, not {options.iterations}")
    scores, step = result.scores.astype(np.float64), _stepper(graph, options)
    # The host's own sums are plain, so float64 is given more room than its precision.
    rounding = max(4 * FINEST[result.scores.dtype], 1e-10)
    if len(scores) and not (scores.min() >= 0 and abs(scores.sum() - 1) <= rounding):
        raise VerificationError(
            f"the scores sum to {scores.sum()}, and the least is {scores.min()}"
        )

    if result.converged and options.iterations is None:
        expected, allowed = step(scores), options.tolerance + rounding
    else:
        expected, allowed = _start(graph, options), rounding * (2 + math.sqrt(result.iterations))
        for _ in range(result.iterations):
            expected = step(expected)
    errors = np.abs(scores - expected)
    if errors.sum() > allowed:
        worst = int(errors.argmax())
        raise VerificationError(
            f"the scores are off by {errors.sum():.3g} in all; vertex {graph.label(worst)!r} has "
            f"{scores[worst]:.6g}, against {expected[worst]:.6g}"
        )
