"""What NetworkX loads: the conversions, what to decline, and the functions by name."""

import inspect
from numbers import Integral
from typing import Any

import numpy as np

import clgraph
from clgraph.plugin import plan
from clgraph_networkx import FUNCTIONS, functions
from clgraph_networkx.converted import Converted, is_view

# Below these sizes NetworkX has finished before a device has started.
_FEWEST_EDGES = 100_000
_FEWEST_ALL_PAIRS_STEPS = 2_000_000
_FINEST_TOLERANCE = {False: 5e-7, True: 1e-14}


def convert_from_nx(graph: Any, *, edge_attrs: dict[Any, Any] | None = None, **_: Any) -> Converted:
    if is_view(graph):
        # A view is not told when its parent changes. NetworkX is about to keep the conversion in
        # this part of the view's cache, so remove that part from the cache.
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("clgraph", None)
    return Converted(graph, edge_attrs or ())


def convert_to_nx(result: Any, **_: Any) -> Any:
    if isinstance(result, Converted):
        raise NotImplementedError("a converted graph keeps too little to be converted back")
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    given = _arguments(name, args, kwargs)
    graph, weight = given["G"], given.get("weight", given.get("distance"))
    if callable(weight):
        return "a callable weight cannot run on a device"
    if given.get("sp") is not None or given.get("e") is not None:
        return "the distances have been given"
    cutoff = given.get("cutoff")
    if cutoff is not None and not isinstance(cutoff, Integral | float | np.floating):
        return "the cutoff must be an int or a float"
    if name == "pagerank":
        if len(graph) and given["tol"] * len(graph) < _FINEST_TOLERANCE[False]:
            return (
                given["tol"] * len(graph) >= _FINEST_TOLERANCE[_has_float64()]
                or "the tolerance is too fine"
            )
        return True
    if weight is None or _has_float64():
        return True
    try:
        found = (graph if isinstance(graph, Converted) else Converted(graph, [weight])).weights(
            weight
        )
    except NotImplementedError as error:
        return str(error)
    exact = found.values is None or (found.whole and abs(found.values).sum() < 2**22)
    return bool(exact) or "these weights need float64, which the device lacks"


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    given = _arguments(name, args, kwargs)
    graph = given["G"]
    if isinstance(graph, Converted):
        return True
    nodes, edges = len(graph), sum(map(len, graph._adj.values()))
    one_search = name.startswith("single") or any(given.get(key) is not None for key in "uv")
    if name.startswith("floyd"):
        large = nodes**3 >= _FEWEST_ALL_PAIRS_STEPS * (50 if name.endswith("numpy") else 1)
    elif one_search or name == "pagerank":
        large = edges >= _FEWEST_EDGES
    else:
        large = nodes * (nodes + edges) >= _FEWEST_ALL_PAIRS_STEPS
    if not large:
        return "the graph is too small to gain"
    if given.get("cutoff") is not None:
        return "NetworkX stops at the cutoff, and looks at little of the graph"
    converted = (
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).get("clgraph")
    )
    if one_search and not converted and given.get("weight", given.get("distance")) is None:
        return "converting the graph takes as long as one unweighted search"
    return _device() is not None or "there is no OpenCL device"


def __getattr__(name: str) -> Any:
    if name not in FUNCTIONS:
        raise AttributeError(name)
    return getattr(functions, name)


def _arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    bound = inspect.signature(getattr(functions, name)).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments


def _device() -> clgraph.Device | None:
    return plan("bfs", clgraph.Graph.from_edges([0], [0]), {}).device


def _has_float64() -> bool:
    device = _device()
    return device is None or device.fp64
