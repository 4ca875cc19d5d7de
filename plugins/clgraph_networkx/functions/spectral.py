"""The centralities that are eigenvectors. Each is the native algorithm of its name."""

import warnings
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

import clgraph
from clgraph.plugin import Array, built_in_name, plan
from clgraph_networkx.converted import Converted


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
    start = _vector(G, nstart, 1)
    if start.sum() == 0:
        raise ZeroDivisionError
    return G.by_node(_run("eigenvector", G, weight or None, max_iter, tol=tol, nstart=start).scores)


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
    options = {"alpha": alpha, "beta": base, "tol": tol, "normalized": bool(normalized)}
    return G.by_node(
        _run("katz", G, weight, max_iter, nstart=_vector(G, nstart, 0), **options).scores
    )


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
    if method not in ("power_iteration", "svd"):
        raise ValueError(f"method not supported: {method}")
    if len(G) == 0:
        return {}, {}
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    if method == "svd" and len(G) == 1:
        raise ValueError("one node has no singular vectors to choose among")
    # With "svd", a start could change only an answer that is arbitrary.
    start = _vector(G, None if method == "svd" else nstart, 1)
    options = {"tol": tol, "nstart": start, "normalized": bool(normalized), "method": method}
    result = _run("hits", G, "weight", max_iter, **options)
    if not result.hubs.any():
        raise NotImplementedError("no edge leads on from the start")
    return G.by_node(result.hubs), G.by_node(result.authorities)


def _run(name: str, G: Converted, weight: Any, max_iter: int, **options: Any) -> Any:
    if G.weights(weight).negative:
        raise NotImplementedError("with a negative weight, the outcome is NetworkX's own")
    if max_iter < 1:
        raise nx.PowerIterationFailedConvergence(max_iter)
    graph = G.graph(weight, summed=True)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*did not converge", clgraph.ClgraphWarning)
            options |= {"weighted": graph.weighted, "max_iter": max_iter}
            result = clgraph.run(built_in_name(name), graph, **options)
    except clgraph.InputError as error:  # A negative start, which NetworkX lets through.
        raise NotImplementedError(str(error)) from None
    if not result.converged:
        raise nx.PowerIterationFailedConvergence(max_iter)
    return result


def _vector(G: Converted, values: Mapping[Any, float] | None, default: float) -> Array:
    if values is not None and values.keys() != G.index.keys():
        raise NotImplementedError("the start must have a value for each node, and no other")
    return (
        np.full(len(G), float(default))
        if values is None
        else np.array([values[node] for node in G.nodes], float)
    )
