"""What NetworkX loads: the conversions, what to decline, and the functions by name.

A call that is declined should cost next to nothing, so NumPy and clgraph are imported only for one
that is taken.
"""

from collections.abc import Callable
from importlib import import_module
from numbers import Integral, Rational, Real
from typing import Any

import networkx as nx

from clgraph_networkx import FUNCTIONS, costs
from clgraph_networkx.calls import arguments, is_view, known_arguments, unknown_argument, weight_of


def convert_from_nx(graph: Any, *, edge_attrs: dict[Any, Any] | None = None, **_: Any) -> Any:
    from clgraph_networkx.converted import Converted

    if is_view(graph):
        # A view is not told when its parent changes. NetworkX is about to keep the conversion in
        # this part of the view's cache, so remove that part from the cache.
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("clgraph", None)
    return Converted(graph, edge_attrs or ())


def convert_to_nx(result: Any, **_: Any) -> Any:
    if getattr(result, "__networkx_backend__", None) == "clgraph":
        raise NotImplementedError("a converted graph keeps too little to be converted back")
    return result


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    return _inability(name, arguments(name, args, kwargs)) or True


def _inability(name: str, given: dict[str, Any]) -> str:
    """Return why the backend cannot run this call, or "" if its arguments allow it."""
    if reason := unknown_argument(name, given):
        return reason
    weight, cutoff = weight_of(name, given), given.get("cutoff", given.get("radius"))
    if callable(weight):
        return "a callable weight cannot run on a device"
    if given.get("sp") is not None or given.get("e") is not None:
        return "the distances have been given"
    if cutoff is not None and not _is_int_or_float(cutoff):
        return "the cutoff must be an int or a float"
    if weight is not None and name.endswith("clustering"):
        return "clustering runs only without weights"
    if given.get("metric", "modularity") != "modularity":
        return 'Leiden runs only with metric="modularity"'
    if given.get("max_level") is not None:
        return "the levels cannot be limited"
    if name == "transitivity" and isinstance(given["G"], nx.DiGraph):
        return "transitivity runs only on undirected graphs"
    return ""


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    return costs.objection(name, arguments(name, args, kwargs)) or True


def __getattr__(name: str) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        raise AttributeError(name)

    def call(*args: Any, **kwargs: Any) -> Any:
        from clgraph_networkx.limits import require_precision

        given = arguments(name, args, kwargs)
        if reason := _inability(name, given):  # For a converted graph, NetworkX does not ask first.
            raise NotImplementedError(reason)
        given["G"].refresh(weight_of(name, given))
        require_precision(name, given)
        family = import_module(f"clgraph_networkx.functions.{FUNCTIONS[name]}")
        return getattr(family, name)(**known_arguments(name, given))

    globals()[name] = call  # NetworkX asks for it at every call.
    return call


def _is_int_or_float(number: Any) -> bool:
    """NumPy's count too, and fractions do not."""
    return isinstance(number, Integral) or (
        isinstance(number, Real) and not isinstance(number, Rational)
    )
