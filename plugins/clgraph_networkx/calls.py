"""Reading a call to one of NetworkX's functions. Every call comes here, so it must be quick."""

import inspect
from functools import cache
from typing import Any

import networkx as nx


@cache
def _parameters(name: str) -> dict[str, Any]:
    parameters = inspect.signature(getattr(nx, name).orig_func).parameters
    return {key: own.default for key, own in parameters.items()}


def arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    """Return every argument by its name, with the defaults."""
    defaults = _parameters(name)
    given = defaults | kwargs
    given.update(zip(defaults, args, strict=False))
    return given


def weight_of(name: str, given: dict[str, Any]) -> Any:
    if name == "hits":
        return "weight"
    return (
        given.get("distance")
        if name.endswith("_centrality") and "distance" in given
        else given.get("weight")
    )


def is_view(graph: Any) -> bool:
    return hasattr(graph, "_graph") or type(graph._adj) is not dict
