"""The centralities that are eigenvectors. All of them run on PageRank's sweep."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array, plan, select_device
from clgraph_networkx.converted import Converted
from clgraph_pagerank import incoming_sums

Sweep: TypeAlias = Callable[[Array], Array]

_LANCZOS_STEPS = 20
_FINEST_RESIDUAL = 1e-13


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1.0e-6,
    nstart: Mapping[Any, float] | None = None,
    weight: Any = "weight",
    dangling: Mapping[Any, float] | None = None,
) -> dict[Any, float]:
    if len(G) == 0:
        return {}
    given = {"personalization": personalization, "start": nstart, "dangling": dangling}
    shares: dict[str, Any] = {
        name: np.array([values.get(node, 0) for node in G.nodes], float)
        for name, values in given.items()
        if values is not None
    }
    if personalization is not None and shares["personalization"].sum() == 0:
        raise ZeroDivisionError
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)
    how: dict[str, Any] = {"damping": alpha, "tolerance": tol * len(G), "max_iterations": max_iter}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "PageRank", clgraph.ClgraphWarning)
            graph = G.graph(weight, summed=True)
            # NetworkX's loose tolerance makes the answer depend on the method, so use the same
            # method.
            how["variant"] = plan("pagerank", graph, {"iterations": max_iter}).variant
            result = clgraph.run("pagerank", graph, weighted=True, **how, **shares)
    except clgraph.InputError as error:  # Negative weights or shares, which NetworkX lets through.
        raise NotImplementedError(str(error)) from None
    if not result.converged and result.iterations < max_iter:
        raise NotImplementedError(result.shortfall)
    if not result.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return G.by_node(result.scores)


def eigenvector_centrality(
    G: Converted,
    max_iter: int = 100,
    tol: float = 1e-06,
    nstart: Mapping[Any, float] | None = None,
    weight: Any = None,
) -> dict[Any, float]:
    if len(G) == 0:
        raise nx.NetworkXPointlessConcept("cannot compute centrality for the null graph")
    if nstart is not None and not any(nstart.values()):
        raise nx.NetworkXError("initial vector cannot have all zero values")
    start, sweep = _vector(G, nstart, 1), _sweep(G, weight or None)
    if start.sum() == 0:
        raise ZeroDivisionError

    def step(scores: Array) -> Array:
        scores = scores + sweep(scores)
        return np.asarray(scores / (np.linalg.norm(scores) or 1))

    return G.by_node(_converge(step, start / start.sum(), max_iter, tol))


def katz_centrality(
    G: Converted,
    alpha: float = 0.1,
    beta: Any = 1.0,
    max_iter: int = 1000,
    tol: float = 1e-06,
    nstart: Mapping[Any, float] | None = None,
    normalized: bool = True,
    weight: Any = None,
) -> dict[Any, float]:
    if len(G) == 0:
        return {}
    try:
        base = np.full(len(G), float(beta))
    except (TypeError, ValueError):
        if set(beta) != set(G.nodes):
            raise nx.NetworkXError("beta dictionary must have a value for every node") from None
        base = _vector(G, beta, 0)
    sweep = _sweep(G, weight)
    scores = _converge(
        lambda last: alpha * sweep(last) + base, _vector(G, nstart, 0), max_iter, tol
    )
    return G.by_node(scores / (np.linalg.norm(scores) or 1) if normalized else scores)


def hits(
    G: Converted,
    max_iter: int = 100,
    tol: float = 1e-08,
    nstart: Mapping[Any, float] | None = None,
    normalized: bool = True,
    *,
    method: str = "svd",
) -> tuple[dict[Any, float], dict[Any, float]]:
    """NetworkX 3.7 passes its own default for `method`. Earlier ones had only "svd"."""
    if method not in _HITS_METHODS:
        raise ValueError(f"method not supported: {method}")
    if len(G) == 0:
        return {}, {}
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    outward, inward = _sweep(G, "weight", reverse=True), _sweep(G, "weight")
    if method == "svd" and len(G) == 1:
        raise ValueError("one node has no singular vectors to choose among")
    # With "svd", a start could change only an answer that is arbitrary.
    start = _vector(G, None if method == "svd" else nstart, 1)
    if start.min() < 0 or not inward(start).any():
        raise NotImplementedError("the start must not be negative, and must lead along some edge")
    hubs, authorities = _HITS_METHODS[method](outward, inward, start, max_iter, tol)
    if normalized:
        hubs, authorities = hubs / hubs.sum(), authorities / authorities.sum()
    return G.by_node(hubs), G.by_node(authorities)


def _hits_by_powers(
    outward: Sweep, inward: Sweep, start: Array, most: int, tolerance: float
) -> tuple[Array, Array]:
    authorities = start

    def step(hubs: Array) -> Array:
        nonlocal authorities
        authorities = inward(hubs)
        hubs = outward(authorities)
        return np.asarray(hubs / hubs.max())

    hubs = _converge(step, start / start.sum(), most, tolerance / len(start))
    return hubs, authorities / authorities.max()


def _hits_by_lanczos(
    outward: Sweep, inward: Sweep, start: Array, most: int, tolerance: float
) -> tuple[Array, Array]:
    """Find the power iteration's limit, in far fewer sweeps.

    NetworkX uses ARPACK, which brings in random vectors. Where the largest singular value is
    repeated, as on a cycle, its scores are then arbitrary, and may be negative.
    """
    authorities = inward(start)
    for _ in range(most):
        basis = np.empty((_LANCZOS_STEPS + 1, len(start)))
        basis[0], projected = authorities / np.linalg.norm(authorities), np.zeros(2 * [len(basis)])
        for size in range(1, _LANCZOS_STEPS + 1):
            rest = inward(outward(basis[size - 1]))
            for _ in range(2):  # The second pass removes what the first has left by rounding.
                overlaps = basis[:size] @ rest
                projected[size - 1, :size] += overlaps
                rest = rest - overlaps @ basis[:size]
            values, vectors = np.linalg.eigh(projected[:size, :size])
            length, weights = np.linalg.norm(rest), vectors[:, -1]
            if length * abs(weights[-1]) <= values[-1] * max(tolerance**2, _FINEST_RESIDUAL):
                authorities = np.abs(weights @ basis[:size])
                return outward(authorities), authorities
            basis[size] = rest / length
        authorities = weights @ basis[:-1]
    raise nx.PowerIterationFailedConvergence(most)


_HITS_METHODS = {"power_iteration": _hits_by_powers, "svd": _hits_by_lanczos}


def _sweep(G: Converted, weight: Any, reverse: bool = False) -> Sweep:
    graph, device = G.graph(weight, summed=True, reverse=reverse), select_device("auto")
    if G.weights(weight).negative or device is None:
        raise NotImplementedError("the sweep needs an OpenCL device, and no negative weight")
    return lambda values: incoming_sums(graph, values.ravel(), device)


def _vector(G: Converted, values: Mapping[Any, float] | None, default: float) -> Array:
    if values is not None and values.keys() != G.index.keys():
        raise NotImplementedError("the start must have a value for each node, and no other")
    return (
        np.full(len(G), float(default))
        if values is None
        else np.array([values[node] for node in G.nodes], float)
    )


def _converge(step: Callable[[Array], Array], scores: Array, most: int, tolerance: float) -> Array:
    with np.errstate(all="ignore"):  # Katz's series may diverge.
        for _ in range(most):
            last, scores = scores, step(scores)
            if np.abs(scores - last).sum() < len(scores) * tolerance:
                return scores
    raise nx.PowerIterationFailedConvergence(most)
