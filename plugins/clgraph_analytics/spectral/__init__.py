"""`eigenvector`, `katz` and `hits`: centralities that are found by sweeping the edges many times.

Each sweep runs on the device. The arithmetic on one value per vertex between sweeps is NumPy's.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from clgraph import Graph, VerificationError
from clgraph.plugin import (
    GRAPH,
    Algorithm,
    Case,
    Job,
    Rate,
    Variant,
    Workload,
    graph_effort,
    hookimpl,
)
from clgraph_analytics.spectral import methods, sweeps
from clgraph_analytics.spectral.problems import (
    EigenvectorOptions,
    EigenvectorResult,
    HitsOptions,
    HitsResult,
    KatzOptions,
    complete,
    weighed,
)

__all__ = ["EigenvectorOptions", "EigenvectorResult", "HitsOptions", "HitsResult", "KatzOptions"]

_Method = Callable[[Graph, Any, sweeps.Sweeps], Any]

# Each one's method, options, summary, and the settings under which its small cases converge.
_MEASURES: dict[str, tuple[_Method, type, str, dict[str, Any]]] = {
    "eigenvector": (
        methods.eigenvector,
        EigenvectorOptions,
        "Eigenvector centrality: a vertex scores as much as those that lead to it.",
        {"tol": 1e-3, "max_iter": 1000},
    ),
    "katz": (
        methods.katz,
        KatzOptions,
        "Katz centrality: the walks that end at each vertex, with longer ones counting less.",
        {"alpha": 0.002},
    ),
    "hits": (
        methods.hits,
        HitsOptions,
        "HITS: hubs lead to good authorities, and authorities are led to by good hubs.",
        {},
    ),
}
_ALLOWED_ERROR = 1e-4


def _run(method: _Method, job: Job, graph: Graph, options: EigenvectorOptions) -> Any:
    return method(graph, options, sweeps.on_device(job, weighed(graph, options), options.weighted))


def _reference(method: _Method, graph: Graph, options: EigenvectorOptions) -> Any:
    return method(graph, options, sweeps.on_host(weighed(graph, options), options.weighted))


def _verify(method: _Method, graph: Graph, options: EigenvectorOptions, result: Any) -> None:
    """The scores must be the host's after as many steps, to 1e-4 of the largest. Rounding may end
    the run a step or two from the host's, but cannot make a series converge that does not."""
    expected = _reference(method, graph, options)
    is_stepwise = not (isinstance(options, HitsOptions) and options.method == "svd")
    if result.converged and not expected.converged and result.iterations < options.max_iter / 2:
        raise VerificationError("it claims to converge, and the reference does not")
    near = abs(result.iterations - expected.iterations) <= 2
    if is_stepwise and near and 0 < result.iterations != expected.iterations:
        expected = _reference(method, graph, replace(options, max_iter=result.iterations, tol=0))
    for name, right in list(expected.columns().items())[1:]:
        found = result.columns()[name]
        if found.shape != right.shape:
            raise VerificationError(f"there should be {len(right):,} values of {name}")
        allowed = _ALLOWED_ERROR * np.abs(right).max(initial=0)
        for place in np.flatnonzero(~(np.abs(found - right) <= allowed))[:1]:
            values = f"{right[place]:.6g}, not {found[place]:.6g}"
            raise VerificationError(f"the {name} of vertex {graph.label(place)!r} is {values}")


def _cases(settings: dict[str, Any], seed: int) -> Iterator[Case]:
    for case in GRAPH.cases(seed):
        yield replace(case, options=settings | {"weighted": case.data.weighted})


@hookimpl
def clgraph_algorithms() -> Iterator[Algorithm[Graph, Any, Any]]:
    for name, (method, options, summary, settings) in _MEASURES.items():
        yield Algorithm(
            name=name,
            summary=summary,
            input=GRAPH,
            options=options,
            reference=partial(_reference, method),
            verify=partial(_verify, method),
            complete=complete,
            sample="uniform:scale=12,degree=6",
            suite=(Workload("uniform:scale=16", settings),),
            rate=Rate("edges", lambda graph, *_: graph.num_edges),
            cases=partial(_cases, settings),
            since=3,
            effort=graph_effort(30, steps=400),
        )


@hookimpl
def clgraph_variants() -> Iterator[Variant]:
    for name, (method, *_) in _MEASURES.items():
        summary = "Each sweep is the operator reduce_neighbours."
        yield Variant(algorithm=name, name="pull", summary=summary, run=partial(_run, method))
